library_sources += files(
  'assemble.c', 'block.c', 'declared.c', 'diagnosis.c', 'exterior.c', 'fit.c', 'growth.c', 'kernel.c', 'ladders.c',
  'narrow.c', 'network.c', 'quadrature.c', 'report.c', 'residual.c', 'ridges.c', 'sampling.c', 'stability.c',
  'stages.c', 'train.c', 'uncertainty.c', 'verdict.c')
