emulation_suite = {'sources': [
  files('capabilities_test.cpp', 'commands_test.cpp', 'process_test.cpp', 'transfer_test.cpp',
        'wait_test.cpp'),
  windows ? files('unload_test.cpp', 'win32_test.cpp')
          : files('fd_test.cpp', 'memory_test.cpp', 'resources_test.cpp',
                  'semaphore_driver_test.cpp', 'semaphore_process_test.cpp', 'semaphore_test.cpp',
                  'semaphores.cpp', 'stacking_test.cpp'),
]}
if windows
  emulation_suite += {'depends': shared_library('unload_hook', 'unload_hook.c', name_prefix: '')}
endif
suites += {'emulation': emulation_suite}
