# docs/gallery.md describes these programs.
gallery = ['laplace', 'driven_cavity', 'plate', 'eddies', 'layers', 'helmholtz', 'crack', 'domains', 'kovasznay',
  'inverse']
foreach name : gallery
  program = executable(name, name + '.c', dependencies: xgnn_dep)
  examples += {name: program}
  test('gallery/' + name, program, suite: ['examples', 'gallery'], timeout: 300, is_parallel: false)
endforeach

# The tutorial's program is its page's C blocks, and it must print the page's text blocks.
tutorial = {}
foreach language : ['c', 'text']
  tutorial += {language: custom_target(input: ['blocks.awk', '../../docs/tutorial.md'], output: 'tutorial.' + language,
    command: [find_program('awk'), '-v', 'language=' + language, '-f', '@INPUT@'], capture: true)}
endforeach
program = executable('tutorial', tutorial['c'], dependencies: xgnn_dep)
test('tutorial', find_program('sh'),
  args: ['-c', 'out=$("$0") && printf "%s\\n" "$out" | diff "$1" -', program, tutorial['text']],
  suite: 'examples', timeout: 300, is_parallel: false)
