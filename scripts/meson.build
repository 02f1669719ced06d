# Stages the Vulkan headers, and defines `vulkan_headers` and `vulkan_registry`.
staged_include = meson.current_build_dir() / 'include'
staging = run_command(python, files('stage_headers.py'), staged_include,
                      get_option('vulkan_include'), check: false)
if staging.returncode() != 0
  error(staging.stderr().strip())
endif

vulkan_registry = get_option('vulkan_registry')
if vulkan_registry == ''
  vulkan_registry = staging.stdout().strip()
endif

vulkan_headers = declare_dependency(
  include_directories: include_directories('include', is_system: true),
  compile_args: windows ? ['-DVK_USE_PLATFORM_WIN32_KHR', '-DWIN32_LEAN_AND_MEAN', '-DNOMINMAX'] : [],
)
