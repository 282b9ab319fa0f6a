/* The problems of the benchmarks, written with the public API. */
#ifndef XGNN_BENCH_PROBLEMS_H
#define XGNN_BENCH_PROBLEMS_H

#include <xgnn/xgnn.h>

typedef struct {
    xg_problem *problem;
    xg_expr answer;     /* to be evaluated at the points */
    xg_options options; /* the defaults, except where the number of points is prescribed */
} benchmark;

/* NAME, or NAME:SIZE for the problems that grow. The problem is NULL if the name is unknown. */
benchmark benchmark_new(const char *name);

#endif
