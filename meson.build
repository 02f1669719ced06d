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

fs = import('fs')
bits = 8 * cc.sizeof('void *')
manifest_install_dir = get_option('datadir') / 'vulkan/explicit_layer.d'

# 32-bit layers that join a 64-bit installation bring only files of their own, with names that end
# in `width_suffix`.
beside_64bit = get_option('beside_64bit')
width_suffix = beside_64bit ? '_32' : ''
installed_manifest = get_option('prefix') / manifest_install_dir / 'VkLayer_fencewatch_validation.json'
if beside_64bit and bits != 32
  error('-Dbeside_64bit is for 32-bit builds, and this compiler does not make 32-bit programs')
elif (bits == 32 and not beside_64bit and fs.is_file(installed_manifest)
      and not fs.read(installed_manifest).contains('"library_arch": "32"'))
  warning('Installing this 32-bit build would replace the installation in', get_option('prefix') + '.',
          'To add the 32-bit layers to a 64-bit installation, use -Dbeside_64bit=true.')
endif

subdir('scripts')
subdir('vuids')
subdir('layer')
subdir('json')

if beside_64bit
  message('Building only the 32-bit layers, for the 64-bit installation in', get_option('prefix'))
  subdir_done()
endif

subdir('include')
subdir('launcher')

if get_option('tests')
  subdir('examples')
  subdir('tests')
endif
