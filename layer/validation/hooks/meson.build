hooks_sources = files(
  'debug.c',
  'display.c',
  'external.c',
  'fence.c',
  'instance.c',
  'queue.c',
  'semaphore.c',
  'swapchain.c',
  'wait.c',
)
