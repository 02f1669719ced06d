# The launcher finds the manifests by a relative path, so that the prefix can be moved.
data_from_bin = run_command(
  python, '-c', 'import os, sys; print(os.path.relpath(*sys.argv[1:]).replace(os.sep, "/"))',
  get_option('prefix') / get_option('datadir'), get_option('prefix') / get_option('bindir'),
  check: true).stdout().strip()

launcher_base = declare_dependency(
  include_directories: include_directories('.', '..'),
  compile_args: ['-DFENCEWATCH_VERSION="@0@"'.format(meson.project_version()),
                 '-DDATA_FROM_BIN="@0@"'.format(data_from_bin)],
  dependencies: common_base,
)

# What reads the log, which is also fuzzed.
launcher_log_sources = hang_sources + files(
  windows ? [] : '../layer/common/os/handle_posix.c',
  '../layer/common/os/terminal' + os_suffix,
  '../layer/common/os/utf16.c',
  '../layer/common/text/severity.c',
  '../layer/common/text/span.c',
  '../layer/common/text/text.c',
  '../layer/common/text/wrap.c',
  'base/allocate.c',
  'base/console' + os_suffix,
  'base/named_processes.c',
  'base/print.c',
  'base/process_list.c',
  'drafts.c',
  'findings.c',
  'hang.c',
  'log_reader.c',
  'result_file.c',
  'snapshot.c',
  'system/files' + os_suffix,
  'waits.c',
)

launcher_sources = files(
  '../layer/common/os/clock' + os_suffix,
  '../layer/common/os/environment' + os_suffix,
  '../layer/common/os/mapped_file' + os_suffix,
  '../layer/common/os/output' + os_suffix,
  '../layer/common/os/tool' + os_suffix,
  '../layer/common/text/addr2line.c',
  '../layer/common/text/message_id.c',
  '../layer/common/text/source_lines.c',
  'arguments.c',
  'environment.c',
  'junit.c',
  'main.c',
  'manifest.c',
  'registration' + os_suffix,
  'rules.c',
  'run_log.c',
  'source_text.c',
  'supervise.c',
  'system/inspect' + os_suffix,
  'system/program' + os_suffix,
  'system/variables' + os_suffix,
  'temp_folder.c',
  'verdict.c',
)
if windows
  launcher_sources += files('../layer/common/os/call_site_win32.c', '../layer/common/os/task_win32.c',
                            '../layer/common/os/wide_win32.c', 'system/command_line_win32.c',
                            'system/layer_list_win32.c', 'system/symbols_win32.c')
else
  launcher_sources += files('system/descendants_posix.c')
endif

launcher_catalog = custom_target(
  'launcher_catalog', input: '../vuids/catalog.json', output: 'catalog.c',
  command: [generate_catalog, '--explanations'], depend_files: files('../scripts/catalog.py'))

launcher = executable(
  'fencewatch', launcher_sources, launcher_log_sources, launcher_catalog,
  c_pch: platform_pch,
  dependencies: [launcher_base, windows ? cc.find_library('dbghelp') : []],
  link_args: windows and cc.get_argument_syntax() != 'msvc' ? ['-static'] : [],
  install: true,
)

if windows
  install_data('fencewatch.cmd', install_dir: get_option('bindir'))
else
  install_man(configure_file(input: 'fencewatch.1.in', output: 'fencewatch.1',
                             configuration: {'VERSION': meson.project_version()}))
endif

install_data('../LICENSE', '../NOTICE', install_dir: get_option('datadir') / 'doc/fencewatch')
