library_sources += files(
  'lift.c', 'marking.c', 'measure.c', 'newton.c', 'outlook.c', 'projection.c', 'start.c', 'stopping.c', 'swing.c')
