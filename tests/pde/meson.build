subdir('geometry')
subdir('singular')
quick_tests += ['pde/errors', 'pde/operators']
quick_tests += ['pde/families']
quick_tests += ['pde/balance', 'pde/fractional']
