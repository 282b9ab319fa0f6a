/* Warnings that name the cause when a solve does not converge. */
#include "pde/system/well_posedness.h"
#include "solver/solution/record.h"

/* From about this many across the domain, waves decide the number of the first patches. */
static const double many_wavelengths = 5;

/* A corner is blamed for a residual within this share of the diameter. */
static const double near_corner = 0.05;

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

void xgi_warn_of_parameter(xg_problem *problem, size_t index) {
    xgi_warn(problem,
             "the parameter \"%s\" is not determined: the equations hold as well for other values of it. Add data that "
             "depend on it alone, or a condition that rules out the solution zero",
             problem->parameters[index].name);
}

void xgi_warn_of_iteration(xg_problem *problem) {
    xgi_warn(problem,
             "Newton's method did not converge: the problem may have no solution, or need a better initial guess");
}

/* Of the corner nearest to a place, if that is close and has no pencil. */
static void warn_of_bare_corner(const xgi_analysis *analysis, const xgi_place *place) {
    xg_problem *problem = analysis->system->problem;
    const xgi_vertex *vertices = problem->domain->vertices;
    size_t nearest = SIZE_MAX;
    double least = near_corner * problem->domain->diameter;
    for (size_t k = 0; k < problem->domain->vertex_count; k++) {
        const double distance =
            xgi_place_distance(place, &(xgi_place){.anchor = {vertices[k].at[0], vertices[k].at[1]}});
        nearest = distance < least ? k : nearest;
        least = fmin(least, distance);
    }
    if (nearest != SIZE_MAX && !analysis->corners[nearest].pencil && !analysis->corners[nearest].plain &&
        !xgi_edge_is_periodic(problem, vertices[nearest].leaving) &&
        !xgi_edge_is_periodic(problem, vertices[nearest].arriving))
        xgi_warn(problem,
                 "the corner %s has no singular functions: there the equations are not an elliptic system with one "
                 "for each unknown, or an edge has too few, too many or unsuitable conditions",
                 xgi_describe_point(2, vertices[nearest].at).text);
}

void xgi_warn_of_residual(const xgi_analysis *analysis, size_t term, const xgi_place *place, double residual) {
    xg_problem *problem = analysis->system->problem;
    xgi_warn(problem, "the residual is largest in %s, near %s: %s", xgi_describe_term(problem, term).text,
             xgi_describe_place(problem->dimension, place).text,
             residual > 1e-3
                 ? "the equations and conditions contradict one another, or the solution has a jump, a layer or a "
                   "singularity that is out of reach"
                 : "the solution has a feature there that the functions do not resolve further");
    warn_of_bare_corner(analysis, place);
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
