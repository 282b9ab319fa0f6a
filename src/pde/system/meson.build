library_sources += files(
  'balance.c', 'contradictions.c', 'interfaces.c', 'linearise.c', 'open_edges.c', 'orders.c', 'system.c', 'units.c')
