# Manifests for the build tree are written here, and those to install in installed/. Both find
# their library by a relative path. Defines `manifest_folder`, for VK_ADD_LAYER_PATH.
manifest_folder = meson.current_build_dir()
manifest_install_dir = get_option('datadir') / 'vulkan/explicit_layer.d'

manifest_inputs = {}
manifest_commands = {}
foreach layer, library_folder : {'validation': 'layer/validation', 'emulation': 'layer/emulation'}
  manifest_inputs += {layer: [settings_generator, settings_table, files(layer + '.json.in')]}
  manifest_commands += {layer: [python, '@INPUT0@', '@INPUT1@', 'manifest', layer,
                                windows ? 'WINDOWS' : 'LINUX', '@INPUT2@', '@OUTPUT@']}
  configure_file(
    input: manifest_inputs[layer],
    output: 'VkLayer_fencewatch_' + layer + '.json',
    command: [manifest_commands[layer], manifest_folder,
              meson.project_build_root() / library_folder],
  )
endforeach

subdir('installed')
