library_sources += files(
  'cell_sums.c', 'corners.c', 'describe.c', 'features.c', 'integrate.c', 'limit.c', 'loops.c', 'measurements.c',
  'names.c', 'operators.c', 'peaks.c', 'places.c', 'portable.c', 'problem.c', 'regions.c', 'terms.c')
