# Examples use the public API alone. Each checks its own result, and so is a test too.
examples = {}
foreach name : ['curve_fit', 'lshape', 'lshape_by_hand']
  examples += {name: executable(name, name + '.c', dependencies: xgnn_dep)}
  test(name, examples[name], suite: 'examples', timeout: 300, is_parallel: false)
endforeach
subdir('paper')
subdir('gallery')
