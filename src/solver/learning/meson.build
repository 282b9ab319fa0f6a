library_sources += files(
  'data.c', 'loss.c', 'patch.c', 'record.c', 'sharpen.c')
