message_ids = declare_dependency(
  link_with: static_library('message_ids', '../../layer/common/text/message_id.c',
                            dependencies: layer_base),
  dependencies: layer_base.partial_dependency(includes: true),
)

suites += {'validation': {
  'sources': files(
    'chain_test.cpp',
    'commands.cpp',
    'create_test.cpp',
    'display_test.cpp',
    'event_test.cpp',
    'export_test.cpp',
    'leak_test.cpp',
    'lifetime_test.cpp',
    'mesa_test.cpp',
    'message_test.cpp',
    'messenger_test.cpp',
    'origin_test.cpp',
    'output_test.cpp',
    'parameters_test.cpp',
    'semaphore_export_test.cpp',
    'semaphore_import_test.cpp',
    'semaphores.cpp',
    'shared_test.cpp',
    'support.cpp',
    'swapchain_test.cpp',
    windows ? ['semaphore_win32_test.cpp', 'win32_test.cpp']
            : ['export_fd_test.cpp', 'import_fd_test.cpp', 'semaphore_fd_test.cpp'],
  ),
  'dependencies': message_ids,
  'depends': rules_json,
}}

if not windows
  # ThreadSanitizer cannot see SwiftShader's own atomics, and takes it for a race.
  if get_option('b_sanitize') != 'thread'
    suites += {'swiftshader': {'sources': files('swiftshader_test.cpp')}}
  endif
  test('debugging', python, args: files('debugging_test.py'), depends: [layers, handoff],
       env: integration_environment + {'HANDOFF': handoff.full_path(),
                                       'PYTHONPATH': meson.project_source_root() / 'tests/integration'},
       timeout: 300)
endif
