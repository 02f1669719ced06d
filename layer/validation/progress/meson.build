progress_sources = hang_sources + files(
  'cause.c',
  'graph.c',
  'held_up.c',
  'holdings.c',
  'knowledge.c',
  'lifetime.c',
  'progress.c',
  'semaphore_batches.c',
  'semaphore_calls.c',
  'swapchain.c',
  'witness.c',
  'witness_feature.c',
)
