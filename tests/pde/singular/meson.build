quick_tests += [
  'pde/singular/analysis',
  'pde/singular/general',
  'pde/singular/exponents',
  'pde/singular/ladder',
  'pde/singular/shadows',
]
