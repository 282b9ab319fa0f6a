library_sources += files(
  'continuation.c', 'data.c', 'guess.c', 'iteration.c', 'lift.c', 'marking.c', 'measure.c', 'newton.c', 'outlook.c',
  'projection.c', 'scan.c', 'start.c', 'stopping.c', 'swing.c', 'switches.c', 'unseen.c')
