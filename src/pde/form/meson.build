library_sources += files(
  'form.c', 'fractional.c', 'norms.c', 'sample.c')
