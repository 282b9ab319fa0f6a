quick_tests += ['ad/program']
