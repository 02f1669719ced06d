# What ./run and chromium_test.py need. It is no part of `meson test`: Monado and Zink are those of Debian 13, and
# Chromium's test needs root.
if windows
  subdir_done()
endif

outside_programs = [
  shared_module('handle_log', 'handle_log.c', chain_sources,
                '../../layer/common/os/call_site_posix.c',
                '../../layer/common/os/environment_posix.c',
                dependencies: common_base, gnu_symbol_visibility: 'hidden',
                link_args: layer_link_args, build_by_default: false),
]
egl = [dependency('egl', required: false), dependency('glesv2', required: false)]
if egl[0].found() and egl[1].found()
  outside_programs += executable('native_fences', 'native_fences.c', dependencies: egl,
                                 c_args: '-D_GNU_SOURCE', build_by_default: false)
endif

alias_target('outside-programs', outside_programs, validation_layer, emulation_layer)
