/* What a problem holds, for code that did not declare it. */
#include "pde/problem.h"
#include "xgnn/io.h"

size_t xg_problem_dimension(const xg_problem *problem) {
    return problem ? problem->dimension : 0;
}

xg_region xg_problem_domain(xg_problem *problem) {
    if (xgi_usable(problem) && !problem->domain)
        xgi_error_set(problem->error, "xg_problem_domain: the problem has no domain yet");
    return (xg_region){.problem = problem, .kind = xgi_usable(problem) ? XGI_REGION_INSIDE : 0};
}

xg_named xg_problem_unknown(xg_problem *problem, size_t k) {
    if (!problem || k >= problem->unknown_count)
        return (xg_named){NULL, xgi_failure(NULL, "xg_problem_unknown: the problem has no such unknown")};
    const xgi_unknown *unknown = &problem->unknowns[k];
    return (xg_named){unknown->name, xg_vector(unknown->field_count, problem->fields + unknown->first_field)};
}

xg_named xg_problem_parameter(xg_problem *problem, size_t k) {
    if (!problem || k >= problem->parameter_count)
        return (xg_named){NULL, xgi_failure(NULL, "xg_problem_parameter: the problem has no such parameter")};
    return (xg_named){problem->parameters[k].name, problem->parameters[k].leaf};
}

xg_expr xg_problem_residual(xg_problem *problem) {
    if (!xgi_usable(problem))
        return xgi_problem_failure(problem);
    xg_expr joined[2];
    size_t count = 0;
    for (size_t k = 0; k < problem->term_count; k++) {
        const xgi_term *term = &problem->terms[k];
        if (term->kind != XGI_TERM_POINTWISE || term->region.kind != XGI_REGION_INSIDE)
            continue;
        joined[count] = xg_reshape(term->residual, xgi_entry_count(term->residual), 1);
        joined[0] = xg_vector(count + 1, joined);
        count = 1;
    }
    return count ? joined[0]
                 : xgi_failure(problem->tape, "xg_problem_residual: the problem has no equation inside its domain");
}

bool xg_parameter_bounds(xg_expr parameter, double *bounds) {
    const xg_problem *problem = xgi_problem_of(parameter);
    const size_t index = problem && bounds ? xgi_parameter_index(problem, parameter) : SIZE_MAX;
    if (index == SIZE_MAX)
        return false;
    bounds[0] = problem->parameters[index].low;
    bounds[1] = problem->parameters[index].high;
    return true;
}
