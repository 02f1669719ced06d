origin_sources = files(
  '../../common/os/board' + os_suffix,
  '../../common/os/handle' + os_suffix,
  'handle_type.c',
  'name.c',
  'payload.c',
  'peers.c',
  'record.c',
)
