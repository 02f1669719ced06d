data_from_bin = run_command(
  python, '-c', 'import os, sys; print(os.path.relpath(*sys.argv[1:]).replace(os.sep, "/"))',
  get_option('prefix') / get_option('datadir'), get_option('prefix') / get_option('bindir'),
  check: true).stdout().strip()

configure_file(
  input: 'fencewatch.py',
  output: 'fencewatch',
  configuration: {'DATA_FROM_BIN': data_from_bin, 'VERSION': meson.project_version()},
  install_dir: get_option('bindir'),
  install_mode: 'rwxr-xr-x',
)
install_subdir('fencewatch_launcher', install_dir: get_option('datadir') / 'fencewatch',
               exclude_directories: '__pycache__')
if windows
  install_data('fencewatch.cmd', install_dir: get_option('bindir'))
endif

install_data('../LICENSE', '../NOTICE', install_dir: get_option('datadir') / 'doc/fencewatch')
