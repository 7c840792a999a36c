add_languages('cython', native: false)
python = import('python').find_installation(pure: false)

subdir('_core')
