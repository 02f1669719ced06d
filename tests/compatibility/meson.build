# What release 0.1 offered. These tests and their data must keep passing unedited.
if windows
  subdir_done()
endif

compatibility_program = executable('program', 'program.c',
                                   dependencies: [vulkan_headers, dependency('vulkan')])
test('compatibility', python,
     args: ['-B', files('release_0_1_test.py')],
     env: installation_environment + {'PROGRAM': compatibility_program.full_path()},
     depends: [installed_targets, compatibility_program],
     timeout: 300)
