/* The cuts that the data and the coefficients ask of the first patches. */
#ifndef XGNN_SOLVER_ADAPT_DATA_H
#define XGNN_SOLVER_ADAPT_DATA_H

#include "pde/model/peaks.h"
#include "solver/space/rules.h"

enum { XGI_MOST_FIRST_PATCHES = 20000 };

/* Divides the axes of a first patch that are at least half as long as the longest, and tells whether it could. */
bool xgi_halve_patch(xgi_space *space, size_t index, bool *split);

/* Halves the patches about each peak until their points see it. Peaks `inside` are not those of data on an edge. */
bool xgi_resolve_peaks(xgi_space *space, size_t count, const xgi_peak *peaks, bool inside);

/* The coefficients of a group where the iteration starts, and after them its data. The list belongs to the arena. */
xg_expr *xgi_list_data(xgi_arena *arena, const xg_problem *problem, const xgi_group *group, size_t *count);

/* Cuts the patches at the breaks of those, and until they show their peaks. */
bool xgi_resolve_data(xgi_arena *scratch, xgi_space *space, const xgi_form *form, const xgi_group *group,
                      xgi_worker *worker, double tolerance);

/* switches.c */

/* In two or three dimensions: cuts the patches where an expression changes its formula along one of their axes. */
bool xgi_resolve_switches(xgi_space *space, xg_expr data);

#endif
