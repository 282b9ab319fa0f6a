/* JSON values through Jansson. Those that make one return NULL if memory runs out, or if a part is NULL. */
#ifndef XGNN_IO_FILES_JSON_H
#define XGNN_IO_FILES_JSON_H

#include "solver/solution/export.h"

#include <jansson.h>

#define XGI_FORMAT_NAME "xgnn solution"
/* The newest version, and those that solutions without and with patches are written in. */
#define XGI_FORMAT_VERSION 2
#define XGI_FORMULAS_VERSION 1
#define XGI_PATCHES_VERSION 2
#define XGI_SOLUTION_MEBIBYTES 64

/* A number; one that is not finite is the text "inf", "-inf" or "nan". */
json_t *xgi_json_number(double value);
json_t *xgi_json_numbers(size_t count, const double *values);
json_t *xgi_json_size(size_t value);
/* Text that is not UTF-8 goes through xgi_printable. */
json_t *xgi_json_text(xgi_arena *arena, const char *text);

/* These take over both values, and return the first with the second added. */
json_t *xgi_json_append(json_t *array, json_t *item);
json_t *xgi_json_set(json_t *object, const char *key, json_t *value);
/* Takes over the array, and returns it with the sizes added. */
json_t *xgi_json_add_sizes(json_t *array, size_t count, const size_t *sizes);

/* The value, which the arena then owns; for NULL, an error. */
json_t *xgi_json_adopt(xgi_arena *arena, json_t *value);

/* The stop reason, estimate, warnings, parameters and stages, added to an object. */
json_t *xgi_json_record(xgi_arena *arena, json_t *object, const xg_problem *problem, const xgi_solution_parts *parts);

/* Of an object's members other than "checksum", as 16 hexadecimal digits. */
typedef struct {
    char text[17];
} xgi_checksum;
xgi_checksum xgi_json_checksum(json_t *object);

/* The solution that a document describes, whatever its checksum. (load.c) */
xg_solution *xgi_solution_from_json(xgi_arena *arena, const json_t *document, xg_problem **problem);

#endif
