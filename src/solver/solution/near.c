/* Results at a corner. The solver's error is about the same everywhere, so it swamps a solution that decays like
 * r^lambda; the corner's own expansion keeps the relative accuracy of its leading terms however small r is. */
#include "pde/system/linearise.h"
#include "solver/solution/expansion.h"
#include "solver/solution/states.h"
#include "solver/solution/twins.h"

#include <math.h>
#include <string.h>

/* The expansion takes over where the leading mode has fallen to this fraction of its size at the corner's reach. */
static const double decay = 1e-3;

/* Agreement in the fields of the top order says little of a pressure, which patches keep down to this share of that. */
static const double lagging_share = 0.1;

/* Each expansion is one more branch in the near fields. */
enum { MOST_EXPANDED_ON_PATCHES = 64 };

void xgi_solution_note_corners(xg_solution *solution, const xgi_analysis *analysis, bool on_patches) {
    const xgi_domain *domain = solution->problem->domain;
    const bool wanted = !on_patches || domain->vertex_count <= MOST_EXPANDED_ON_PATCHES;
    solution->has_near = false;
    for (size_t k = 0; k < domain->vertex_count; k++) {
        const xgi_corner_analysis *corner = &analysis->corners[k];
        solution->near_radii[k] = corner->pencil && !corner->plain && wanted
                                      ? domain->vertices[k].reach * fmin(0.5, pow(decay, 1 / corner->leading))
                                      : 0;
        solution->has_near |= solution->near_radii[k] > 0;
    }
}

static bool is_near_vertex(const xg_solution *solution, const xgi_place *place, size_t vertex) {
    const double *at = solution->problem->domain->vertices[vertex].at;
    const double x = place->anchor[0] - at[0] + place->offset[0], y = place->anchor[1] - at[1] + place->offset[1];
    return x * x + y * y < solution->near_radii[vertex] * solution->near_radii[vertex];
}

bool xgi_solution_is_near(const xg_solution *solution, const xgi_place *place) {
    for (size_t k = 0; solution->has_near && k < solution->problem->domain->vertex_count; k++)
        if (is_near_vertex(solution, place, k))
            return true;
    return false;
}

/* Nonzero in the corner's own sector: across a slit or a narrow gap, the continued angle is outside the opening. */
static xg_expr is_within(xg_problem *problem, size_t vertex, double radius) {
    const xgi_vertex *corner = &problem->domain->vertices[vertex];
    const xgi_edge *leaving = &problem->domain->edges[corner->leaving],
                   *arriving = &problem->domain->edges[corner->arriving];
    const double bending = fmax(fabs(leaving->sweep) / leaving->measure, fabs(arriving->sweep) / arriving->measure);
    const xg_expr r = xg_radius((xg_corner){problem, vertex});
    const xg_expr aside = xg_abs(xg_sub(xg_angle((xg_corner){problem, vertex}), xg_const(corner->opening / 2)));
    const xg_expr beyond = xg_mul(r, xg_sub(aside, xg_add(xg_const(corner->opening / 2), xg_scale(bending, r))));
    const double rounding = 1e-15 * (problem->domain->diameter + fabs(corner->at[0]) + fabs(corner->at[1]));
    const xg_expr own_face = xg_less(xg_const(0.5), xgi_face_selector(problem, vertex));
    return xg_mul(own_face, xg_mul(xg_less(r, xg_const(radius)), xg_less(beyond, xg_const(rounding))));
}

/* The largest value of the fields of the top order at some points, in their units. */
static double size_of(const xg_solution *solution, const xgi_system *system) {
    const xg_problem *problem = solution->problem;
    xg_expr size = xg_const(0);
    for (size_t j = 0; j < problem->field_count; j++)
        if (system->orders[j] == system->top_order)
            size = xg_max(size, xg_scale(1 / system->units[j], xg_abs(solution->fields[j])));
    xgi_arena scratch = {.error = problem->error};
    xgi_rule rule;
    double *values = xgi_region_rule(&scratch, problem, (xg_region){solution->problem, XGI_REGION_INSIDE, 0, 0}, &rule)
                         ? XGI_NEW(&scratch, double, rule.count)
                         : NULL;
    const bool found = values && xgi_evaluate_once(problem, 1, &size, rule.count, rule.places, values);
    double largest = 0;
    for (size_t p = 0; found && p < rule.count; p++)
        largest = fmax(largest, values[p]);
    xgi_arena_clear(&scratch);
    return largest;
}

/* Where the data do not vanish, an expansion has a floor of its own, which may lie above the solution's error. It then
 * stands in only where the two agree to that error. On patches, whose estimate is a close bound, they always must. */
static xg_expr agrees(const xg_solution *solution, const xgi_system *system, const xgi_expansion *expansion,
                      const xg_expr *fields) {
    if (!solution->piecewise && !expansion->terms.forced)
        return xg_const(1);
    const double error = fmax(solution->estimate, 1e-15) * (solution->piecewise ? 0.4 : 1) * size_of(solution, system);
    if (!solution->piecewise && solution->estimate > 1e-10 && expansion->misfit < error)
        return xg_const(1);
    xg_expr gaps = xg_const(0);
    for (size_t j = 0; j < solution->problem->field_count; j++)
        if (system->orders[j] == system->top_order)
            gaps =
                xg_add(gaps, xg_scale(1 / system->units[j], xg_abs(xg_sub(fields[j], solution->problem->fields[j]))));
    return xg_less(gaps, xg_const(error));
}

static bool add_expansion(xgi_arena *arena, const xg_solution *solution, const xgi_analysis *analysis, size_t vertex) {
    xgi_evaluation *state = solution->evaluation;
    xg_problem *problem = solution->problem;
    xgi_expansion expansion;
    xg_expr fields[XGI_MAX_FIELDS];
    if (!xgi_expand_solution(arena, solution, analysis, vertex, 0, &expansion) ||
        !xgi_sum_local_terms(analysis, &expansion.terms, expansion.weights, fields))
        return false;
    const double radius = fmin(solution->near_radii[vertex], 0.9 * expansion.radius);
    const xg_expr within = !expansion.fits ? xg_const(0)
                                           : xg_mul(is_within(problem, vertex, radius),
                                                    agrees(solution, analysis->system, &expansion, fields));
    const xg_expr close = xg_less(xg_radius((xg_corner){problem, vertex}), xg_const(lagging_share * radius));
    for (size_t j = 0; j < problem->field_count; j++) {
        const bool lags = solution->piecewise && analysis->system->orders[j] < analysis->system->top_order;
        fields[j] = xg_select(lags ? xg_mul(within, close) : within, fields[j], state->near_fields[j]);
    }
    if (!xgi_usable(problem))
        return false;
    memcpy(state->near_fields, fields, problem->field_count * sizeof *fields);
    state->expanded[vertex] = true;
    xgi_solution_forget(solution, true);
    return true;
}

static const xgi_analysis *analysis_of(const xg_solution *solution, const char *operation) {
    return xgi_follow_corners(solution) ? xgi_problem_analysis(solution->problem, operation) : NULL;
}

bool xgi_solution_expand_corners(const xg_solution *solution, const xgi_selection *chosen) {
    xg_problem *problem = solution->problem;
    xgi_arena scratch = {.error = problem->error};
    const xgi_analysis *analysis = NULL;
    for (size_t k = 0; k < problem->domain->vertex_count && xgi_usable(problem); k++) {
        if (solution->evaluation->expanded[k] || solution->near_radii[k] == 0)
            continue;
        bool wanted = !chosen;
        for (size_t p = 0; !wanted && p < chosen->count; p++)
            wanted = is_near_vertex(solution, &chosen->places[chosen->indices[p]], k);
        if (wanted && !analysis)
            analysis = analysis_of(solution, "xg_solution_value");
        if (wanted && analysis)
            add_expansion(&scratch, solution, analysis, k);
    }
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}

xg_expr xgi_solution_insert(const xg_solution *solution, xg_expr f, const xg_expr *fields, bool near) {
    const xg_problem *problem = solution->problem;
    xg_expr filled[XGI_MAX_FIELDS];
    for (size_t j = 0; near && j < problem->field_count; j++)
        filled[j] = xgi_insert_fields(problem, solution->evaluation->near_fields[j], fields, solution->parameters);
    return xgi_insert_fields(problem, f, near ? filled : fields, solution->parameters);
}

static const char *why_no_expansion(const xg_solution *solution, const xgi_analysis *analysis, size_t vertex) {
    bool is_singular = analysis->corners[vertex].data_jump;
    for (size_t k = 0; k < analysis->source_count; k++)
        is_singular |= analysis->sources[k].vertex == vertex;
    return is_singular                      ? "the data are singular there"
           : solution->stop != XG_CONVERGED ? "it has not converged"
           : !analysis->system->linear      ? "nonlinear terms add products of modes"
                                            : "it varies too fast there, as in a layer, to show them at its accuracy";
}

static bool find_intensities(xgi_arena *arena, const xg_solution *solution, size_t vertex, size_t count, double *real,
                             double *imag) {
    const xgi_analysis *analysis = analysis_of(solution, "xg_solution_intensities");
    if (!analysis)
        return false;
    const xgi_point_text where = xgi_describe_point(2, solution->problem->domain->vertices[vertex].at);
    xgi_pencil *pencil = analysis->corners[vertex].pencil;
    if (!pencil)
        return XGI_FAIL(arena->error, "xg_solution_intensities: the equations have no exponents at %s", where.text);
    xgi_expansion expansion;
    size_t skipped;
    if (!xgi_finite_energy_exponents(arena, pencil, count, real, imag, &skipped) ||
        !xgi_expand_solution(arena, solution, analysis, vertex, real[count - 1], &expansion))
        return false;
    if (!expansion.fits)
        return XGI_FAIL(
            arena->error,
            "xg_solution_intensities: at %s the solution is no sum of the corner's modes and smooth terms: %s",
            where.text, why_no_expansion(solution, analysis, vertex));
    for (size_t k = 0; k < count; k++)
        real[k] = imag[k] = 0;
    for (size_t m = 0; m < expansion.terms.mode_count; m++) {
        const xgi_mode *mode = &expansion.terms.modes[m];
        const size_t k = mode->index - skipped;
        if (mode->index < skipped || k >= count)
            continue;
        /* The frame's radius is r / scale. */
        const double size = expansion.coefficients[m] * analysis->units[0] * pow(analysis->scale, -mode->real);
        const double phase = -mode->imag * log(analysis->scale) - (mode->imaginary ? M_PI / 2 : 0);
        real[k] += size * cos(phase);
        imag[k] += size * sin(phase);
        if (xgi_mode_is_ambiguous(&expansion.terms, mode))
            real[k] = imag[k] = NAN;
    }
    return true;
}

bool xgi_find_intensities(const xg_solution *solution, size_t vertex, size_t count, double *real, double *imag) {
    xgi_arena scratch = {.error = solution->problem->error};
    const bool found = find_intensities(&scratch, solution, vertex, count, real, imag);
    xgi_arena_clear(&scratch);
    return found;
}

static bool check_query(xg_problem *problem, xg_corner corner, const double *real, const double *imag,
                        const char *operation) {
    if (!real || !imag)
        return XGI_FAIL(problem->error, "%s: an array is NULL", operation);
    if (!corner.problem || (corner.problem != problem && corner.problem != problem->original) ||
        corner.vertex >= problem->domain->vertex_count)
        return XGI_FAIL(problem->error, "%s: the corner is not one of this problem", operation);
    return true;
}

size_t xg_solution_exponents(const xg_solution *solution, xg_corner corner, size_t count, double *real, double *imag) {
    if (!solution || count == 0)
        return 0;
    xgi_solution_lock(solution);
    const bool found = check_query(solution->problem, corner, real, imag, __func__) &&
                       xgi_solution_exponents(solution, corner.vertex, count, real, imag);
    return xgi_solution_unlock(solution) && found ? count : 0;
}

size_t xg_solution_intensities(const xg_solution *solution, xg_corner corner, size_t count, double *real,
                               double *imag) {
    if (!solution || count == 0)
        return 0;
    xgi_solution_lock(solution);
    if (check_query(solution->problem, corner, real, imag, __func__))
        xgi_find_intensities(solution, corner.vertex, count, real, imag);
    const bool found = xgi_solution_unlock(solution);
    for (size_t k = 0; !found && real && imag && k < count; k++)
        real[k] = imag[k] = NAN;
    return found ? count : 0;
}
