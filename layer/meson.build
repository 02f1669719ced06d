layer_args = ['-DVK_NO_PROTOTYPES']
layer_args += windows ? ['-D_CRT_SECURE_NO_WARNINGS'] : ['-D_GNU_SOURCE']
layer_args += cc.get_supported_arguments(
  cc.get_argument_syntax() == 'msvc'
    ? ['/experimental:c11atomics']
    : ['-Wshadow', '-Wvla', '-Wmissing-prototypes', '-Wstrict-prototypes', '-Wformat=2'])

# The Vulkan-ValidationLayers utils, or their successors on newer systems.
fs = import('fs')
if fs.is_file(staged_include / 'vulkan/utility/vk_dispatch_table.h')
  layer_args += '-DHAVE_UTILITY_LIBRARIES'
elif not fs.is_file(staged_include / 'vulkan/vk_layer_dispatch_table.h')
  error('Install vulkan-utility-libraries-dev or vulkan-validationlayers-dev (scripts/setup does)')
endif
if fs.is_file(staged_include / 'vulkan/xxhash.h')
  layer_args += '-DHAVE_VULKAN_XXHASH'
elif not fs.is_file(staged_include / 'xxhash.h')
  error('Install libxxhash-dev (scripts/setup does)')
endif

# What any source under layer/ or vuids/ compiles with.
layer_base = declare_dependency(
  include_directories: include_directories('.', '..'),
  compile_args: layer_args,
  dependencies: [vulkan_headers, windows ? [] : [dependency('threads'), dependency('dl')]],
)

layer_link_args = []
if not windows
  layer_link_args += '-Wl,--version-script=' + meson.current_source_dir() / 'chain/exports.map'
elif cc.get_argument_syntax() != 'msvc'
  layer_link_args += ['-static', '-Wl,--enable-stdcall-fixup']
endif

# Keyword arguments of both layers' shared_library().
layer_library = {
  'gnu_symbol_visibility': 'hidden',
  'name_prefix': windows ? '' : 'lib',
  'vs_module_defs': files('chain/exports.def')[0],
  'link_args': layer_link_args,
  'install': true,
}

chain_sources = files(
  'chain/chain.c',
  'chain/entry.c',
  'chain/registry.c',
  'os/mutex' + os_suffix,
)
utf16_sources = files('os/utf16.c')

subdir('settings')
subdir('emulation')

validation_sources = files(
  'hooks/debug.c',
  'hooks/external.c',
  'hooks/fence.c',
  'hooks/instance.c',
  'hooks/queue.c',
  'hooks/swapchain.c',
  'hooks/table.c',
  'report/log.c',
  'report/messenger.c',
  'report/report.c',
  'report/reporter.c',
  'report/text.c',
  'state/command.c',
  'state/debug_name.c',
  'state/device.c',
  'state/fence_table.c',
  'state/handle_type.c',
  'state/history.c',
  'state/instance.c',
  'state/name.c',
  'state/payload.c',
  'state/peers.c',
  'state/progress.c',
  'state/record.c',
  'state/transitions.c',
  'state/witness.c',
  'os/board' + os_suffix,
  'os/call_site.c',
  'os/call_site' + os_suffix,
  'os/handle' + os_suffix,
  'os/output' + os_suffix,
  'os/process' + os_suffix,
)

validation_layer = shared_library(
  'VkLayer_fencewatch_validation',
  validation_sources, check_sources, chain_sources, settings_sources,
  dependencies: layer_base,
  kwargs: layer_library,
)
