# Advice on waits and threads.
suites += {'advice': {
  'sources': [progress_support, files('long_wait_test.cpp', 'thread_test.cpp')],
}}
