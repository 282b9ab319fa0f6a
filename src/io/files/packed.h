/* Long lists of numbers as one JSON text: Base64 of their doubles, each with its lowest byte first. That is exact, half
 * the size of decimals, and far quicker to write and to read. */
#ifndef XGNN_IO_FILES_PACKED_H
#define XGNN_IO_FILES_PACKED_H

#include "ad/support/arena.h"

#include <jansson.h>

/* NULL if memory runs out. */
json_t *xgi_pack(size_t count, const double *numbers);

/* The numbers of such a text, which must be finite; NULL on failure, with an error that names `what`. */
double *xgi_unpack(xgi_arena *arena, const json_t *value, const char *what, size_t *count);

#endif
