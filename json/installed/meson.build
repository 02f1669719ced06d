library_install_dir = get_option('prefix') / get_option(windows ? 'bindir' : 'libdir')

foreach layer, command : manifest_commands
  configure_file(
    input: manifest_inputs[layer],
    output: manifest_name.format(layer),
    command: [command, get_option('prefix') / manifest_install_dir, library_install_dir],
    install_dir: manifest_install_dir,
  )
endforeach

subdir('launcher')
