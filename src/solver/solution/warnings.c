/* Warnings that name the cause when a solve does not converge. */
#include "pde/system/well_posedness.h"
#include "solver/solution/record.h"

/* From about this many across the domain, waves decide the number of the first patches. */
static const double many_wavelengths = 5;

static bool has_guess(const xg_problem *problem) {
    xg_expr fields[XGI_MAX_FIELDS];
    xgi_guessed_fields(problem, fields);
    for (size_t j = 0; j < problem->field_count; j++)
        if (!xgi_is_zero(fields[j]))
            return true;
    return false;
}

void xgi_warn_of_null_function(xg_problem *problem, double stability) {
    xgi_warn(problem,
             "a function that is not zero meets the equations with zero data to %.0e: a condition is missing, such as "
             "one on an edge or the mean of a pressure, or the operator is at an eigenvalue%s",
             stability,
             problem->enrichment_count > 0 || has_guess(problem)
                 ? ", or an enrichment or initial guess has a kink or is too singular"
                 : "");
}

void xgi_warn_of_rounding(xg_problem *problem, double tolerance, double reached) {
    xgi_warn(problem, "the tolerance %.0e is below what rounding allows for this problem, about %.0e", tolerance,
             reached);
}

void xgi_warn_of_residual(xg_problem *problem, size_t term, const xgi_place *place, double residual) {
    xgi_warn(problem, "the residual is largest in equation %zu, near %s: %s", term + 1,
             xgi_describe_place(problem->dimension, place).text,
             residual > 1e-3
                 ? "the equations and conditions contradict one another, or the solution has a jump, a layer or a "
                   "singularity that is out of reach"
                 : "the solution has a feature there that the functions do not resolve further");
}

void xgi_warn_of_no_stage(xg_problem *problem, size_t patches, double wavelengths) {
    if (wavelengths > many_wavelengths)
        xgi_warn(problem,
                 "the time ran out in the first stage, so the solution is zero: the domain is about %.0f wavelengths "
                 "across, which takes %zu patches; allow more time",
                 wavelengths, patches);
    else
        xgi_warn(
            problem,
            "the time ran out in the first stage, so the solution is zero: the shape of the domain, the layers and "
            "the data take %zu patches; allow more time",
            patches);
}

void xgi_warn_of_bare_corner(const xgi_analysis *analysis) {
    xg_problem *problem = analysis->system->problem;
    for (size_t k = 0; k < problem->domain->vertex_count; k++) {
        const xgi_vertex *vertex = &problem->domain->vertices[k];
        if (analysis->corners[k].pencil || xgi_edge_is_periodic(problem, vertex->leaving) ||
            xgi_edge_is_periodic(problem, vertex->arriving))
            continue;
        xgi_warn(problem,
                 "the corner %s has no singular functions: there the equations are not an elliptic system with one "
                 "for each unknown, or an edge has too few, too many or unsuitable conditions",
                 xgi_describe_point(2, vertex->at).text);
        return;
    }
}
