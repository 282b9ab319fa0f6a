/* Named fields of a solution at places. */
#ifndef XGNN_IO_FILES_SAMPLES_H
#define XGNN_IO_FILES_SAMPLES_H

#include "solver/export.h"
#include "xgnn/io.h"

typedef struct {
    const char *name;
    size_t rows, columns;
    const double *values; /* entry e at place p is at [e * count + p] */
} xgi_samples;

/* The fields, or for a `*field_count` of 0 the unknowns, whose number it becomes. NULL on failure. */
const xgi_samples *xgi_sample_fields(xgi_arena *arena, const xg_solution *solution, size_t *field_count,
                                     const xg_named *fields, size_t count, const xgi_place *places);

#endif
