quick_tests += ['solver/control', 'solver/estimate', 'solver/gradient', 'solver/network']
quick_tests += ['solver/learning']
quick_tests += ['solver/published']
