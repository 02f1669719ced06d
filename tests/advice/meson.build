# Advice on waits and threads.
suites += {'advice': {
  'sources': [progress_support,
              files('launcher_notes_test.cpp', 'long_wait_test.cpp', 'thread_test.cpp')],
}}
