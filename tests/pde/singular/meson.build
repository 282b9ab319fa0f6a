quick_tests += [
  'pde/singular/general',
  'pde/singular/exponents',
  'pde/singular/ladder',
  'pde/singular/shadows',
]
