# Chromium's Khronos layer has threads and an allocator that the sanitizers cannot follow.
if not windows and get_option('b_sanitize') == 'none'
  suites += {'differential': {
    'sources': files('differential_test.cpp', 'program.cpp', 'runner.cpp'),
  }}
endif
