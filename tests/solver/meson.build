quick_tests += ['solver/control', 'solver/estimate', 'solver/gradient', 'solver/network']
quick_tests += ['solver/learning', 'solver/least_squares', 'solver/space']
quick_tests += ['solver/joint', 'solver/measurements', 'solver/published', 'solver/training']
longer_tests += ['solver/joint', 'solver/measurements']

allocation = executable('solver_allocation', 'allocation.c',
  include_directories: [private_includes, include_directories('..')],
  link_with: xgnn.get_static_lib(),
  link_args: '-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free',
  dependencies: [library_dependencies, cmocka])
test('solver/allocation', allocation, args: '211', suite: 'solver', timeout: 300, is_parallel: false)
test('solver/every allocation', allocation, args: '1', suite: 'long', timeout: 3600, is_parallel: false)
