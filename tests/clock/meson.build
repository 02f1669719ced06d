# A clock for the product that no stall can move: see stepped_clock.hpp.
divert_clock = files('divert' + os_suffix + 'pp')

# For a GoogleTest suite.
stepped_clock = declare_dependency(
  link_with: static_library('stepped_clock', 'stepped_clock.cpp', divert_clock,
                            dependencies: harness_base, override_options: test_options),
)

# For a Python test. Every program that it starts loads this, so it is never instrumented.
if not windows
  clock_library = shared_module('preloaded_clock', divert_clock,
                                include_directories: '..', dependencies: dependency('dl'),
                                override_options: 'b_sanitize=none')
endif
