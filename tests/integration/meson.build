# The built and the installed product, seen from outside.
integration_environment = {
  'BUILD_FOLDER': meson.project_build_root(),
  'LAVAPIPE_MANIFEST': lavapipe_manifest,
  'PYTHONDONTWRITEBYTECODE': '1',
  'REGISTRY': vulkan_registry,
}
layers = [validation_layer, emulation_layer]

if find_program('objdump', native: true, required: not windows).found()
  test('binaries', python, args: files('binaries_test.py'), depends: [layers, launcher],
       env: {'LIBRARIES': validation_layer.full_path() + '\n' + emulation_layer.full_path(),
             'LAUNCHER': launcher.full_path()})
endif

if not windows
  foreach name : ['ci', 'count', 'headers', 'install', 'setup', 'tools']
    test(name, python, args: files(name + '_test.py'), env: integration_environment,
         depends: [layers, handoff], timeout: 600,
         suite: name == 'tools' ? [] : 'scripts')
  endforeach
endif
