# Advice on waits and threads.
suites += {'advice': {
  'sources': [progress_support,
              files('chain_test.cpp', 'history_test.cpp', 'launcher_graph_test.cpp',
                    'launcher_notes_test.cpp', 'long_wait_test.cpp', 'swapchain_wait_test.cpp',
                    'thread_test.cpp', 'vain_wait_notes_test.cpp')],
}}
