# A layer also needs os/call_site and os/environment, which it has for its own use.
chain_sources = files(
  'chain/chain.c',
  'chain/entry.c',
  'chain/order.c',
  'chain/registry.c',
  'os/clock' + os_suffix,
  'os/mutex' + os_suffix,
)
utf16_sources = files('os/utf16.c')

subdir('settings')

# What chain/structures.h needs.
structure_sources = [
  files('chain/structures.c'),
  custom_target('structure_sizes', input: '../../scripts/structure_sizes.py',
                output: 'structure_sizes.c',
                command: [python, '@INPUT@', vulkan_registry / 'vk.xml', staged_include / 'vulkan',
                          '@OUTPUT@']),
]
