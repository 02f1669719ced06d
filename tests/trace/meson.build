trace_tests = files(
  'drawing_test.cpp',
  'file_test.cpp',
  'handoff_test.cpp',
  'json.cpp',
  'numbers_test.cpp',
  'timeline.cpp',
  windows ? [] : 'posix_test.cpp',
)
# Instrumented code has too many instructions to step through.
if not windows and get_option('b_sanitize') == 'none' and not get_option('b_coverage')
  trace_tests += files('steps_test.cpp')
endif
if windows and host_machine.cpu_family() in ['x86', 'x86_64']
  trace_tests += files('steps_win32_test.cpp')
endif
trace_parts = static_library(
  'trace_parts', 'numbers.c', windows ? [] : '../../layer/common/os/fd_identity_posix.c',
  dependencies: layer_base)

suites += {'trace': {'sources': trace_tests,
                     'dependencies': [declare_dependency(link_with: trace_parts), stepped_clock]}}

# The sanitizers see the same code in the suite above, and a browser is slow to start.
if not windows and get_option('b_sanitize') == 'none'
  test('trace-reader', python, args: files('reader_test.py'), depends: [layers, handoff],
       env: integration_environment + {'PYTHONPATH': meson.project_source_root() / 'tests/integration'},
       timeout: 600)
endif
