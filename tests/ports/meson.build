# scripts/test-ports compiles these itself. They are targets so that clang-tidy knows their flags.
if not windows
  executable('starter', 'starter.c', build_by_default: false)
  shared_module('glibc_names', 'glibc_names.c', c_args: '-fno-builtin', build_by_default: false)
endif
