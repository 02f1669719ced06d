settings_table = files('table.json')
settings_generator = files('../../../scripts/settings_table.py')

settings_sources = [
  custom_target('settings_table', input: '../../../vuids/catalog.json', output: 'table.c',
                command: [python, settings_generator, settings_table, 'c', '@INPUT@', '@OUTPUT@']),
  files(
    'extension.c',
    'file.c',
    'reader.c',
    'settings.c',
    'text.c',
    'value.c',
    'variables.c',
    '../os/environment' + os_suffix,
    '../os/settings_file' + os_suffix,
    '../text/message_id.c',
    '../text/span.c',
  ),
  windows ? files('../os/wide_win32.c') : [],
  utf16_sources,
]
