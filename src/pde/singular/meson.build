library_sources += files(
  'analysis.c', 'atoms.c', 'box_edges.c', 'breaks.c', 'cluster.c', 'columns.c', 'dense.c', 'expand.c', 'expansions.c',
  'families/exponents.c', 'families/modes.c', 'families/power.c', 'general.c', 'ladder.c', 'laurent.c', 'local.c', 'modes.c',
  'parts.c', 'pencil.c', 'queries.c', 'shadows.c', 'sources.c', 'terms.c', 'trefftz.c', 'zeros.c')
