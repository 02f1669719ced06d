# libFuzzer targets. They need clang, so only scripts/fuzz builds them.
if windows
  subdir_done()
endif

fuzzed_sources = {
  'log': launcher_log_sources,
  'settings': settings_sources,
  'names': [utf16_sources,
            files('../../layer/validation/origin/win32_name.c', '../../layer/common/text/text.c',
                  '../../layer/common/text/span.c')],
  'record': files('../../layer/validation/origin/record.c', '../../layer/validation/origin/win32_name.c',
                  '../../layer/validation/origin/handle_type.c', '../../layer/common/os/utf16.c'),
}

foreach name, sources : fuzzed_sources
  executable(name + '_fuzz', name + '_fuzz.c', 'fuzz.c', sources,
             dependencies: [launcher_base, layer_base],
             c_args: '-DSMALL_CAPACITIES', link_args: '-fsanitize=fuzzer', build_by_default: false)
endforeach
