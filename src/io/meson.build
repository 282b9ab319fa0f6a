cairo = dependency('cairo', required: get_option('pictures')) # draws PNG and SVG

library_sources += files(
  'rms.c', 'support/call.c', 'support/file.c', 'support/output.c', 'support/text.c',
  'formula/formula.c', 'formula/functions.c', 'formula/lexer.c', 'formula/names.c', 'formula/parser.c',
  'script/conditions.c', 'script/declarations.c', 'script/options.c', 'script/script.c', 'script/shapes.c', 'script/tables.c',
  'files/csv.c', 'files/load.c', 'files/load_pieces.c', 'files/packed.c',
  'files/reading.c', 'files/record.c', 'files/report.c', 'files/save.c', 'files/save_pieces.c', 'files/vtu.c',
  'json/parser.c', 'json/writer.c',
  'table/cells.c', 'table/header.c', 'table/heading.c', 'table/names.c', 'table/table.c',
  'picture/chart.c', 'picture/colour.c', 'picture/eddies.c', 'picture/figure.c', 'picture/learning.c',
  'picture/patches.c', 'picture/raster.c', 'picture/residual.c', 'picture/streamlines.c', 'picture/ticks.c',
  'picture/view.c')
if cairo.found()
  library_dependencies += cairo
  library_sources += files('picture/frame.c', 'picture/paint.c', 'picture/render.c')
else
  library_sources += files('picture/no_cairo.c')
endif
