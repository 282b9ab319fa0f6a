shared = static_library('paper_example', 'example.c', 'problems.c', 'starts.c', dependencies: xgnn_dep)

# Each example, with the flags that keep its published settings to minutes, as in docs/paper.md.
paper_examples = {
  '2.2_boundary_norms': [],
  '3.2_singular_source': [],
  '3.3_lshape': [],
  '3.5_cavity': ['--points', '48'],
  '4.1_learn_lshape': ['--points', '32'],
  '4.2_learn_sector': ['--points', '24'],
  '4.3_learn_wedge': ['--points', '40', '--starts', '10'],
}
foreach name, economies : paper_examples
  program = executable(name, name + '.c', link_with: shared, dependencies: xgnn_dep)
  examples += {name: program}
  foreach flags : [[], ['--paper']]
    title = ' '.join([name] + flags)
    test(title + ' --quick', program, args: flags + ['--quick'], suite: 'examples', timeout: 300, is_parallel: false)
    test(title, program, args: flags == [] ? [] : flags + economies, suite: 'long', timeout: 3600, is_parallel: false)
  endforeach
endforeach
