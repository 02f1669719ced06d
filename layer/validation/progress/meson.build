progress_sources = files(
  'cause.c',
  'knowledge.c',
  'lifetime.c',
  'progress.c',
  'semaphore_calls.c',
  'swapchain.c',
  'witness.c',
  'witness_feature.c',
)
