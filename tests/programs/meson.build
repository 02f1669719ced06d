# What ./run needs. It is no part of `meson test`, since the programs are those of Debian 13.
egl = [dependency('egl', required: false), dependency('glesv2', required: false)]
if windows or not (egl[0].found() and egl[1].found())
  subdir_done()
endif

alias_target(
  'outside-programs',
  executable('native_fences', 'native_fences.c', dependencies: egl, c_args: '-D_GNU_SOURCE',
             build_by_default: false),
  shared_module('handle_log', 'handle_log.c', chain_sources,
                '../../layer/common/os/call_site_posix.c',
                '../../layer/common/os/environment_posix.c',
                dependencies: common_base, gnu_symbol_visibility: 'hidden',
                link_args: layer_link_args, build_by_default: false),
  validation_layer, emulation_layer,
)
