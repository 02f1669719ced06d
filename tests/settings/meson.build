# The parser on its own, with an allocator that parser_memory_test.cpp can make fail.
settings_parser = declare_dependency(link_with: static_library(
  'settings_parser', settings_sources, c_pch: platform_pch, dependencies: layer_base,
  c_args: ['-Dmalloc=parser_malloc', '-Dcalloc=parser_calloc', '-Dstrdup=parser_strdup',
           '-Dfree=parser_free']))

suites += {'settings': {
  'sources': files('file_test.cpp', 'installed_test.cpp', 'parser_memory_test.cpp',
                   'source_test.cpp', 'value_test.cpp'),
  'dependencies': settings_parser,
  'cpp_args': '-DSTORED_SETTINGS="@0@"'.format(
    fs.as_posix(meson.project_source_root() / 'tests/compatibility/0.1/vk_layer_settings.txt')),
}}

test('settings-docs', python,
     args: [settings_generator, settings_table, 'docs', files('../../docs/settings.md'), '--check'])
test('manifests', python, args: [files('manifest_test.py')],
     env: {'MANIFEST_FOLDER': manifest_folder}, depends: [validation_layer, emulation_layer])
