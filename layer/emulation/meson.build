emulation_sources = files(
  '../os/call_site' + os_suffix,
  '../os/output' + os_suffix,
  '../os/process' + os_suffix,
  '../os/worker' + os_suffix,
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
  dependencies: layer_base,
  kwargs: layer_library,
)
