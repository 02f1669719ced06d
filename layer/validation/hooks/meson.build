hooks_sources = files(
  'debug.c',
  'external.c',
  'fence.c',
  'instance.c',
  'queue.c',
  'semaphore.c',
  'swapchain.c',
  'table.c',
  'wait.c',
)
