lavapipe_manifest = ''
if not windows
  foreach name : ['lvp_icd.json', 'lvp_icd.@0@.json'.format(host_machine.cpu_family())]
    if fs.is_file('/usr/share/vulkan/icd.d' / name)
      lavapipe_manifest = '/usr/share/vulkan/icd.d' / name
    endif
  endforeach
  if lavapipe_manifest == ''
    error('The tests need lavapipe: install mesa-vulkan-drivers (scripts/setup does)')
  endif
endif

paths = configuration_data()
paths.set_quoted('BUILD_ROOT', fs.as_posix(meson.project_build_root()))
paths.set_quoted('LAVAPIPE_MANIFEST', lavapipe_manifest)
configure_file(output: 'paths.h', configuration: paths)

harness_base = declare_dependency(
  include_directories: [include_directories('..'), layer_includes, gtest_helper_include],
  compile_args: ['-DVK_NO_PROTOTYPES'],
  dependencies: [gtest, vulkan_headers, scripted_driver_dep, dependency('threads')],
)

harness_sources = files(
  'batches.cpp',
  'child.cpp',
  'compute.cpp',
  'expect.cpp',
  'gpu.cpp',
  'gpu_fences.cpp',
  'gpu_semaphores.cpp',
  'handles.cpp',
  'instance.cpp',
  'loader.cpp',
  'options.cpp',
  'swapchain.cpp',
  'system.cpp',
  'work.cpp',
)
foreach part : ['child', 'system', 'window']
  harness_sources += files(part + os_suffix + 'pp')
endforeach

if windows
  harness_sources += files('wine/registry.cpp', 'wine/terminators.cpp', 'wine/trampolines.cpp')
endif

# For a program with a main() of its own.
harness_helpers = declare_dependency(
  dependencies: harness_base,
  link_args: mingw ? ['-static'] : [],
  link_with: static_library(
    'harness', harness_sources,
    dependencies: [harness_base, windows ? [] : [dependency('xcb'), dependency('dl')]],
    override_options: test_options + join_options),
)

harness = declare_dependency(
  dependencies: harness_helpers,
  link_with: static_library('harness_main', 'main.cpp', dependencies: harness_helpers,
                            override_options: test_options),
)

suites += {'harness': {'sources': files('harness_test.cpp', 'helper_test.cpp')}}
