
# The engine. Build these by name: `ninja -C build bench/ad_layers`.
executable('ad_layers', 'ad_layers.c', 'ad_tanh.c',
  include_directories: private_includes,
  link_with: xgnn.get_static_lib(),
  dependencies: library_dependencies,
  build_by_default: false)
executable('ad_scaling', 'ad_scaling.c', dependencies: xgnn_dep, build_by_default: false)
executable('ad_arrays', 'ad_arrays.c', dependencies: [xgnn_dep, dependency('openmp')], build_by_default: false)
if dependency('adolc', required: false).found() and add_languages('cpp', required: false, native: false)
  # Its pkg-config file names a Boost library that its package neither needs nor brings.
  executable('ad_adolc', 'ad_adolc.c', 'ad_peer.cpp',
    dependencies: [xgnn_dep, dependency('openmp'), cc.find_library('adolc')],
    build_by_default: false)
endif

# The programs of bench/run, which builds them.
executable('solve', 'solve.c', 'problems.c', '../examples/paper/problems.c',
  dependencies: [xgnn_dep, dependency('openmp')],
  build_by_default: false)
executable('measure', 'measure.c', 'samples.c',
  dependencies: [xgnn_dep, dependency('openmp')],
  build_by_default: false)
executable('qr', 'qr.c', dependencies: library_dependencies, build_by_default: false)
executable('kernel', 'kernel.c', 'ad_tanh.c',
  include_directories: private_includes,
  link_with: xgnn.get_static_lib(),
  dependencies: library_dependencies,
  build_by_default: false)

# For peers/epoch.py.
executable('epoch', 'epoch.c', '../examples/paper/problems.c', dependencies: xgnn_dep, build_by_default: false)
