# Ordinary work on real drivers: how often a missing wait is reported, and that legal programs are not.
if windows
  subdir_done()
endif

suites += {'legal': {
  'sources': files('legal_rounds.cpp', 'legal_test.cpp'),
  'cpp_args': get_option('b_sanitize') == 'thread' ? [] : ['-DHAVE_SWIFTSHADER'],
}}

missing_wait = executable('missing_wait', 'frame.cpp', 'missing_wait.cpp',
                          dependencies: harness_helpers,
                          override_options: test_options + join_options)

test('rates', python,
     args: ['-B', files('rates_test.py')],
     env: {'BUILD_ROOT': meson.project_build_root(), 'MESON': find_program('meson').full_path()},
     depends: [launcher, validation_layer, emulation_layer, rules_json, missing_wait],
     timeout: 300)
