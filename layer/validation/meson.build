subdir('origin')
subdir('report')
subdir('report/trace')
subdir('state')
subdir('hooks')

validation_layer = shared_library(
  'VkLayer_fencewatch_validation',
  hooks_sources, check_sources, state_sources, report_sources, origin_sources, trace_sources,
  objects: common_objects,
  dependencies: layer_base,
  kwargs: layer_library,
)
