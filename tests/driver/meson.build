cpp = meson.get_compiler('cpp')

# What a driver is built from, besides its own commands.
icd_base = declare_dependency(
  sources: files('display.cpp', 'icd.cpp'),
  include_directories: include_directories('.'),
  compile_args: '-DVK_NO_PROTOTYPES',
  link_args: windows and cpp.get_argument_syntax() != 'msvc'
    ? ['-static', '-Wl,--enable-stdcall-fixup'] : [],
  dependencies: [vulkan_headers, dependency('threads')],
)
icd_manifest_template = files('manifest.json.in')

scripted_driver = shared_module(
  'scripted_driver',
  'control.cpp', 'device.cpp', 'fence.cpp', 'queue.cpp', 'semaphore.cpp', 'state.cpp',
  'swapchain.cpp', 'work.cpp',
  windows ? 'handles_win32.cpp' : 'handles_posix.cpp',
  dependencies: icd_base,
  gnu_symbol_visibility: 'hidden',
  vs_module_defs: 'exports.def',
  override_options: ['optimization=1', 'debug=false'] + join_options,
)
scripted_driver_library = scripted_driver.full_path().replace('\\', '/')
scripted_driver_manifest = meson.current_build_dir() / 'scripted_driver.json'
configure_file(input: icd_manifest_template, output: 'scripted_driver.json',
               configuration: {'LIBRARY': scripted_driver_library})

# For code that includes scripted_driver.h. Its test() also needs `depends: scripted_driver`.
scripted_driver_dep = declare_dependency(
  include_directories: include_directories('.'),
  link_with: static_library(
    'scripted_client', 'client.cpp', dependencies: vulkan_headers,
    cpp_args: ['-DSCRIPTED_DRIVER_LIBRARY="@0@"'.format(scripted_driver_library),
               '-DSCRIPTED_DRIVER_MANIFEST="@0@"'.format(scripted_driver_manifest)]),
  dependencies: [vulkan_headers, windows ? [] : dependency('dl')],
)

suites += {'driver': {'sources': files('driver_test.cpp')}}
