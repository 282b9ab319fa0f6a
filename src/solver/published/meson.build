library_sources += files(
  'ascent.c', 'basis.c', 'method.c', 'networks.c', 'options.c', 'projection.c', 'rules.c')
