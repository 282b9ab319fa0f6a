library_sources += files(
  'cholesky.c', 'conditions.c', 'dense.c', 'eliminate.c', 'factor.c', 'fit.c', 'fronts.c', 'gauges.c', 'model.c', 'node.c',
  'parameters.c', 'rows.c', 'sensitivity.c', 'sparse.c', 'substitution.c')
kernel_sources += files('products.c', 'reflections.c')
