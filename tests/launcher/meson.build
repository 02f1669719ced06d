# Windows has no Python here, so its tests are a GoogleTest suite.
if windows
  launcher_subject = executable('subject', 'subject_win32.cpp', dependencies: harness,
                                link_args: mingw ? ['-municode'] : [],
                                override_options: test_options)
  # It has a PDB, which GCC cannot write.
  wrapper = custom_target(
    'wrapper', input: 'wrapper_win32.c', output: 'wrapper.dll', build_by_default: true,
    command: [find_program('clang', native: true), '-g', '-gcodeview', '-shared', '-nostdlib',
              '--target=@0@-pc-windows-msvc'.format(host_machine.cpu()), '-fuse-ld=lld',
              '-Wl,-noentry', '-o', '@OUTPUT@', '@INPUT@'])
  static_library('wrapper', 'wrapper_win32.c', build_by_default: false) # for clang-tidy
  suites += {'launcher': {
    'sources': files('installed_win32.cpp', 'launcher_win32_test.cpp',
                     'registration_win32_test.cpp', 'scripts_win32_test.cpp'),
    'cpp_args': ['-DDATA_FROM_BIN="@0@"'.format(data_from_bin),
                 '-DLAUNCHER_CMD="@0@"'.format(
                   fs.as_posix(meson.project_source_root() / 'launcher/fencewatch.cmd'))],
    'depends': [launcher, launcher_subject, wrapper],
    'timeout': 600,
  }}
  subdir_done()
endif

launcher_subject = executable('subject', 'subject.c', 'confine.c',
                              dependencies: [vulkan_headers, dependency('vulkan'), dependency('threads')],
                              override_options: ['debug=true'])

launcher_plugin = shared_library('plugin', 'plugin.c',
                                 dependencies: [vulkan_headers, dependency('vulkan'), dependency('threads')],
                                 override_options: ['debug=true'])

# What a test needs to install the build in a folder of its own.
installation_environment = {
  'BUILD_ROOT': meson.project_build_root(), 'PREFIX': get_option('prefix'),
  'BINDIR': get_option('bindir'), 'DATADIR': get_option('datadir'),
  'MESON': find_program('meson').full_path(), 'LAVAPIPE': lavapipe_manifest,
}
installed_targets = [launcher, validation_layer, emulation_layer, rules_json]

foreach name : ['run', 'process', 'results', 'explain', 'hang', 'reach', 'source_lines', 'terminal']
  test('launcher-' + name, python,
       args: ['-B', files(name + '_test.py')],
       env: installation_environment + {'VERSION': meson.project_version(),
                                        'PLUGIN': launcher_plugin.full_path(),
                                        'SUBJECT': launcher_subject.full_path()},
       depends: [installed_targets, launcher_subject, launcher_plugin, clock_library],
       suite: 'launcher',
       timeout: 300)
endforeach
