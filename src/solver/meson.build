subdir('learning')
subdir('published')
library_sources += files(
  'assemble.c', 'block.c', 'declared.c', 'diagnosis.c', 'evaluate.c', 'expansion.c', 'export.c', 'exterior.c',
  'factor.c', 'fit.c', 'forced.c', 'growth.c', 'kernel.c', 'ladders.c', 'local.c', 'narrow.c', 'near.c', 'network.c',
  'parts.c', 'quadrature.c', 'report.c', 'residual.c', 'ridges.c', 'sampling.c', 'slits.c', 'solution.c', 'solve.c',
  'stability.c', 'train.c', 'verdict.c')
