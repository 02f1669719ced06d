report_sources = files(
  '../../common/os/call_site.c',
  '../../common/os/mapped_file' + os_suffix,
  '../../common/text/severity.c',
  '../../common/text/text.c',
  windows ? [] : '../../common/os/task_posix.c',
  'launcher_log.c',
  'launcher_queue.c',
  'launcher_tables.c',
  'log.c',
  'messenger.c',
  'report.c',
  'reporter.c',
)
