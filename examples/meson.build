# scripts/demo compiles these by itself, since it must not need the tests' dependencies.
if not windows
  handoff = executable('handoff', 'compositor.c', 'deadlock.c', 'handoff.c', 'renderer.c',
                       dependencies: [vulkan_headers, dependency('vulkan')])
endif
