# Beside the Khronos layer, which Debian has for Linux only.
if windows
  subdir_done()
endif

khronos_subject = executable(
  'khronos_subject', 'scenarios.cpp', 'scene.cpp', 'subject.cpp',
  include_directories: layer_includes,
  dependencies: [vulkan_headers, dependency('vulkan'), dependency('dl'), dependency('threads')],
  override_options: test_options + join_options,
)

foreach name : ['order', 'comparison']
  test('khronos-' + name, python,
       args: ['-B', files(name + '_test.py')],
       env: {'BUILD_ROOT': meson.project_build_root(), 'MESON': find_program('meson').full_path(),
             'SUBJECT': khronos_subject.full_path(), 'LAVAPIPE': lavapipe_manifest},
       depends: [launcher, validation_layer, emulation_layer, rules_json, khronos_subject],
       suite: 'khronos',
       timeout: 600)
endforeach
