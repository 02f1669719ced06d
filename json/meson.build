# Manifests for the build tree are written here, and those to install in installed/. Both find
# their library by a relative path. Defines `manifest_folder`, for VK_ADD_LAYER_PATH.
manifest_folder = meson.current_build_dir()
manifest_name = 'VkLayer_fencewatch_@0@' + width_suffix + '.json'

manifest_inputs = {}
manifest_commands = {}
foreach layer, library : {'validation': validation_layer, 'emulation': emulation_layer}
  manifest_inputs += {layer: [settings_generator, settings_table, files(layer + '.json.in')]}
  manifest_commands += {layer: [python, '@INPUT0@', '@INPUT1@', 'manifest', layer,
                                windows ? 'WINDOWS' : 'LINUX', bits.to_string(),
                                fs.name(library.full_path()), '@INPUT2@', '@OUTPUT@']}
  configure_file(
    input: manifest_inputs[layer],
    output: manifest_name.format(layer),
    command: [manifest_commands[layer], manifest_folder, fs.parent(library.full_path())],
  )
endforeach

subdir('installed')
