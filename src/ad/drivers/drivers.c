/* The public drivers. A Jacobian, Hessian or Laplacian in few directions is one routine, with the directions folded in.
 * In many, a routine that takes the direction as v is swept over the unit vectors, a block of them at a time. */
#include "ad/drivers/function.h"

#include <math.h>

enum { MOST_FOLDED_DIRECTIONS = 8, MOST_FOLDED_IN_A_LAPLACIAN = 32 };

typedef struct {
    const char *name;
    xgi_recipe recipe;
    bool needs_v, needs_scalar;
    size_t count;
    const double *x, *v;
    double *value; /* beside a gradient */
} request;

static size_t result_size(xg_function *function, xgi_recipe recipe, bool scalar) {
    switch (recipe.quantity) {
    case XGI_JACOBIAN:
        return (scalar ? 1 : function->m) * function->n;
    case XGI_SPARSE_JACOBIAN:
    case XGI_SPARSE_HESSIAN:
        return xgi_pattern_size(function, recipe.quantity);
    case XGI_VALUE_AND_GRADIENT:
    case XGI_VJP:
    case XGI_HVP:
        return function->n;
    case XGI_HESSIAN:
        return function->n * function->n;
    case XGI_TAYLOR:
        return recipe.order <= XG_MAX_ORDER ? (recipe.order + 1) * function->m : 0;
    default:
        return function->m;
    }
}

static const char *unfit(const xg_function *function, xgi_quantity quantity, bool needs_scalar) {
    if (function->n == 0 && quantity != XGI_VALUE)
        return "the function has no variables";
    return needs_scalar && function->m != 1 ? "the function must have one scalar output" : NULL;
}

static const char *objection(const xg_function *function, const request *r, const double *result) {
    if ((!r->x && function->point_size > 0) || !result || (r->recipe.quantity == XGI_VALUE_AND_GRADIENT && !r->value) ||
        (r->needs_v && !r->v) || (r->recipe.quantity == XGI_PARTIAL && !r->recipe.orders))
        return "an array is NULL";
    const char *cause = unfit(function, r->recipe.quantity, r->needs_scalar);
    if (cause)
        return cause;
    if (function->unset_count > 0)
        return "a parameter has not been set";
    size_t order = r->recipe.order;
    for (size_t i = 0; r->recipe.orders && i < function->n; i++)
        order += r->recipe.orders[i];
    return order > XG_MAX_ORDER ? "the order is above XG_MAX_ORDER" : NULL;
}

static xgi_quantity sweep(xgi_job *job, xgi_quantity quantity, size_t sweeps, size_t sweep_stride,
                          size_t entry_stride) {
    job->sweeps = sweeps;
    job->sweep_stride = sweep_stride;
    job->entry_stride = entry_stride;
    return quantity;
}

static xgi_quantity choose_routine(size_t n, size_t m, xgi_quantity wanted, xgi_job *job) {
    if (wanted == XGI_JACOBIAN && n > MOST_FOLDED_DIRECTIONS && m > MOST_FOLDED_DIRECTIONS)
        return n <= m ? sweep(job, XGI_JVP, n, 1, n) : sweep(job, XGI_VJP, m, n, 1);
    if (wanted == XGI_HESSIAN && n > MOST_FOLDED_DIRECTIONS)
        return sweep(job, XGI_HVP, n, n, 1);
    if (wanted == XGI_LAPLACIAN && n > MOST_FOLDED_IN_A_LAPLACIAN)
        return sweep(job, XGI_SECOND_ALONG, n, 0, 1);
    return wanted;
}

static bool drive(xg_function *function, request r, double *result) {
    if (!function || r.count == 0)
        return !xg_function_error(function);
    const xgi_recipe wanted = r.recipe;
    xgi_job job = {.count = r.count, .x = r.x, .v = r.v, .result = result, .entry_stride = 1, .leading = r.value};
    const char *cause = objection(function, &r, result);
    if (cause)
        xgi_function_fail(function, r.name, cause);
    else if (xgi_try_first_call(function, wanted.quantity, &job))
        return true;
    r.recipe.quantity = choose_routine(function->n, function->m, r.recipe.quantity, &job);
    xgi_routine *routine = xgi_routine_for(function, r.recipe);
    job.size = result_size(function, wanted, r.needs_scalar);
    if (routine && xgi_evaluate(function, routine, &job))
        return true;
    for (size_t i = 0; result && i < r.count * job.size; i++)
        result[i] = NAN;
    for (size_t i = 0; r.value && i < r.count; i++)
        r.value[i] = NAN;
    return false;
}

/* Each defines the driver for one point and for a batch. */
#define DRIVER(name, wanted, scalar)                                                                                   \
    bool xg_function_##name(xg_function *function, const double *x, double *result) {                                  \
        return drive(function, (request){__func__, {.quantity = (wanted)}, false, scalar, 1, .x = x}, result);         \
    }                                                                                                                  \
    bool xg_batch_##name(xg_function *function, size_t count, const double *x, double *result) {                       \
        return drive(function, (request){__func__, {.quantity = (wanted)}, false, scalar, count, .x = x}, result);     \
    }
#define PRODUCT_DRIVER(name, wanted, scalar)                                                                           \
    bool xg_function_##name(xg_function *function, const double *x, const double *v, double *product) {                \
        return drive(function, (request){__func__, {.quantity = (wanted)}, true, scalar, 1, .x = x, .v = v}, product); \
    }                                                                                                                  \
    bool xg_batch_##name(xg_function *function, size_t count, const double *x, const double *v, double *product) {     \
        return drive(function, (request){__func__, {.quantity = (wanted)}, true, scalar, count, .x = x, .v = v},       \
                     product);                                                                                         \
    }

DRIVER(value, XGI_VALUE, false)
DRIVER(gradient, XGI_JACOBIAN, true)
DRIVER(jacobian, XGI_JACOBIAN, false)
DRIVER(hessian, XGI_HESSIAN, true)
DRIVER(laplacian, XGI_LAPLACIAN, false)
PRODUCT_DRIVER(jvp, XGI_JVP, false)
PRODUCT_DRIVER(vjp, XGI_VJP, false)
PRODUCT_DRIVER(hvp, XGI_HVP, true)

bool xg_function_value_and_gradient(xg_function *function, const double *x, double *y, double *gradient) {
    return drive(function, (request){__func__, {.quantity = XGI_VALUE_AND_GRADIENT}, false, true, 1, x, NULL, y},
                 gradient);
}

bool xg_batch_value_and_gradient(xg_function *function, size_t count, const double *x, double *y, double *gradient) {
    return drive(function, (request){__func__, {.quantity = XGI_VALUE_AND_GRADIENT}, false, true, count, x, NULL, y},
                 gradient);
}

bool xg_function_sparse_jacobian(xg_function *function, const double *x, double *entries) {
    return drive(function, (request){__func__, {.quantity = XGI_SPARSE_JACOBIAN}, false, false, 1, .x = x}, entries);
}

bool xg_function_sparse_hessian(xg_function *function, const double *x, double *entries) {
    return drive(function, (request){__func__, {.quantity = XGI_SPARSE_HESSIAN}, false, true, 1, .x = x}, entries);
}

static const xg_pattern *pattern_of(xg_function *function, const char *name, xgi_quantity quantity) {
    if (!function)
        return NULL;
    const char *cause = unfit(function, quantity, quantity == XGI_SPARSE_HESSIAN);
    if (cause)
        xgi_function_fail(function, name, cause);
    const xgi_routine *routine = xgi_routine_for(function, (xgi_recipe){.quantity = quantity});
    return routine ? &routine->pattern : NULL;
}

const xg_pattern *xg_function_jacobian_pattern(xg_function *function) {
    return pattern_of(function, __func__, XGI_SPARSE_JACOBIAN);
}

const xg_pattern *xg_function_hessian_pattern(xg_function *function) {
    return pattern_of(function, __func__, XGI_SPARSE_HESSIAN);
}

bool xg_function_taylor(xg_function *function, size_t order, const double *x, const double *v, double *coefficients) {
    return drive(function, (request){__func__, {XGI_TAYLOR, order, NULL}, true, false, 1, .x = x, .v = v},
                 coefficients);
}

bool xg_batch_taylor(xg_function *function, size_t order, size_t count, const double *x, const double *v,
                     double *coefficients) {
    return drive(function, (request){__func__, {XGI_TAYLOR, order, NULL}, true, false, count, .x = x, .v = v},
                 coefficients);
}

bool xg_function_partial(xg_function *function, const unsigned *orders, const double *x, double *partial) {
    return drive(function, (request){__func__, {XGI_PARTIAL, 0, orders}, false, false, 1, .x = x}, partial);
}

bool xg_batch_partial(xg_function *function, const unsigned *orders, size_t count, const double *x, double *partial) {
    return drive(function, (request){__func__, {XGI_PARTIAL, 0, orders}, false, false, count, .x = x}, partial);
}
