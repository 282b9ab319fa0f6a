/* A compiled function keeps a tape of its own, on which each driver's routine is derived when it is first wanted. */
#ifndef XGNN_AD_DRIVERS_FUNCTION_H
#define XGNN_AD_DRIVERS_FUNCTION_H

#include "ad/modes/direct.h"
#include "ad/replay/machine.h"

#include <pthread.h>

/* What a routine computes from x and, for some, a vector v. */
typedef enum {
    XGI_VALUE,
    XGI_VALUE_AND_GRADIENT,
    XGI_JACOBIAN,
    XGI_SPARSE_JACOBIAN,
    XGI_SPARSE_HESSIAN,
    XGI_JVP,
    XGI_VJP,
    XGI_HESSIAN,
    XGI_HVP,
    XGI_LAPLACIAN,
    XGI_SECOND_ALONG, /* the second derivative along v */
    XGI_TAYLOR,
    XGI_PARTIAL
} xgi_quantity;

typedef struct {
    xgi_quantity quantity;
    size_t order;           /* of Taylor coefficients */
    const unsigned *orders; /* of a partial derivative */
} xgi_recipe;

/* The memory in which one thread runs a routine. */
typedef struct xgi_worker {
    struct xgi_worker *next;
    xgi_machine *machine;
    double *staging; /* x, v and the result for a block of points, entry by entry; NULL until a batch needs it */
    size_t version;  /* of the parameters that are bound */
} xgi_worker;

/* Its plan takes x, the data and then v as varying leaves, and the parameters as uniform ones. */
typedef struct xgi_routine {
    struct xgi_routine *next;
    xgi_recipe recipe;
    const xgi_plan *plan;
    xgi_worker *idle;
    xg_pattern pattern; /* of a sparse result */
} xgi_routine;

struct xg_function {
    pthread_mutex_t lock; /* for the tape and its error, the arenas, the lists and the sweeps */
    xg_tape *tape;
    xgi_arena arena;
    const xgi_kernels *kernels;
    size_t n, m, point_size; /* the last counts a point's variables and data */
    xgi_ids variables, data, parameters, outputs;
    double **parameter_entries; /* NULL until set */
    size_t version, unset_count;
    xgi_routine *routines;
    bool is_long; /* whether its first calls sweep the tape, with what follows */
    size_t sweep_count;
    xgi_direct direct;
    xgi_arena direct_arena;
};

/* The routine, or NULL if it has not been compiled. The caller holds the lock. */
xgi_routine *xgi_find_routine(const xg_function *function, xgi_recipe recipe);

/* The routine, found or compiled; NULL if the function has failed. Takes the lock. */
xgi_routine *xgi_routine_for(xg_function *function, xgi_recipe recipe);

/* The number of entries in a sparse result, or 0 if its pattern has not been found. Takes the lock. */
size_t xgi_pattern_size(xg_function *function, xgi_quantity quantity);

/* Records an error, "operation: cause", and returns false. Takes the lock. */
bool xgi_function_fail(xg_function *function, const char *operation, const char *cause);

/* Runs of a routine at `count` points. With `sweeps` > 0 each point is run with that many unit vectors as v, and entry
 * e of sweep s goes to result[point * size + s * sweep_stride + e * entry_stride]. Sweeps that meet there add up. */
typedef struct {
    size_t count, sweeps;
    const double *x, *v;
    double *result;
    size_t size, sweep_stride, entry_stride;
    double *leading; /* if not NULL, takes the first entry of each point's result apart from the others */
} xgi_job;

bool xgi_evaluate(xg_function *function, xgi_routine *routine, const xgi_job *job);

/* (first_calls.c) The second does a sound job without a routine, if it can and that pays. It takes the lock. */
void xgi_prepare_first_calls(xg_function *function);
bool xgi_try_first_call(xg_function *function, xgi_quantity quantity, const xgi_job *job);

#endif
