/* The first values and gradients of a long scalar tape come from sweeping it. It is compiled once the sweeps have cost
 * about as much as that does, so no number of calls takes more than twice the time that the better choice would. */
#include "ad/drivers/function.h"

#include <math.h>

enum { FEWEST_OPERATIONS = 4096, MOST_SWEEPS = 50 };

/* Returns what follows the entries that were taken. */
static const double *set_inputs(const xgi_direct *direct, xgi_ids inputs, const double *entries) {
    for (size_t k = 0; k < inputs.count; k++) {
        double *values = direct->values + xgi_slot_of(direct, inputs.nodes[k]);
        for (size_t e = 0; e < xgi_size(direct->tape, inputs.nodes[k]); e++)
            values[e] = *entries++;
    }
    return entries;
}

/* Whether the adjoints are finite. They are copied unless `out` is NULL. */
static bool take_adjoints(const xgi_direct *direct, xgi_ids inputs, double *out) {
    bool finite = true;
    for (size_t k = 0; k < inputs.count; k++) {
        const double *adjoints = direct->adjoints + xgi_slot_of(direct, inputs.nodes[k]);
        for (size_t e = 0; e < xgi_size(direct->tape, inputs.nodes[k]); e++) {
            finite &= isfinite(adjoints[e]) != 0;
            if (out)
                *out++ = adjoints[e];
        }
    }
    return finite;
}

/* A failure writes nothing, as the result may lie where x does. */
static bool sweep(const xg_function *function, xgi_quantity quantity, const xgi_job *job) {
    const xgi_direct *direct = &function->direct;
    set_inputs(direct, function->data, set_inputs(direct, function->variables, job->x));
    for (size_t k = 0; k < function->parameters.count; k++)
        set_inputs(direct, (xgi_ids){1, function->parameters.nodes + k}, function->parameter_entries[k]);
    xgi_direct_values(direct);
    if (quantity != XGI_VALUE) {
        if (!xgi_direct_adjoints(direct, quantity == XGI_VJP ? job->v : (double[]){1}) ||
            !take_adjoints(direct, function->variables, NULL))
            return false;
        take_adjoints(direct, function->variables, job->result);
    }
    double *values = quantity == XGI_VALUE ? job->result : job->leading;
    for (size_t k = 0; values && k < function->m; k++)
        values[k] = direct->values[direct->outputs[k]];
    return true;
}

void xgi_prepare_first_calls(xg_function *function) {
    function->direct_arena.error = &function->tape->error;
    function->is_long = function->tape->nodes.count >= FEWEST_OPERATIONS &&
                        xgi_direct_init(&function->direct_arena, function->tape, function->outputs, FEWEST_OPERATIONS,
                                        &function->direct);
    if (!function->is_long)
        xgi_arena_clear(&function->direct_arena);
}

bool xgi_try_first_call(xg_function *function, xgi_quantity quantity, const xgi_job *job) {
    const bool is_gradient = quantity == XGI_VALUE_AND_GRADIENT || (quantity == XGI_JACOBIAN && function->m == 1);
    if (!function->is_long || job->count > 1 || (quantity != XGI_VALUE && quantity != XGI_VJP && !is_gradient))
        return false;
    pthread_mutex_lock(&function->lock);
    bool done = false;
    if (function->sweep_count < MOST_SWEEPS && !function->tape->error.failed &&
        !xgi_find_routine(function, (xgi_recipe){.quantity = quantity})) {
        done = sweep(function, quantity, job);
        if (++function->sweep_count == MOST_SWEEPS)
            xgi_arena_clear(&function->direct_arena);
    }
    pthread_mutex_unlock(&function->lock);
    return done;
}
