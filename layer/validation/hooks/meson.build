hooks_sources = files(
  'blocking.c',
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
