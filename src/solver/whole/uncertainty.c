/* The error of a parameter on one patch: the residual, over the part of its derivative in the parameter that neither
 * the linear coefficients nor the other parameters can cancel. */
#include "solver/whole/declared.h"
#include "solver/whole/solver.h"

#include <math.h>

/* The residual at the true parameters is larger than at the fitted ones, but seldom by more. */
static const double safety = 3;

bool xgi_estimate_parameters(xgi_solver *solver, const xgi_approximation *approximation) {
    const xgi_context *context = &solver->context;
    xg_problem *problem = context->problem;
    bool any = false;
    for (size_t k = 0; k < problem->parameter_count; k++) {
        any |= !problem->parameters[k].sharp;
        problem->parameters[k].error = problem->parameters[k].sharp    ? problem->parameters[k].error
                                       : context->form->load_count > 0 ? NAN
                                                                       : INFINITY;
    }
    if (!any || context->form->load_count > 0 || approximation->count == 0)
        return true;
    xgi_arena scratch = {.error = problem->error};
    bool *training = XGI_NEW(&scratch, bool, approximation->count);
    for (size_t m = 0; training && m < approximation->count; m++)
        training[m] = xgi_block_has_parameters(context, approximation->members[m].block);
    xgi_assembly assembly;
    const bool done =
        training && xgi_assemble(&scratch, context, approximation, training, &solver->training, &assembly);
    const double residual = safety * fmax(solver->run->solution->estimate, 1e-14) * solver->data_norm;
    for (size_t m = 0, column = done ? assembly.columns : 0; done && m < approximation->count; m++) {
        const xgi_block *block = approximation->members[m].block;
        const size_t count = assembly.factor.size - 1;
        for (size_t k = 0; training[m] && k < block->leaf_count; k++)
            problem->parameters[xgi_parameter_index(problem, block->leaves[k])].error =
                fmin(INFINITY, residual / xgi_factor_independent_norm(&assembly.factor, count, column++));
        for (size_t k = 0; k < problem->parameter_count; k++)
            if (!xgi_is_zero(block->sums[problem->field_count + k]))
                problem->parameters[k].error =
                    fmin(INFINITY,
                         residual / xgi_factor_independent_norm(&assembly.factor, count, assembly.first_column[m]));
    }
    xgi_arena_clear(&scratch);
    return done;
}
