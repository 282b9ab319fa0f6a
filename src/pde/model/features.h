/* What an integrand's formula tells of features that a rule would meet only by chance. */
#ifndef XGNN_PDE_MODEL_FEATURES_H
#define XGNN_PDE_MODEL_FEATURES_H

#include "pde/model/cell_sums.h"
#include "pde/model/peaks.h"

typedef struct {
    bool may_jump;
    size_t peak_count;
    xgi_peak *peaks;
    const xgi_evaluator *arguments; /* of exponentials and fronts, whose zeros and maxima may be ridges; or NULL */
} xgi_features;

/* The formula depends on the place alone, and the region is not a point. */
bool xgi_find_features(xgi_arena *arena, const xg_problem *problem, xg_region region, xg_expr formula,
                       xgi_features *features);

/* Cuts the cells at the features, until a rule cannot miss them. */
bool xgi_grade_to_features(xgi_arena *arena, const xgi_cell_family *family, const xgi_features *features,
                           xgi_mesh *mesh);

#endif
