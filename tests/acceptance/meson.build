# These tests see the public API alone. Given the argument "long", a program runs its slower cases instead.
acceptance = {
  'arguments': ['acceptance'],
  'conditions': ['acceptance'],
  'controls': ['acceptance'],
  'estimates': ['acceptance', 'long'],
  'exponents': ['acceptance'],
  'first_problems': ['acceptance'],
  'high_orders': ['acceptance'],
  'ill_posed': ['acceptance'],
  'integrals': ['acceptance', 'long'],
  'invariance': ['acceptance'],
  'limits': ['acceptance'],
  'nonlinear_starts': ['acceptance', 'long'],
  'operators': ['acceptance'],
  'patch_problems': ['acceptance', 'long'],
  'patches': ['acceptance'],
  'random_polygons': ['acceptance', 'long'],
  'random_problems': ['acceptance', 'long'],
  'rough_data': ['acceptance'],
  'seeds': ['long'],
  'shapes': ['acceptance', 'long'],
  'threads': ['acceptance'],
  'trust': ['acceptance'],
}
foreach name, suites : acceptance
  program = executable(name, name + '.c', include_directories: '..',
    c_args: '-DSANITIZED=' + (get_option('b_sanitize') == 'none' ? '0' : '1'),
    dependencies: [xgnn_dep, cmocka, dependency('threads')])
  foreach suite : suites
    long = suite == 'long'
    test('acceptance/' + name + (long ? ' long' : ''), program, args: long ? ['long'] : [], suite: suite,
      timeout: long ? 3600 : 300, is_parallel: false)
  endforeach
endforeach
