/* What a problem holds, for code that did not declare it. */
#include "pde/model/problem.h"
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

bool xg_parameter_bounds(xg_expr parameter, double *bounds) {
    const xg_problem *problem = xgi_problem_of(parameter);
    const size_t index = problem && bounds ? xgi_parameter_index(problem, parameter) : SIZE_MAX;
    if (index == SIZE_MAX)
        return false;
    bounds[0] = problem->parameters[index].low;
    bounds[1] = problem->parameters[index].high;
    return true;
}
