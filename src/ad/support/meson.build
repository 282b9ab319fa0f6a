library_sources += files('arena.c', 'error.c', 'random.c', 'threads.c')
