# What the host knows of work in flight: semaphores, swapchains and the witness.
progress_support = files('program.cpp')

suites += {'progress': {
  'sources': progress_support + files(
    'event_test.cpp',
    'frame_loop_test.cpp',
    'moment_test.cpp',
    'out_of_sight_test.cpp',
    'present_test.cpp',
    'semaphore_test.cpp',
    'witness_test.cpp',
  ),
  'cpp_args': get_option('b_sanitize') == 'thread' or windows ? [] : ['-DHAVE_SWIFTSHADER'],
}}
