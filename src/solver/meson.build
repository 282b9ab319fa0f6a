library_sources += files(
  'assemble.c', 'block.c', 'declared.c', 'evaluate.c', 'factor.c', 'fit.c', 'growth.c', 'kernel.c', 'near.c', 'network.c',
  'quadrature.c', 'report.c', 'residual.c', 'ridges.c', 'sampling.c', 'solution.c', 'solve.c', 'train.c')
subdir('learning')
