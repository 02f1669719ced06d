emulation_sources = files(
  '../common/os/call_site' + os_suffix,
  '../common/os/output' + os_suffix,
  '../common/os/process' + os_suffix,
  '../common/os/worker' + os_suffix,
  'capabilities.c',
  'cell.c',
  'fence.c',
  'front.c',
  'handles.c',
  'handles' + os_suffix,
  'hooks.c',
  'lifetime.c',
  'payload.c',
  'queue.c',
  'sharing' + os_suffix,
  'signals.c',
  'splice.c',
  'wait.c',
)
if not windows
  emulation_sources += files('owned_fd.c', 'sync_fd.c')
endif

emulation_layer = shared_library(
  'VkLayer_fencewatch_emulation',
  emulation_sources + chain_sources + settings_sources,
  c_args: '-DENTRY_POINTS=front_entry_points',
  include_directories: '..',
  dependencies: common_base,
  kwargs: layer_library,
)
