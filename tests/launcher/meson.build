if windows
  subdir_done()
endif

launcher_subject = executable('subject', 'subject.c',
                              dependencies: [vulkan_headers, dependency('vulkan')])
meson_program = find_program('meson')

foreach name : ['run', 'process', 'results', 'explain']
  test('launcher-' + name, python,
       args: ['-B', files(name + '_test.py')],
       env: {'BUILD_ROOT': meson.project_build_root(), 'PREFIX': get_option('prefix'),
             'BINDIR': get_option('bindir'), 'DATADIR': get_option('datadir'),
             'MESON': meson_program.full_path(), 'VERSION': meson.project_version(),
             'SUBJECT': launcher_subject.full_path(), 'LAVAPIPE': lavapipe_manifest},
       depends: [launcher, validation_layer, emulation_layer, rules_json, launcher_subject],
       suite: 'launcher',
       timeout: 300)
endforeach
