# Each name is a .pyx file in this folder.
extensions = ['kernels', 'point', 'singularity', 'solver', 'trends', 'varpro']

foreach name : extensions
  python.extension_module(
    name,
    name + '.pyx',
    cython_args: ['--module-name', 'rubberfit._core.' + name, '-I', meson.project_source_root() / 'src'],
    dependencies: core,
    install: true,
    subdir: 'rubberfit/_core',
  )
endforeach
