quick_tests += [
  'ad/support/threads',
  'ad/closed/forms',
  'ad/graph/arrays', 'ad/graph/loops',
  'ad/graph/bessel', 'ad/graph/primitives', 'ad/graph/symbolic', 'ad/graph/user_primitives',
  'ad/modes/edge_cases', 'ad/modes/random_graphs', 'ad/modes/rounding',
  'ad/replay/factor', 'ad/replay/large_arrays', 'ad/replay/program', 'ad/replay/random_arrays',
  'ad/drivers/deep_chain', 'ad/drivers/drivers', 'ad/drivers/first_calls', 'ad/drivers/sparse',
  'ad/user_primitive_in_a_pde']
long_tests += ['ad/drivers/long_chain']
