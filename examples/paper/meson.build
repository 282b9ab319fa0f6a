shared = static_library('paper_example', 'example.c', 'problems.c', 'starts.c', dependencies: xgnn_dep)
foreach name : ['2.2_boundary_norms', '3.2_singular_source', '3.3_lshape', '3.5_cavity', '4.1_learn_lshape',
                '4.2_learn_sector', '4.3_learn_wedge']
  program = executable(name, name + '.c', link_with: shared, dependencies: xgnn_dep)
  foreach flags : [[], ['--paper']]
    title = ' '.join([name] + flags)
    test(title + ' --quick', program, args: flags + ['--quick'], suite: 'examples', timeout: 300, is_parallel: false)
    test(title, program, args: flags, suite: 'long', timeout: 0, is_parallel: false)
  endforeach
endforeach
