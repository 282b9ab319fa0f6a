library_sources += files(
  'corners.c', 'describe.c', 'integrate.c', 'loops.c', 'names.c', 'operators.c', 'peaks.c', 'places.c', 'portable.c',
  'problem.c', 'regions.c', 'terms.c')
