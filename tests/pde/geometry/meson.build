quick_tests += [
  'pde/geometry/tiling',
]
