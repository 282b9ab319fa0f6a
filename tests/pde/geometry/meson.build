quick_tests += [
  'pde/geometry/box',
  'pde/geometry/domain',
  'pde/geometry/errors',
  'pde/geometry/gauss',
  'pde/geometry/large',
  'pde/geometry/mesh',
  'pde/geometry/place',
  'pde/geometry/tiling',
]
