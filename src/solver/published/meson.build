library_sources += files(
  'ascent.c', 'basis.c', 'gram.c', 'method.c', 'networks.c', 'options.c', 'progress.c', 'projection.c', 'rules.c',
  'separated.c')
