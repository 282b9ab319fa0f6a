cmocka = dependency('cmocka', required: get_option('tests'))
jansson = dependency('jansson', required: get_option('tests')) # checks our JSON, and alters saved files
if not cmocka.found() or not jansson.found()
  subdir_done()
endif

# Each folder adds paths, without ".c", to these lists. `meson test --setup long --suite long` runs the long ones.
quick_tests = []
long_tests = []
longer_tests = [] # quick tests that do more, given the argument "long"
subdir('ad')
subdir('pde')
subdir('solver')
subdir('io')
subdir('cli')
subdir('acceptance')

# The list is the released interface: a name may be added, and none removed.
test('exports', find_program('sh'),
  args: ['-c', 'nm -D --defined-only -j "$0" | grep -v "^_" | LC_ALL=C sort | diff "$1" -', xgnn.get_shared_lib(),
    files('exports.txt')],
  suite: 'interface')

add_test_setup('quick', exclude_suites: 'long', is_default: true)
add_test_setup('long')

# Tests link the static library, which shows them the internal functions too.
foreach path : quick_tests + long_tests
  program = executable(path.underscorify(), path + '.c',
    include_directories: [private_includes, include_directories('.')],
    link_with: xgnn.get_static_lib(),
    dependencies: [library_dependencies, cmocka])
  long = path in long_tests
  test(path, program, suite: long ? 'long' : path.split('/')[0], timeout: long ? 3600 : 300, is_parallel: false)
  if path in longer_tests
    test(path + ' long', program, args: 'long', suite: 'long', timeout: 3600, is_parallel: false)
  endif
endforeach
