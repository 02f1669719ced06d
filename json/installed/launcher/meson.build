# Manifests that only the launcher makes a loader find: see launcher/environment.c.
own_install_dir = get_option('datadir') / 'fencewatch'
copies_install_dir = own_install_dir / 'vulkan/explicit_layer.d'

foreach layer, command : manifest_commands
  configure_file(
    input: manifest_inputs[layer],
    output: manifest_name.format(layer),
    command: [command, get_option('prefix') / copies_install_dir, library_install_dir],
    install_dir: copies_install_dir,
  )
endforeach

# On Windows nothing is searched after the Khronos layer's usual place.
if windows
  subdir_done()
endif

configure_file(
  input: [settings_generator, settings_table, files('../../first.json.in')],
  output: manifest_name.format('first'),
  command: [manifest_commands['validation'], get_option('prefix') / own_install_dir,
            library_install_dir],
  install_dir: own_install_dir,
)
