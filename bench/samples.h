/* Points in the plane with reference values, from a file of bench/problems. */
#ifndef XGNN_BENCH_SAMPLES_H
#define XGNN_BENCH_SAMPLES_H

#include <stdbool.h>
#include <stddef.h>

enum { MOST_SAMPLES = 1000, MOST_ENTRIES = 4 };

typedef struct {
    size_t count, entries;
    double points[2 * MOST_SAMPLES];
    double values[MOST_ENTRIES * MOST_SAMPLES]; /* the entries for one point lie together */
} samples;

/* From lines "x,y,entry,...", and comments after #. On failure the cause is printed. */
bool samples_read(samples *self, const char *path);

/* The largest error of any entry, relative to the largest reference value, and the index of its point. It is infinite
 * if a value is not finite. */
double samples_error(const samples *self, const double *values, size_t *worst);

#endif
