leak_suppressions = {'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp'}
io_test_arguments = ['-DDATA="@0@/"'.format(meson.current_source_dir() / 'data'),
  '-DSANITIZED=' + (get_option('b_sanitize') == 'none' ? '0' : '1')]
io_tests = {'formula': [], 'json': [], 'script': [], 'points': [], 'saving': [], 'writers': [], 'locale': [],
  'mutations': [], 'output': [], 'large': [], 'patches': [], 'memory': ['-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc']}
io_tests += cairo.found() ? {'pictures': []} : {'no_pictures': []}
foreach name, link_arguments : io_tests
  program = executable(name, name + '.c',
    include_directories: [private_includes, include_directories('..')],
    c_args: io_test_arguments,
    link_args: link_arguments,
    link_with: xgnn.get_static_lib(),
    dependencies: [library_dependencies, cmocka, jansson])
  test('io/' + name, program, env: leak_suppressions, suite: name == 'large' ? 'long' : 'io', timeout: 300,
    is_parallel: false)
endforeach

if cairo.found()
  foreach name, flags : {'lshape': [], 'plate': [], '3.3_lshape': ['--quick', '--paper'], '4.1_learn_lshape': ['--quick']}
    test(name + ' --out', find_program('sh'),
      args: ['-c', 'out=$(mktemp -d) && trap "rm -r $out" EXIT && "$@" --out "$out" && grep -q PNG "$out"/*.png', 'sh',
        examples[name], flags],
      env: leak_suppressions, suite: 'io', timeout: 300, is_parallel: false)
  endforeach
endif

# It skips itself without meshio.
python = find_program('python3', required: false)
if python.found()
  test('io/read_vtu', python, args: [files('read_vtu.py'), command], suite: 'io', timeout: 300, is_parallel: false)
endif
