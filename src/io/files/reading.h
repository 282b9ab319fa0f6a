/* Values out of a JSON document that is not trusted. After an error, each reader returns something harmless, so that
 * the error need be checked only before a value is relied on. `what` and `key` name the member in that error. */
#ifndef XGNN_IO_FILES_READING_H
#define XGNN_IO_FILES_READING_H

#include "io/json/parser.h"

/* Sets the error, and returns false. */
bool xgi_malformed(xgi_arena *arena, const char *what);

double xgi_number_of(xgi_arena *arena, xgi_json value, const char *what);
size_t xgi_size_of(xgi_arena *arena, xgi_json value, const char *what);
/* A whole number below `end`. */
size_t xgi_index_of(xgi_arena *arena, xgi_json value, size_t end, const char *what);
const char *xgi_text_of(xgi_arena *arena, xgi_json value, const char *what);
/* The entries from `first` on, which must be `count`; NULL on failure. */
double *xgi_numbers_of(xgi_arena *arena, xgi_json array, size_t first, size_t count, const char *what);

double xgi_get_number(xgi_arena *arena, xgi_json object, const char *key);
size_t xgi_get_size(xgi_arena *arena, xgi_json object, const char *key);
/* An array of at most `most` items, or an absent value. */
xgi_json xgi_get_array(xgi_arena *arena, xgi_json object, const char *key, size_t most);
double *xgi_get_numbers(xgi_arena *arena, xgi_json object, const char *key, size_t count);

#endif
