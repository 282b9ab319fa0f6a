subdir('corner')
subdir('families')
subdir('geometry')
library_sources += files(
  'analysis.c', 'balance.c', 'breaks.c', 'corners.c', 'expand.c', 'form.c', 'fractional.c', 'integrate.c',
  'interfaces.c', 'linearise.c', 'names.c', 'norms.c', 'open_edges.c', 'operators.c', 'orders.c', 'peaks.c', 'places.c',
  'portable.c', 'problem.c', 'regions.c', 'sample.c', 'sources.c', 'system.c', 'terms.c', 'units.c')
