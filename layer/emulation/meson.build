emulation_sources = files(
  '../common/os/worker' + os_suffix,
  'base/pnext.c',
  'base/readable' + os_suffix,
  'base/warning.c',
  'handles/handles.c',
  'handles/types.c',
  'hooks/capabilities.c',
  'hooks/extensions.c',
  'hooks/external' + os_suffix,
  'hooks/fence.c',
  'hooks/lifetime.c',
  'hooks/queue.c',
  'hooks/semaphore.c',
  'hooks/swapchain.c',
  'hooks/table.c',
  'hooks/wait.c',
  'payloads/object.c',
  'payloads/payload.c',
  'payloads/sharing' + os_suffix,
  'payloads/state.c',
  'signals/signal_op.c',
  'signals/signals.c',
  'signals/submission.c',
  'signals/wait.c',
)
if not windows
  emulation_sources += files('handles/fd.c', 'payloads/owned_fd.c', 'payloads/sync_fd.c')
endif

emulation_layer = shared_library(
  'VkLayer_fencewatch_emulation' + width_suffix,
  emulation_sources,
  objects: common_objects,
  include_directories: '..',
  dependencies: common_base,
  kwargs: layer_library,
)
