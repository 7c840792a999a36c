project(
  'rubberfit',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>=1.3',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2', 'b_ndebug=if-release'],
)

if get_option('python')
  python = import('python').find_installation(pure: false)
endif

subdir('csrc')
subdir(get_option('python') ? 'src/rubberfit' : 'tests/c')
