/* Enrichments that share parameters, directly or through others, and are learned together at their first corner. */
#ifndef XGNN_SOLVER_LEARNING_CLUSTER_H
#define XGNN_SOLVER_LEARNING_CLUSTER_H

#include "solver/learning/patch.h"
#include "solver/solution/record.h"

typedef struct {
    xgi_arena *arena;
    const xgi_system *system;
    size_t count; /* of all parameters */
    const double *start;
    bool *has_parameter, *has_enrichment;
    size_t vertex;
    xgi_corner_patch patch; /* at that vertex */
} xgi_cluster;

/* What an objective has found. */
typedef struct {
    size_t steps;   /* 0 for nothing */
    double *path;   /* a row of all parameters for each step; the last holds the result */
    double *errors; /* NaN for a parameter that is left to the solve */
    double degree;  /* of the mode */
} xgi_lesson;

static inline double *xgi_lesson_result(const xgi_cluster *cluster, const xgi_lesson *lesson) {
    return lesson->path + (lesson->steps - 1) * cluster->count;
}

/* Learns the parameters of each corner's enrichment before the solve, where it can, and makes them constants. Their
 * steps go on the path. */
bool xgi_learn_exponents(const xgi_run_record *run, const xgi_system *system);

/* Puts a value in place of a parameter in all enrichments. */
void xgi_freeze_parameter(xg_problem *problem, size_t index, double value);

/* Between two rows of parameters; the second may be NULL for zeros. */
double xgi_cluster_distance(const xgi_cluster *self, const double *a, const double *b);

/* Writes the row after `from`: a step from it, cut to the ranges. */
double *xgi_propose_step(const xgi_cluster *self, double *from, double factor, const double *direction);

/* The two objectives. The lesson starts as zeros, and belongs to the cluster's arena. */
bool xgi_learn_at_corner(xgi_cluster *self, xgi_lesson *lesson);                          /* sharpen.c */
bool xgi_learn_jointly(const xgi_run_record *run, xgi_cluster *self, xgi_lesson *lesson); /* joint.c */

#endif
