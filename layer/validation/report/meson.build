report_sources = files(
  '../../common/os/call_site.c',
  '../../common/os/call_site' + os_suffix,
  '../../common/os/output' + os_suffix,
  '../../common/os/process' + os_suffix,
  '../../common/os/task' + os_suffix,
  'launcher_log.c',
  'log.c',
  'messenger.c',
  'report.c',
  'reporter.c',
  'severity.c',
  'text.c',
)
