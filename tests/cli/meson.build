foreach name : ['command', 'files']
  test('cli/' + name, find_program(name + '.sh'),
    args: [command, meson.project_source_root() / 'examples/problems', cairo.found().to_string()],
    env: leak_suppressions, suite: 'cli', timeout: 300, is_parallel: false)
endforeach
