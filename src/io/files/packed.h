/* Long lists of numbers as one JSON text: Base64 of their doubles, each with its lowest byte first. That is exact, half
 * the size of decimals, and far quicker to write and to read. */
#ifndef XGNN_IO_FILES_PACKED_H
#define XGNN_IO_FILES_PACKED_H

#include "io/json/parser.h"
#include "io/json/writer.h"

void xgi_put_packed(xgi_json_writer *writer, const char *key, size_t count, const double *numbers);

/* The numbers of such a text, which must be finite; NULL on failure, with an error that names `what`. */
double *xgi_unpack(xgi_arena *arena, xgi_json value, const char *what, size_t *count);

#endif
