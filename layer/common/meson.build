chain_sources = files(
  'chain/chain.c',
  'chain/entry.c',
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
