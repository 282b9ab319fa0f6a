quick_tests += [
  'ad/graph/primitives', 'ad/graph/symbolic', 'ad/graph/user_primitives',
  'ad/modes/edge_cases', 'ad/modes/random_graphs',
  'ad/replay/program',
  'ad/drivers/deep_chain', 'ad/drivers/drivers']
long_tests += ['ad/drivers/long_chain']
