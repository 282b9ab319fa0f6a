quick_tests += [
  'pde/corner/general',
  'pde/corner/exponents',
  'pde/corner/ladder',
  'pde/corner/shadows',
]
