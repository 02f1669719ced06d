registry_probe = static_library(
  'registry_probe', 'registry_probe.c', '../../layer/common/chain/registry.c',
  '../../layer/common/os/mutex' + os_suffix,
  dependencies: common_base)

emulation_suite = {
  'sources': [
    files('capabilities_test.cpp', 'commands_test.cpp', 'process_test.cpp', 'registry_test.cpp',
          'semaphore_process_test.cpp', 'semaphore_test.cpp', 'semaphores.cpp',
          'transfer_test.cpp', 'wait_test.cpp'),
    windows ? files('semaphore_win32_test.cpp', 'unload_test.cpp', 'win32_test.cpp')
            : files('fd_test.cpp', 'memory_test.cpp', 'race_test.cpp', 'resources_test.cpp',
                    'semaphore_driver_test.cpp', 'semaphore_fd_test.cpp', 'stacking_test.cpp',
                    'stress_test.cpp'),
  ],
  'dependencies': declare_dependency(link_with: registry_probe),
}
if windows
  emulation_suite += {'depends': shared_library('unload_hook', 'unload_hook.c', name_prefix: '')}
endif
suites += {'emulation': emulation_suite}
