if windows
  subdir_done()
endif

# What is timed is optimised whatever the build type, except the layer itself.
timed = ['optimization=2']

null_driver = shared_module('null_driver', 'null_driver.cpp', dependencies: icd_base,
                            gnu_symbol_visibility: 'hidden', override_options: timed)
null_driver_manifest = meson.current_build_dir() / 'null_driver.json'
configure_file(input: icd_manifest_template, output: 'null_driver.json',
               configuration: {'LIBRARY': null_driver.full_path()})

suites += {'cost': {
  'sources': files('cost_test.cpp', 'imports.cpp'),
  'cpp_args': ['-DNULL_DRIVER_MANIFEST="@0@"'.format(null_driver_manifest),
               '-DNULL_DRIVER_LIBRARY="@0@"'.format(null_driver.full_path()),
               '-DVULKAN_CORE_HEADER="@0@"'.format(staged_include / 'vulkan/vulkan_core.h')],
  'dependencies': dependency('dl'),
  'depends': null_driver,
}}

fence_benchmark = executable(
  'fence_benchmark',
  'calls.cpp', 'footprint.cpp', 'frames.cpp', 'scaling.cpp', 'session.cpp', 'sharing.cpp',
  dependencies: [vulkan_headers, dependency('vulkan'), dependency('benchmark'), dependency('dl'),
                 dependency('threads')],
  override_options: timed + ['debug=false'],
)

# Compiled as the real layers are.
pass_through = shared_module('pass_through', 'pass_through.c', chain_sources,
                             '../../layer/common/os/call_site_posix.c',
                             '../../layer/common/os/environment_posix.c',
                             dependencies: common_base, gnu_symbol_visibility: 'hidden',
                             link_args: layer_link_args)
pass_through_manifest = fs.copyfile('pass_through.json')

# What run.py builds.
alias_target('benchmark-programs', fence_benchmark, null_driver, pass_through,
             pass_through_manifest, validation_layer, emulation_layer)
