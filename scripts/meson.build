# Stages the Vulkan headers, and defines `vulkan_headers`, `vulkan_include` and `vulkan_registry`.
staged_include = meson.current_build_dir() / 'include'

# Headers are the same on every machine, so a cross build may take the build machine's.
packaged_includes = []
foreach native : meson.is_cross_build() ? [false, true] : [false]
  foreach name : ['vulkan', 'libxxhash']
    package = dependency(name, method: 'pkg-config', native: native, required: false)
    folder = package.found() ? package.get_variable('includedir', default_value: '') : ''
    packaged_includes += folder == '' ? [] : ['--packaged', folder]
  endforeach
endforeach

staging = run_command(python, files('stage_headers.py'), packaged_includes, staged_include,
                      get_option('vulkan_include'), check: false)
if staging.returncode() != 0
  error(staging.stderr().strip())
endif

vulkan_include = staging.stdout().strip()
vulkan_registry = get_option('vulkan_registry')
if vulkan_registry == ''
  # Its place in a checkout of Vulkan-Headers, or else in an installation.
  vulkan_registry = fs.parent(vulkan_include) / 'registry'
  if not fs.is_dir(vulkan_registry)
    vulkan_registry = fs.parent(vulkan_include) / 'share/vulkan/registry'
  endif
endif
foreach name : ['vk.xml', 'validusage.json']
  if not fs.is_file(vulkan_registry / name)
    error(f'@name@ is not in @vulkan_registry@: name the folder of the registry that belongs to',
          f'the headers in @vulkan_include@ with -Dvulkan_registry')
  endif
endforeach
summary({'headers': vulkan_include, 'registry': vulkan_registry}, section: 'Vulkan')

vulkan_headers = declare_dependency(
  include_directories: include_directories('include', is_system: true),
  compile_args: windows ? ['-DVK_USE_PLATFORM_WIN32_KHR', '-DWIN32_LEAN_AND_MEAN', '-DNOMINMAX'] : [],
)
