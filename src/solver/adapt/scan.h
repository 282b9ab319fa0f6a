/* What samples show of the data, before any solve. */
#ifndef XGNN_SOLVER_ADAPT_SCAN_H
#define XGNN_SOLVER_ADAPT_SCAN_H

#include "pde/model/peaks.h"
#include "pde/model/places.h"
#include "solver/space/rules.h"

/* Data on the patches, or on the edges of one group. */
typedef struct {
    xgi_space *space;
    const xgi_group *group;
    xgi_worker *worker;
    const xgi_evaluator *data;
    const double *floors; /* below which each does not matter */
} xgi_scanner;

typedef struct {
    xgi_arena *arena;
    size_t count;
    xgi_peak *peaks;
} xgi_peak_list;

/* Adds the peaks that the samples touch, for a scanner of one datum. */
bool xgi_find_sampled_peaks(const xgi_scanner *self, xgi_peak_list *list);

/* Cuts the patches until their own rules miss nothing that the samples show. */
bool xgi_scan_patches(const xgi_scanner *self);

#endif
