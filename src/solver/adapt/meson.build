library_sources += files(
  'marking.c', 'measure.c', 'newton.c', 'outlook.c', 'projection.c', 'start.c', 'stopping.c')
