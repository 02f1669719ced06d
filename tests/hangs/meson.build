# The explanations of hangs, against generated programs whose fate a model knows.
hang_model = static_library('hang_model', 'executor.cpp', 'generator.cpp', 'scenario.cpp',
                            override_options: ['debug=false'] + join_options)

suites += {'hangs': {
  'sources': files('one_process_test.cpp', 'player.cpp'),
  'dependencies': declare_dependency(link_with: hang_model),
}}

if not windows
  hang_subject = executable('subject', 'subject.c', 'subject_device.c', c_args: '-D_GNU_SOURCE',
                            dependencies: [vulkan_headers, dependency('vulkan'),
                                           dependency('threads')])
  test('hangs-two-processes', python,
       args: ['-B', files('two_processes_test.py')],
       env: installation_environment + {'SUBJECT': hang_subject.full_path(),
                                        'PYTHONPATH': meson.current_source_dir() / '../launcher'},
       depends: [installed_targets, hang_subject, clock_library],
       suite: 'launcher',
       timeout: 300)
endif
