library_sources += files(
  'continuation.c', 'guess.c', 'iteration.c', 'lift.c', 'marking.c', 'measure.c', 'newton.c',
  'outlook.c', 'projection.c', 'start.c', 'stopping.c', 'swing.c')
