state_sources = files(
  'command.c',
  'debug_name.c',
  'device.c',
  'fence_table.c',
  'history.c',
  'instance.c',
  'progress.c',
  'transitions.c',
  'witness.c',
)
