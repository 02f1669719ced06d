chain_sources = files(
  'chain/chain.c',
  'chain/entry.c',
  'chain/registry.c',
  'os/mutex' + os_suffix,
)
utf16_sources = files('os/utf16.c')

subdir('settings')
