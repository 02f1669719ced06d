layer_args = ['-DVK_NO_PROTOTYPES']
layer_args += windows ? ['-D_CRT_SECURE_NO_WARNINGS'] : ['-D_GNU_SOURCE']
layer_args += cc.get_supported_arguments(
  cc.get_argument_syntax() == 'msvc'
    ? ['/experimental:c11atomics']
    : ['-Wshadow', '-Wvla', '-Wmissing-prototypes', '-Wstrict-prototypes', '-Wformat=2'])
# GCC notes in each file that it aligned atomic members otherwise before version 11.
layer_args += host_machine.cpu_family() == 'x86' ? cc.get_supported_arguments('-Wno-psabi') : []
# 32-bit Windows finds a call site by following frame pointers, and stops at a frame without one.
if windows and host_machine.cpu_family() == 'x86'
  layer_args += cc.get_argument_syntax() == 'msvc' ? '/Oy-' : '-fno-omit-frame-pointer'
endif

# The Vulkan-ValidationLayers utils, or their successors on newer systems.
if fs.is_file(staged_include / 'vulkan/utility/vk_dispatch_table.h')
  layer_args += '-DHAVE_UTILITY_LIBRARIES'
elif not fs.is_file(staged_include / 'vulkan/vk_layer_dispatch_table.h')
  error(f'The Vulkan utility headers that match those in @vulkan_include@ were not found: install',
        'vulkan-utility-libraries-dev or vulkan-validationlayers-dev (scripts/setup does), or add',
        'their folder to -Dvulkan_include')
endif
if not fs.is_file(staged_include / 'xxhash.h')
  error('xxhash.h was not found: install libxxhash-dev, or add its folder to -Dvulkan_include')
endif

# What any source that builds on common/ compiles with.
common_base = declare_dependency(
  include_directories: include_directories('common'),
  compile_args: layer_args,
  dependencies: [vulkan_headers, windows ? [] : [dependency('threads'), dependency('dl')]],
)

# The same for the validation layer and vuids/.
layer_includes = include_directories('common', 'validation', '..')
layer_base = declare_dependency(include_directories: layer_includes, dependencies: common_base)

# For the c_pch of a target with many files.
platform_pch = (windows and cc.get_argument_syntax() != 'msvc'
                ? [meson.current_source_dir() / 'common/pch/platform.h'] : [])

layer_link_args = []
if not windows
  layer_link_args += '-Wl,--version-script=' + meson.current_source_dir() / 'common/chain/exports.map'
elif cc.get_argument_syntax() != 'msvc'
  layer_link_args += ['-static', '-Wl,--enable-stdcall-fixup']
endif

# Keyword arguments of both layers' shared_library().
layer_library = {
  'c_pch': platform_pch,
  'gnu_symbol_visibility': 'hidden',
  'name_prefix': windows ? '' : 'lib',
  'vs_module_defs': files('common/chain/exports.def')[0],
  'link_args': layer_link_args,
  'install': true,
}

subdir('common')
subdir('emulation')
subdir('validation')
