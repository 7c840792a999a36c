add_languages('cython', native: false)
python = import('python').find_installation(pure: false)

subdir('_core')

# Everything but the build's own files is installed, so a new module needs no entry here.
not_installed = ['meson.build', '_core/meson.build']
foreach name : extensions
  not_installed += '_core' / name + '.pyx'
endforeach
install_subdir(
  meson.current_source_dir(),
  install_dir: python.get_install_dir() / 'rubberfit',
  strip_directory: true,
  exclude_files: not_installed,
  install_tag: 'python-runtime',
)
