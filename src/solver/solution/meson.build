library_sources += files(
  'cells.c', 'evaluate.c', 'expansion.c', 'export.c', 'grid.c', 'near.c', 'parts.c', 'piecewise.c', 'quadrature.c',
  'record.c', 'sampling.c', 'sector.c', 'solution.c', 'states.c', 'twins.c', 'warnings.c')
