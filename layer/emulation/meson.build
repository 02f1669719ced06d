emulation_sources = files(
  '../common/os/worker' + os_suffix,
  'capabilities.c',
  'extensions.c',
  'fence.c',
  'handles.c',
  'handles' + os_suffix,
  'hooks.c',
  'lifetime.c',
  'object.c',
  'payload.c',
  'queue.c',
  'readable' + os_suffix,
  'scratch.c',
  'semaphore.c',
  'sharing' + os_suffix,
  'signal_op.c',
  'signals.c',
  'state.c',
  'submission.c',
  'swapchain.c',
  'wait.c',
  'warning.c',
)
if not windows
  emulation_sources += files('fd.c', 'owned_fd.c', 'sync_fd.c')
endif

emulation_layer = shared_library(
  'VkLayer_fencewatch_emulation',
  emulation_sources,
  objects: common_objects,
  include_directories: '..',
  dependencies: common_base,
  kwargs: layer_library,
)
