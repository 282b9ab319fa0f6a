library_sources += files(
  'marking.c', 'measure.c', 'newton.c', 'projection.c', 'start.c', 'stopping.c')
