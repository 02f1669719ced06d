# These run only in the guest, so they are no Meson tests: scripts/test-kernel builds and runs them.
libdrm = dependency('libdrm', include_type: 'system', required: false)
if windows or not libdrm.found()
  subdir_done()
endif

fake_gpu = shared_library('fake_gpu', 'fake_gpu.c', 'objects.c',
                          dependencies: [libdrm, dependency('dl'), dependency('threads')],
                          build_by_default: false)

kernel_sources = files(
  'emulation_test.cpp',
  'fd_rules_test.cpp',
  'frames_test.cpp',
  'process_test.cpp',
  'semaphores_test.cpp',
  'support.cpp',
  'trace_test.cpp',
  'walk_test.cpp',
  '../frames/legal_rounds.cpp',
  '../trace/json.cpp',
  '../trace/timeline.cpp',
)
if get_option('join_tests')
  kernel_sources = run_command(join_tests, meson.current_build_dir() / 'joined.cpp', kernel_sources,
                               check: true).stdout().strip().split('\n')
endif

kernel_test = executable(
  'kernel_test', kernel_sources,
  dependencies: harness,
  link_with: fake_gpu,
  override_options: test_options,
  build_by_default: false,
)

alias_target('kernel-suite', kernel_test, validation_layer, emulation_layer)
