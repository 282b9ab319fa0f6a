library_sources += files('names.c', 'portable.c', 'geometry/recentre.c')
subdir('geometry')
subdir('corner')
subdir('families')
library_sources += files('breaks.c', 'sources.c')
library_sources += files(
  'analysis.c', 'corners.c', 'expand.c', 'form.c', 'integrate.c', 'linearise.c', 'norms.c', 'operators.c', 'orders.c',
  'places.c', 'problem.c', 'regions.c', 'sample.c', 'system.c', 'terms.c', 'units.c')
library_sources += files('balance.c', 'fractional.c')
