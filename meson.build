project('fencewatch', 'c',
        version: '0.2.0',
        license: 'Apache-2.0',
        meson_version: '>= 1.0.0',
        default_options: ['c_std=c11', 'cpp_std=c++17', 'warning_level=2',
                          'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
python = find_program('python3', 'python')
windows = host_machine.system() == 'windows'
os_suffix = windows ? '_win32.c' : '_posix.c'

subdir('scripts')
subdir('vuids')
subdir('layer')
subdir('json')
subdir('include')
subdir('launcher')

if get_option('tests')
  subdir('examples')
  subdir('tests')
endif
