library_sources += files('exponents.c', 'modes.c', 'power.c')
