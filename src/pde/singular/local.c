#include "pde/singular/local.h"

#include "pde/singular/expansions.h"
#include "pde/singular/wedge.h"

enum { POLYNOMIAL_DEGREE = 10 };

/* The distances from a whole number within which an exponent counts as that, and may share a cluster with it. */
static const double whole_radius = 1e-6, cluster_radius = 0.03;

/* Whether a mode's degree is within the first distance of a whole number, but not within the second. */
static bool has_mode_near(const xgi_local_terms *terms, double degree, double within, double beyond) {
    for (size_t k = 0; k < terms->mode_count; k++) {
        const double distance = hypot(terms->modes[k].real - degree, terms->modes[k].imag);
        if (distance <= within && distance >= beyond)
            return true;
    }
    return false;
}

bool xgi_mode_is_ambiguous(const xgi_local_terms *terms, const xgi_mode *mode) {
    const double degree = round(mode->real);
    return terms->forced && hypot(mode->real - degree, mode->imag) <= cluster_radius &&
           has_mode_near(terms, degree, whole_radius, 0);
}

/* Where an exponent only comes close to a whole number, the ladder's terms there would repeat its mode. */
static bool add_logarithms(xgi_pencil *pencil, const xgi_local_terms *terms, double depth, xgi_columns *columns) {
    for (int degree = 0; degree <= POLYNOMIAL_DEGREE; degree++) {
        const bool repeats = has_mode_near(terms, degree, cluster_radius, whole_radius) &&
                             !has_mode_near(terms, degree, whole_radius, 0);
        if (!repeats && !xgi_pencil_add_ladder(pencil, degree - 1e-6, degree + 1e-6, depth, columns))
            return false;
    }
    return true;
}

/* The real and imaginary parts of z^a conj(z)^b for a >= b. */
static bool add_polynomials(const xgi_system *system, xgi_columns *columns) {
    for (size_t j = 0; j < system->problem->field_count; j++)
        for (int degree = 0; degree <= POLYNOMIAL_DEGREE + system->orders[j] - system->top_order; degree++)
            for (int k = 0, b = 0; k <= degree; b = ++k / 2)
                if (!xgi_series_add(columns->arena, columns->series,
                                    (xgi_monomial){columns->count++, j, 0, 0, k % 2 ? I : 1, degree - b, b}))
                    return false;
    return true;
}

bool xgi_find_local_terms(xgi_arena *arena, const xgi_analysis *analysis, double degree, xgi_local_terms *terms) {
    xgi_pencil *pencil = analysis->corners[terms->vertex].pencil;
    xgi_arena scratch = {.error = arena->error};
    const xgi_chart chart = {.general = pencil->general};
    xgi_columns columns = xgi_series_columns(&scratch, &chart, &terms->series);
    bool done = xgi_pencil_add_modes(arena, pencil, degree, degree, &columns, &terms->modes);
    terms->mode_count = columns.count;
    done = done &&
           (!terms->forced ||
            (add_logarithms(pencil, terms, degree, &columns) && add_polynomials(analysis->system, &columns))) &&
           xgi_series_finish(arena, &columns);
    if (done)
        xgi_place_series(analysis, analysis->system->problem->domain->vertices[terms->vertex].at, &terms->series);
    xgi_arena_clear(&scratch);
    return done;
}

/* Within its reach, an edge is seen at most half its sweep off its tangent. Unless the sector then nearly closes, as at
 * a slit, the angle need not be continued through all the tiles. */
static xg_expr angle_about(xg_problem *problem, size_t vertex) {
    const xgi_vertex *corner = &problem->domain->vertices[vertex];
    const xgi_edge *edges = problem->domain->edges;
    const double span = corner->opening + fmax(fabs(edges[corner->leaving].sweep), fabs(edges[corner->arriving].sweep));
    return span < 1.99 * M_PI ? xgi_local_angle(problem, vertex) : xg_angle((xg_corner){problem, vertex});
}

static bool is_polynomial(const xgi_monomial *monomial) {
    return monomial->log == 0 && monomial->exponent == fabs(round(creal(monomial->exponent)));
}

/* Polynomials are recorded as products, whose derivatives lose no digits at the vertex. */
bool xgi_sum_local_terms(const xgi_analysis *analysis, const xgi_local_terms *terms, const double *weights,
                         xg_expr *fields) {
    xg_problem *problem = analysis->system->problem;
    const xgi_pencil *pencil = analysis->corners[terms->vertex].pencil;
    const xgi_series *series = &terms->series;
    const xgi_corner_frame frame = {
        xgi_frame_at(analysis, series->origin), angle_about(problem, terms->vertex), false, {0}};
    xgi_arena scratch = {.error = problem->error};
    xgi_chart charts[2];
    xgi_pencil_chart(pencil, &frame, false, &charts[0]);
    xgi_chart_polynomial(pencil->general, &frame.frame, &charts[1]);
    xgi_columns sums[] = {{.arena = &scratch, .chart = &charts[0]}, {.arena = &scratch, .chart = &charts[1]}};
    bool done = true;
    for (const xgi_monomial *one = series->monomials; done && one < series->monomials + series->monomial_count; one++) {
        const double weight = weights[one->field * series->column_count + one->column];
        done = weight == 0 || xgi_columns_add_to_sum(&sums[is_polynomial(one)], one, weight);
    }
    xgi_family parts[2];
    done =
        done && xgi_columns_finish(&scratch, &sums[0], &parts[0]) && xgi_columns_finish(&scratch, &sums[1], &parts[1]);
    for (size_t j = 0; done && j < problem->field_count; j++)
        fields[j] = xg_add(parts[0].fields[j], parts[1].fields[j]);
    xgi_arena_clear(&scratch);
    return done && xgi_usable(problem);
}
