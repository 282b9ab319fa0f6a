library_sources += files(
  'drivers/check.c', 'drivers/drivers.c', 'drivers/evaluate.c', 'drivers/function.c', 'drivers/routines.c',
  'graph/arguments.c', 'graph/arrays.c', 'graph/bessel.c', 'graph/complex.c', 'graph/dump.c', 'graph/entrywise.c',
  'graph/functions.c', 'graph/handles.c', 'graph/leaves.c', 'graph/portable.c', 'graph/primitives.c', 'graph/rewrite.c',
  'graph/shapes.c', 'graph/tape.c', 'graph/walk.c',
  'modes/forward.c', 'modes/laplacian.c', 'modes/reverse.c',
  'replay/choose.c', 'replay/factor.c', 'replay/layout.c', 'replay/lower.c', 'replay/machine.c', 'replay/program.c',
  'replay/schedule.c', 'replay/whole.c',
  'support/arena.c', 'support/error.c', 'support/random.c', 'support/threads.c')

# Contraction is off so that the scalar and the vector form of a step round alike.
kernel_flags = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  kernel_flags += {
    'avx2': ['-DXGI_AVX2', '-mavx2', '-mfma'],
    'avx512': ['-DXGI_AVX512', '-mavx512f', '-mavx512dq', '-mfma']}
endif
foreach name, flags : kernel_flags
  library_parts += static_library('kernels_' + name, 'replay/kernels.c',
    include_directories: private_includes,
    dependencies: library_dependencies,
    c_args: [strict_warnings, flags, '-ffp-contract=off'],
    gnu_symbol_visibility: 'hidden',
    pic: true)
endforeach
