test('cli/command', find_program('command.sh'),
  args: [command, meson.project_source_root() / 'examples/problems', cairo.found().to_string()],
  suite: 'cli', timeout: 300, is_parallel: false)
