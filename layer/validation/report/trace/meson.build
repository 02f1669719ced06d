trace_sources = files(
  '../../../common/os/mapped_file' + os_suffix,
  'events.c',
  'exchange.c',
  'file.c',
  'text.c',
  'trace.c',
  'track.c',
)
if not windows
  trace_sources += files('../../../common/os/fd_identity_posix.c',
                         '../../../common/os/fork_count_posix.c')
endif
