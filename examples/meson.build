# Examples use the public API alone. Each checks its own result, and so is a test too.
foreach name : ['curve_fit', 'lshape', 'lshape_by_hand']
  test(name, executable(name, name + '.c', dependencies: xgnn_dep), suite: 'examples', timeout: 300, is_parallel: false)
endforeach
subdir('paper')
subdir('gallery')
