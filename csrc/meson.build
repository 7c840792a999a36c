cc = meson.get_compiler('c')
libm = cc.find_library('m', required: false)
private_headers = include_directories('.', 'include')

# None of these flags lets the compiler reorder a sum or assume that values are finite.
core_flags = cc.get_supported_arguments(
  '-fno-math-errno',
  '-fno-trapping-math',
  '-ffp-contract=fast',
  '-Wno-unused-parameter',
  '-Wno-missing-field-initializers',
)

sources = files(
  'calibrate/design.c',
  'calibrate/status.c',
  'kinematics/point.c',
  'kinematics/principal.c',
  'simd/isa.c',
  'terms/catalogue.c',
  'terms/model.c',
)

# Written on `vreal`, and compiled once for each instruction set: see simd/vector.h.
vector_sources = files(
  'calibrate/design_rows.c',
  'kinematics/columns.c',
  'kinematics/point_blocks.c',
  'terms/formula.c',
  'terms/response.c',
)

instruction_sets = {'scalar': ['-DRF_LANES=1']}
if get_option('vectors') and cc.get_id() in ['gcc', 'clang']
  if host_machine.cpu_family() in ['x86_64', 'aarch64']
    instruction_sets += {'baseline': ['-DRF_LANES=2']}
  endif
  if host_machine.cpu_family() == 'x86_64'
    instruction_sets += {
      'avx2': ['-DRF_LANES=4', '-mavx2', '-mfma'],
      'avx512': ['-DRF_LANES=8', '-mavx512f', '-mavx512dq', '-mavx512vl', '-mfma'],
    }
  endif
endif

parts = []
foreach isa, flags : instruction_sets
  core_flags += '-DRF_HAS_' + isa.to_upper()
endforeach
foreach isa, flags : instruction_sets + {'common': []}
  parts += static_library(
    isa,
    isa == 'common' ? sources : vector_sources,
    c_args: core_flags + flags + (isa == 'common' ? [] : ['-DRF_ISA=' + isa]),
    include_directories: private_headers,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach

objects = []
foreach part : parts
  objects += part.extract_all_objects(recursive: false)
endforeach

static_core = static_library('rubberfit', objects: objects, dependencies: libm, pic: true)
core = declare_dependency(
  link_with: static_core,
  include_directories: private_headers,
  dependencies: libm,
)
