install_headers('fencewatch/gtest.hpp', subdir: 'fencewatch')

import('pkgconfig').generate(
  name: 'fencewatch-gtest',
  description: 'Expect Fencewatch reports, or silence, in GoogleTest suites',
  requires: ['gtest'],
  install_dir: get_option('datadir') / 'pkgconfig',
)

gtest_helper_include = include_directories('.')
