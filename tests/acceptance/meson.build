# These tests see the public API alone. Given the argument "long", a program runs its slower cases instead.
acceptance = {
  'conditions': ['acceptance'],
  'controls': ['acceptance'],
  'exponents': ['acceptance'],
  'first_problems': ['acceptance'],
  'invariance': ['acceptance'],
  'operators': ['acceptance'],
  'random_polygons': ['acceptance'],
  'shapes': ['acceptance', 'long'],
}
foreach name, suites : acceptance
  program = executable(name, name + '.c', include_directories: '..', dependencies: [xgnn_dep, cmocka])
  foreach suite : suites
    long = suite == 'long'
    test('acceptance/' + name + (long ? ' long' : ''), program, args: long ? ['long'] : [], suite: suite,
      timeout: long ? 3600 : 300, is_parallel: false)
  endforeach
endforeach
