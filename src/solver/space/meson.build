library_sources += files(
  'faces.c', 'partition.c', 'rules.c', 'space.c')
