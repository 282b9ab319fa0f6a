library_sources += files(
  'form.c', 'fractional.c', 'local.c', 'norms.c', 'sample.c', 'scales.c')
