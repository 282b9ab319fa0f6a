library_sources += files(
  'basis.c', 'catalogue.c', 'expressions.c', 'placement.c', 'prisms.c', 'vertices.c')
