# A layer also needs os/call_site and os/environment, which it has for its own use.
chain_sources = files(
  'chain/chain.c',
  'chain/entry.c',
  'chain/order.c',
  'chain/registry.c',
  'os/clock' + os_suffix,
  'os/mutex' + os_suffix,
)
hang_sources = files('hang/search.c', 'hang/words.c')
utf16_sources = files('os/utf16.c')

subdir('settings')

structure_sizes = custom_target(
  'structure_sizes', input: '../../scripts/structure_sizes.py', output: 'structure_sizes.c',
  command: [python, '@INPUT@', vulkan_registry / 'vk.xml', staged_include / 'vulkan', '@OUTPUT@'])

# What both layers have. Each gets its own copy of the code and of its variables.
common_objects = static_library(
  'common',
  chain_sources, settings_sources, structure_sizes,
  'chain/results.c',
  'chain/scratch.c',
  'os/call_site' + os_suffix,
  'os/output' + os_suffix,
  'os/process' + os_suffix,
  windows ? 'os/task_win32.c' : [],
  c_pch: platform_pch,
  dependencies: common_base,
  gnu_symbol_visibility: 'hidden',
  pic: true,
).extract_all_objects(recursive: false)
