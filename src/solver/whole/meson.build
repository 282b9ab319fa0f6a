library_sources += files(
  'assemble.c', 'block.c', 'declared.c', 'diagnosis.c', 'exterior.c', 'fit.c', 'forced.c', 'growth.c', 'kernel.c',
  'ladders.c', 'local.c', 'narrow.c', 'network.c', 'quadrature.c', 'report.c', 'residual.c', 'ridges.c', 'sampling.c',
  'slits.c', 'stability.c', 'train.c', 'verdict.c')
