/* A linear problem is one least-squares solve. A nonlinear one is damped Gauss-Newton: solve the model at the current
 * iterate, and halve the step until the true residual falls. */
#include "solver/whole/fit.h"

#include "solver/whole/residual.h"

#include <math.h>

enum { MAX_ITERATIONS = 40, MAX_HALVINGS = 12 };

static void release_fit(void *fit) {
    xgi_arena_clear(&((xgi_last_fit *)fit)->arena);
}

bool xgi_keep_last_fit(xgi_context *context) {
    context->last_fit = xgi_adopt(context->arena, XGI_NEW(context->arena, xgi_last_fit, 1), release_fit);
    return context->last_fit != NULL;
}

static bool fit_model(const xgi_context *context, xgi_approximation *approximation, const xgi_sampling *sampling,
                      xgi_fit_result *result) {
    xgi_last_fit own = {0}, *fit = context->last_fit ? context->last_fit : &own;
    release_fit(fit);
    fit->arena.error = context->problem->error;
    bool done = xgi_assemble(&fit->arena, context, approximation, NULL, sampling, &fit->assembly);
    if (done) {
        *result = (xgi_fit_result){xgi_assembly_solve(&fit->assembly, approximation), fit->assembly.inside_floor};
        done = xgi_factor_check(&fit->assembly.factor, fit->arena.error) &&
               xgi_approximation_copy(&fit->arena, approximation, &fit->approximation);
    }
    release_fit(&own);
    return done;
}

static bool true_norm(const xgi_context *context, const xgi_approximation *approximation, xgi_sampling *sampling,
                      double *norm) {
    xgi_arena scratch = {.error = context->problem->error};
    xgi_residual residual;
    const bool done = xgi_residual_new(&scratch, context, approximation, sampling, false, &residual);
    *norm = residual.norm;
    xgi_arena_clear(&scratch);
    return done;
}

static void halve_step(const xgi_approximation *from, xgi_approximation *to) {
    for (size_t m = 0; m < from->count; m++)
        for (size_t k = 0; k < from->members[m].block->columns; k++)
            to->members[m].coefficients[k] = (to->members[m].coefficients[k] + from->members[m].coefficients[k]) / 2;
}

/* Ends when the residual is as small as the model said it could be, or has stopped falling. */
static bool iterate(const xgi_context *context, xgi_approximation *approximation, xgi_approximation *last,
                    xgi_sampling *sampling, xgi_fit_result *result) {
    if (!true_norm(context, approximation, sampling, &result->norm))
        return false;
    /* At a zero start the model may be blind to a coefficient that multiplies the unknown. */
    bool cold = true;
    for (size_t m = 0; m < approximation->count; m++)
        cold &= xgi_member_is_idle(&approximation->members[m]);
    for (size_t iteration = 0; iteration < MAX_ITERATIONS && isfinite(result->norm); iteration++) {
        const double before = result->norm;
        xgi_approximation_assign(approximation, last);
        xgi_fit_result model;
        if (!fit_model(context, approximation, sampling, &model) ||
            !true_norm(context, approximation, sampling, &result->norm))
            return false;
        result->inside_floor = model.inside_floor;
        for (size_t k = 0; k < MAX_HALVINGS && !(result->norm < before); k++) {
            halve_step(last, approximation);
            if (!true_norm(context, approximation, sampling, &result->norm))
                return false;
        }
        if (!(result->norm < before)) {
            xgi_approximation_assign(last, approximation);
            return true_norm(context, approximation, sampling, &result->norm);
        }
        const bool from_afar = iteration == 0 && cold;
        if (!from_afar && (result->norm < 1.2 * model.norm || result->norm > 0.99 * before))
            break;
    }
    return true;
}

bool xgi_fit(const xgi_context *context, xgi_approximation *approximation, xgi_sampling *sampling,
             xgi_fit_result *result) {
    if (context->form->system->linear)
        return fit_model(context, approximation, sampling, result);
    xgi_arena scratch = {.error = context->problem->error};
    xgi_approximation last;
    result->inside_floor = NAN;
    const bool done = xgi_approximation_copy(&scratch, approximation, &last) &&
                      iterate(context, approximation, &last, sampling, result);
    xgi_arena_clear(&scratch);
    return done;
}
