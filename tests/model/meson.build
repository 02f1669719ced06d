# A library of its own, because the suites are built without optimisation.
reference_model = static_library(
  'reference_model',
  'effects.cpp', 'generator.cpp', 'graph.cpp', 'queues.cpp', 'rules.cpp',
  'semaphore_rules.cpp', 'semaphores.cpp', 'sequence.cpp', 'sharing.cpp', 'vuids.cpp',
  dependencies: vulkan_headers,
  override_options: ['debug=false'] + join_options,
)

suites += {'model': {
  'sources': files('model_test.cpp', 'player.cpp', 'stage.cpp', 'stage_handles.cpp',
                   'stage_queues.cpp'),
  'dependencies': declare_dependency(link_with: reference_model),
}}
