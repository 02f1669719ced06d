state_sources = files(
  'command.c',
  'debug_name.c',
  'device.c',
  'display.c',
  'fence_table.c',
  'handle_map.c',
  'history.c',
  'instance.c',
  'ring.c',
  'semaphore.c',
  'timeline.c',
  'transitions.c',
)
