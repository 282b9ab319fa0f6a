library_sources += files(
  'basis.c', 'catalogue.c', 'expressions.c', 'miss.c', 'placement.c', 'prisms.c', 'vertices.c')
