library_sources += files(
  'evaluate.c', 'expansion.c', 'export.c', 'near.c', 'parts.c', 'solution.c')
