robustness_sources = files(
  'endings_test.cpp',
  'heap' + os_suffix + 'pp',
  'frames_test.cpp',
  'logs_test.cpp',
  'record_test.cpp',
  'routes_test.cpp', 'semaphore_record_test.cpp',
  'support.cpp',
  'threads_test.cpp',
)
loaded_libraries = []
allocator = []

if windows
  robustness_sources += files('record_win32_test.cpp', 'strict_handles_win32_test.cpp')
else
  robustness_sources += progress_support + files(
    'constructor_posix_test.cpp',
    'fds_posix_test.cpp',
    'folder_posix_test.cpp',
    'memory_posix_test.cpp',
    'sandbox_posix_test.cpp',
    'shortage_posix_test.cpp',
    'support_posix.cpp',
  )
  loaded_libraries += shared_module('on_load', 'on_load.c')

  # Copies of the layers whose allocations can be made to fail: see allocator.hpp.
  allocator = shared_library('allocator', 'allocator.cpp', dependencies: dependency('threads'))
  wraps = []
  foreach name : ['asprintf', 'calloc', 'fdopendir', 'free', 'getcwd', 'malloc', 'mmap64',
                  'pthread_create', 'strdup']
    wraps += '-Wl,--wrap=' + name
  endforeach
  foreach name, layer : {'validation': validation_layer, 'emulation': emulation_layer}
    loaded_libraries += shared_module('failing_alloc_' + name,
                                  objects: layer.extract_all_objects(recursive: true),
                                  dependencies: layer_base,
                                  link_with: allocator,
                                  link_args: layer_link_args + wraps)
  endforeach
endif

suites += {'robustness': {'sources': robustness_sources,
                          'dependencies': [declare_dependency(link_with: allocator), stepped_clock],
                          'depends': loaded_libraries,
                          'timeout': 1200}}
