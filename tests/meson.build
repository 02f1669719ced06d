add_languages('cpp', native: false)

# Optimising GoogleTest code triples its compile time, and a failure names its line by itself.
test_options = ['optimization=0', 'debug=false']
# The tests' libraries are joined by these options, and the suites by the script.
join_options = get_option('join_tests') ? ['unity=on', 'unity_size=32'] : []
join_tests = [python, files('../scripts/join_tests.py')]

mingw = windows and cc.get_argument_syntax() != 'msvc'
if mingw and meson.is_cross_build()
  gtest_source = '/usr/src/googletest/googletest'
  if not fs.is_dir(gtest_source)
    error('The Windows tests need GoogleTest\'s sources: install googletest (scripts/setup does)')
  endif
  gtest_include = include_directories(gtest_source, gtest_source / 'include', is_system: true)
  gtest = declare_dependency(
    include_directories: gtest_include,
    compile_args: '-Wa,-mbig-obj',
    link_with: static_library('gtest', gtest_source / 'src/gtest-all.cc',
                              include_directories: gtest_include, override_options: test_options))
else
  gtest = dependency('gtest', include_type: 'system')
endif

# What starts a Windows program in a cross build: test(name, wine_run, args: exe.full_path(), ...).
use_wine = windows and build_machine.system() != 'windows'
wine_run = find_program('../scripts/wine-run', required: use_wine)

# A folder below declares a GoogleTest executable, build/tests/NAME_test, with:
#
#   suites += {'NAME': {'sources': files('a.cpp', 'b.cpp')}}
#
# Optional keys: 'dependencies', 'cpp_args', 'depends' (targets that it loads or runs, besides the
# layers and the scripted driver) and 'timeout' (seconds). `meson test NAME` builds and runs it.
suites = {}

subdir('driver')
subdir('harness')
subdir('clock')
subdir('integration')
subdir('validation')
subdir('progress')
subdir('frames')
subdir('emulation')
subdir('settings')
subdir('launcher')
subdir('model')
subdir('robustness')
subdir('fuzz')
subdir('benchmark')
subdir('khronos')
subdir('kernel')
subdir('advice')
subdir('hangs')
subdir('compatibility')
subdir('differential')
subdir('programs')
subdir('trace')
subdir('ports')

loaded_by_tests = [validation_layer, emulation_layer, scripted_driver]

suite_targets = []
foreach name, suite : suites
  sources = suite['sources']
  if get_option('join_tests')
    sources = run_command(join_tests, meson.current_build_dir() / 'joined' / name + '.cpp', sources,
                          check: true).stdout().strip().split('\n')
  endif
  program = executable(name + '_test', sources,
                       dependencies: [harness, suite.get('dependencies', [])],
                       cpp_args: suite.get('cpp_args', []),
                       override_options: test_options)
  suite_targets += [program, suite.get('depends', [])]
  test(name, use_wine ? wine_run : program,
       args: use_wine ? program.full_path() : [],
       depends: [program, loaded_by_tests, suite.get('depends', [])],
       is_parallel: not use_wine,
       priority: suite.get('timeout', 300), # the longest first, so that it does not end alone
       suite: 'gtest',
       timeout: suite.get('timeout', 300))
endforeach

alias_target('gtest-suites', suite_targets, loaded_by_tests)
