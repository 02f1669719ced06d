report_sources = files(
  '../../common/os/call_site.c',
  windows ? [] : '../../common/os/task_posix.c',
  'launcher_log.c',
  'log.c',
  'messenger.c',
  'report.c',
  'reporter.c',
  'severity.c',
  'text.c',
)
