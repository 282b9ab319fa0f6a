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
library_parts = [] # static libraries built with flags of their own
subdir('src/ad')
subdir('src/pde')
subdir('src/solver')
subdir('src/io')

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
