add_languages('cpp', native: false)

gtest = dependency('gtest', include_type: 'system')

# Optimising GoogleTest code triples its compile time and gains nothing.
test_options = ['optimization=0']

# A folder below declares a GoogleTest executable, build/tests/NAME_test, with:
#
#   suites += {'NAME': {'sources': files('a.cpp', 'b.cpp')}}
#
# Optional keys: 'dependencies', 'cpp_args', 'depends' (targets that it loads or runs, besides the
# layers and the scripted driver) and 'timeout' (seconds). `meson test NAME` builds and runs it.
suites = {}

subdir('driver')
subdir('harness')
subdir('demo')
subdir('validation')
subdir('emulation')
subdir('settings')
subdir('launcher')
subdir('model')
subdir('robustness')
subdir('fuzz')
subdir('benchmark')

loaded_by_tests = [get_variable('validation_layer', []), get_variable('emulation_layer', []),
                   scripted_driver]

foreach name, suite : suites
  test(name,
       executable(name + '_test', suite['sources'],
                  dependencies: [harness, suite.get('dependencies', [])],
                  cpp_args: suite.get('cpp_args', []),
                  override_options: test_options),
       depends: [loaded_by_tests, suite.get('depends', [])],
       suite: 'gtest',
       timeout: suite.get('timeout', 300))
endforeach
