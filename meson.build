project('xgnn', 'c',
  version: '1.0.0',
  meson_version: '>=1.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2', 'default_library=both'])

cc = meson.get_compiler('c')
add_project_arguments('-D_XOPEN_SOURCE=700', language: 'c')
add_project_arguments('-DXGI_VERSION="@0@"'.format(meson.project_version()), language: 'c')

math = cc.find_library('m')
library_dependencies = [
  math,
  dependency('openblas'), # dense layers and the kernels of QR
  dependency('lapacke'), # QR, SVD and eigenvalues
  cc.find_library('amd', has_headers: 'suitesparse/amd.h'), # the order of sparse elimination
  dependency('sleef'), # vector transcendental functions
  dependency('openmp'), # threads
  dependency('threads'), # the lock on a solution
]

strict_warnings = cc.get_supported_arguments(
  '-Wpedantic', '-Wshadow', '-Wconversion', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wcast-qual',
  '-Wformat=2', '-Wundef', '-Wvla', '-Wwrite-strings')
public_includes = include_directories('include')
private_includes = include_directories('include', 'src')

library_sources = []
kernel_sources = [] # compiled for each instruction set
subdir('src/ad')
subdir('src/pde')
subdir('src/solver')
subdir('src/io')

library_parts = []
# Contraction is off so that the scalar and the vector form of a step round alike.
kernel_flags = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  kernel_flags += {
    'avx2': ['-DXGI_AVX2', '-mavx2', '-mfma'],
    'avx512': ['-DXGI_AVX512', '-mavx512f', '-mavx512dq', '-mfma']}
endif
foreach name, flags : kernel_flags
  library_parts += static_library('kernels_' + name, kernel_sources,
    include_directories: private_includes,
    dependencies: library_dependencies,
    c_args: [strict_warnings, flags, '-ffp-contract=off'],
    gnu_symbol_visibility: 'hidden',
    pic: true)
endforeach

xgnn = both_libraries('xgnn', library_sources,
  include_directories: private_includes,
  dependencies: library_dependencies,
  link_whole: library_parts,
  c_args: strict_warnings,
  gnu_symbol_visibility: 'hidden',
  version: meson.project_version(),
  install: true)
install_subdir('include/xgnn', install_dir: get_option('includedir'))
import('pkgconfig').generate(xgnn,
  description: 'Automatic differentiation, and a solver for boundary value problems with corner singularities',
  libraries: '-lm')

xgnn_dep = declare_dependency(link_with: xgnn, include_directories: public_includes, dependencies: math)
meson.override_dependency('xgnn', xgnn_dep)
subdir('src/cli')

if not meson.is_subproject()
  subdir('examples')
  subdir('tests')
  subdir('bench')
endif
