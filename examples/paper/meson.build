shared = static_library('paper_example', 'example.c', 'problems.c', 'starts.c', dependencies: xgnn_dep)

# Each example, with the flags of its runs with --paper and --authors in docs/paper.md.
paper_examples = {
  '2.2_boundary_norms': [['--paper']],
  '3.2_singular_source': [['--paper']],
  '3.3_lshape': [['--paper'], ['--authors', '--only', '2']],
  '3.5_cavity': [
    ['--paper', '--stages', '5', '--points', '48'],
    ['--authors', '--only', '1'],
    ['--authors', '--only', '2'],
    ['--authors', '--only', '3', '--stages', '5', '--points', '48', '--epochs', '50'],
  ],
  '4.1_learn_lshape': [['--paper']],
  '4.2_learn_sector': [['--paper'], ['--authors', '--points', '64']],
  '4.3_learn_wedge': [
    ['--paper', '--points', '40', '--starts', '10'],
    ['--authors', '--only', '1'],
    ['--authors', '--only', '2', '--starts', '20'],
  ],
}
foreach name, runs : paper_examples
  program = executable(name, name + '.c', link_with: shared, dependencies: xgnn_dep)
  examples += {name: program}
  foreach flags : [[], ['--paper']]
    title = ' '.join([name] + flags)
    test(title + ' --quick', program, args: flags + ['--quick'], suite: 'examples', timeout: 300, is_parallel: false)
  endforeach
  foreach flags : [[]] + runs
    test(' '.join([name] + flags), program, args: flags, suite: 'long', timeout: 3600, is_parallel: false)
  endforeach
endforeach
