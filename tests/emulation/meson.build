suites += {'emulation': {'sources': [
  files('capabilities_test.cpp', 'commands_test.cpp', 'process_test.cpp', 'transfer_test.cpp',
        'wait_test.cpp'),
  windows ? files('win32_test.cpp')
          : files('fd_test.cpp', 'memory_test.cpp', 'resources_test.cpp', 'stacking_test.cpp'),
]}}
