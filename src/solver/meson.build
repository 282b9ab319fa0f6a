library_sources += files('export.c')
library_sources += files(
  'assemble.c', 'block.c', 'declared.c', 'evaluate.c', 'expansion.c', 'exterior.c', 'factor.c', 'fit.c', 'forced.c',
  'growth.c', 'kernel.c', 'ladders.c', 'local.c', 'near.c', 'network.c', 'quadrature.c', 'report.c', 'residual.c',
  'ridges.c', 'sampling.c', 'slits.c', 'solution.c', 'solve.c', 'train.c', 'verdict.c')
subdir('learning')
subdir('published')
