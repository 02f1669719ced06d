# What each release offered. These tests and their data must keep passing unedited.
if windows
  subdir_done()
endif

compatibility_vulkan = [vulkan_headers, dependency('vulkan')]
compatibility_program = executable('program', 'program.c', dependencies: compatibility_vulkan)
mistakes_0_1 = executable('mistakes_0_1', 'mistakes_0_1.c', 'scene.c',
                          dependencies: compatibility_vulkan)
program_0_2 = executable('program_0_2', 'program_0_2.c', 'scene.c',
                         dependencies: compatibility_vulkan)

test('compatibility', python,
     args: ['-B', files('release_0_1_test.py')],
     env: installation_environment + {'PROGRAM': compatibility_program.full_path(),
                                      'MISTAKES_0_1': mistakes_0_1.full_path()},
     depends: [installed_targets, compatibility_program, mistakes_0_1],
     timeout: 300)

futex_call = cc.compute_int('SYS_futex', prefix: '#include <sys/syscall.h>')
test('compatibility-0.2', python,
     args: ['-B', files('release_0_2_test.py')],
     env: installation_environment + {'PROGRAM_0_2': program_0_2.full_path(),
                                      'SYS_FUTEX': futex_call.to_string()},
     depends: [installed_targets, program_0_2],
     timeout: 600)
