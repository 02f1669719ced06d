origin_sources = files(
  '../../common/os/record_file' + os_suffix,
  '../../common/os/handle' + os_suffix,
  '../../common/os/handle_description' + os_suffix,
  'handle_numbers.c',
  'handle_type.c',
  'kept_order.c',
  'payload.c',
  'peers.c',
  'record.c',
  'source.c',
  'win32_name.c',
)
if not windows
  origin_sources += files('../../common/os/fd_identity_posix.c')
endif
