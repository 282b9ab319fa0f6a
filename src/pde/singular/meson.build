library_sources += files(
  'analysis.c', 'atoms.c', 'breaks.c', 'cluster.c', 'columns.c', 'dense.c', 'expand.c', 'families/exponents.c',
  'families/modes.c', 'families/power.c', 'general.c', 'ladder.c', 'laurent.c', 'modes.c', 'opened.c', 'parts.c',
  'pencil.c', 'shadows.c', 'sources.c', 'terms.c', 'trefftz.c', 'zeros.c')
