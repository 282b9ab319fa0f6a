/* Reading points from a table. */
#ifndef XGNN_IO_FILES_POINTS_H
#define XGNN_IO_FILES_POINTS_H

#include "ad/support/arena.h"

/* xg_read_points from decoded text, in the C locale, into the arena. */
const double *xgi_parse_points(xgi_arena *arena, const char *text, size_t dimension, size_t *count);

#endif
