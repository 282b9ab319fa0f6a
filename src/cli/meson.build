# The command sees the public headers alone. It is linked statically, so it runs from any prefix.
command = executable('xgnn',
  files('arguments.c', 'eval.c', 'exponents.c', 'files.c', 'help.c', 'learn.c', 'main.c', 'operators.c', 'outputs.c',
    'pictures.c', 'run.c', 'solve.c', 'spectra.c'),
  include_directories: public_includes,
  link_with: xgnn.get_static_lib(),
  dependencies: library_dependencies,
  c_args: strict_warnings,
  install: true)
