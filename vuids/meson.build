generate_catalog = [python, '-B', files('../scripts/generate_catalog.py'), '@INPUT@',
                    vulkan_registry / 'validusage.json', staged_include / 'vulkan/vulkan_core.h',
                    '@OUTPUT@']
catalog_arguments = {
  'input': 'catalog.json',
  'command': generate_catalog,
  'depend_files': files('../scripts/catalog.py'),
}

rules_json = custom_target('rules_json', output: 'rules.json', kwargs: catalog_arguments,
                           install: not beside_64bit,
                           install_dir: get_option('datadir') / 'fencewatch')

check_sources = [
  custom_target('catalog', output: 'catalog.c', kwargs: catalog_arguments),
  files(
    'acquire.c',
    'commands.c',
    'create.c',
    'describe.c',
    'event.c',
    'export.c',
    'export_rules.c',
    'fence_leaks.c',
    'handle_leaks.c',
    'import.c',
    'import_rules.c',
    'import_source.c',
    'lifetime.c',
    'long_wait.c',
    'parameters.c',
    'present.c',
    'properties.c',
    'settings.c',
    'threads.c',
    'violation.c',
    'wait_cause.c',
  ),
]
if windows
  check_sources += files('batches_win32.c')
endif
