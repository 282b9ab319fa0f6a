library_sources += files(
  'cluster.c', 'corner_fit.c', 'data.c', 'joint.c', 'loss.c', 'measured.c', 'patch.c', 'record.c', 'sharpen.c', 'trial.c')
