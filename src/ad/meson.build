library_sources += files(
  'closed/operator.c', 'closed/ridges.c', 'closed/series.c',
  'drivers/check.c', 'drivers/colouring.c', 'drivers/drivers.c', 'drivers/evaluate.c', 'drivers/first_calls.c',
  'drivers/function.c', 'drivers/routines.c',
  'graph/arguments.c', 'graph/array_nodes.c', 'graph/array_values.c', 'graph/arrays.c', 'graph/axes.c',
  'graph/bessel.c', 'graph/breaks.c', 'graph/complex.c', 'graph/dump.c', 'graph/entrywise.c', 'graph/factorisations.c',
  'graph/functions.c', 'graph/gamma.c', 'graph/handles.c', 'graph/leaves.c', 'graph/lifetime.c',
  'graph/linear_algebra.c', 'graph/loop.c', 'graph/portable.c', 'graph/primitives.c', 'graph/rewrite.c',
  'graph/scattered.c', 'graph/shapes.c', 'graph/tape.c', 'graph/walk.c',
  'modes/direct.c', 'modes/forward.c', 'modes/gradient.c', 'modes/laplacian.c', 'modes/logistic.c',
  'modes/loop_rule.c', 'modes/loop_sums.c', 'modes/matrix_rules.c', 'modes/pattern.c', 'modes/reverse.c',
  'modes/taylor.c',
  'replay/choose.c', 'replay/factor.c', 'replay/layout.c', 'replay/lower.c', 'replay/machine.c', 'replay/program.c',
  'replay/rescue.c', 'replay/schedule.c', 'replay/tiles.c', 'replay/whole.c', 'replay/wide.c',
  'support/arena.c', 'support/error.c', 'support/random.c', 'support/team.c', 'support/threads.c')

kernel_sources += files('closed/polynomials.c', 'closed/series_rows.c', 'replay/kernels.c', 'replay/thin_product.c')
