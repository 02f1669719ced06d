trace_sources = files(
  'file/events.c',
  'file/exchange.c',
  'file/file.c',
  'file/text.c',
  'file/trace.c',
  'file/track.c',
  'hooks/external.c',
  'hooks/lifetime.c',
  'hooks/signals.c',
  'hooks/waits.c',
  'records/objects.c',
  'records/records.c',
)
if not windows
  trace_sources += files('../../common/os/fork_count_posix.c')
endif
