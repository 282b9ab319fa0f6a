library_sources += files(
  'box.c', 'branches.c', 'buckets.c', 'cell.c', 'check.c', 'chords.c', 'curve.c', 'domain.c', 'draft.c', 'extent.c',
  'front.c', 'gauss.c', 'mesh.c', 'outline.c', 'patches.c', 'place.c', 'recentre.c', 'refine.c', 'rule.c', 'tile.c',
  'tiling.c', 'tree.c', 'triangulation.c', 'vertices.c')
