subdir('origin')
subdir('report')
subdir('khronos')
subdir('state')
subdir('progress')
subdir('hooks')
subdir('trace')

validation_layer = shared_library(
  'VkLayer_fencewatch_validation' + width_suffix,
  'table.c', trace_sources, hooks_sources, check_sources, progress_sources, state_sources,
  khronos_sources, report_sources, origin_sources,
  objects: common_objects,
  dependencies: layer_base,
  kwargs: layer_library,
)
