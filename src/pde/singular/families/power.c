/* A mode with no formula: r^(m + t[j] - t[0]) T_k(2 theta / opening - 1) in each field j, for the Chebyshev polynomials
 * T_k and the fields' orders t. Where the angle leaves the opening the polynomials explode, so there they are cut off.
 */
#include "pde/model/places.h"
#include "pde/singular/families/families.h"

#include <math.h>

/* Enough to resolve, to rounding, the first few modes of any opening. */
enum { POLYNOMIALS = 32 };

void xg_enrich_power(xg_corner corner, xg_complex exponent) {
    const xgi_enrichment *enrichment =
        xgi_import_exponent(corner, &exponent, __func__) ? xgi_add_enrichment(corner.problem, corner.vertex, 0) : NULL;
    if (enrichment)
        enrichment->fields[0] = xg_vector(2, (xg_expr[]){exponent.re, exponent.im});
}

static bool stays_in_range(xg_problem *problem, xg_expr t) {
    xgi_arena scratch = {.error = problem->error};
    xgi_rule rule;
    const xg_region boundary = {.problem = problem, .kind = XGI_REGION_BOUNDARY};
    double *values = xgi_region_rule(&scratch, problem, boundary, &rule) ? XGI_NEW(&scratch, double, rule.count) : NULL;
    bool stays = values && xgi_evaluate_once(problem, 1, &t, rule.count, rule.places, values);
    for (size_t p = 0; stays && p < rule.count; p++)
        stays = fabs(values[p]) < 1.01;
    xgi_arena_clear(&scratch);
    return stays;
}

static xg_expr angular_functions(xg_corner corner) {
    xg_expr t = xg_sub(xg_scale(2 / xg_corner_opening(corner), xg_angle(corner)), xg_const(1));
    xg_expr cutoff = xg_const(1), polynomials[POLYNOMIALS];
    if (!stays_in_range(corner.problem, t)) {
        const double reach = corner.problem->domain->vertices[corner.vertex].reach;
        cutoff = xg_cutoff(corner, reach / 10, reach);
    }
    polynomials[0] = xg_const(1);
    polynomials[1] = t;
    for (size_t k = 2; k < POLYNOMIALS; k++)
        polynomials[k] = xg_sub(xg_mul(xg_scale(2, t), polynomials[k - 1]), polynomials[k - 2]);
    return xg_mul(cutoff, xg_vector(POLYNOMIALS, polynomials));
}

static void add_in_field(xg_corner corner, size_t field, xg_expr functions) {
    const xgi_enrichment *enrichment =
        xgi_is_zero(functions) ? NULL : xgi_add_enrichment(corner.problem, corner.vertex, POLYNOMIALS);
    if (enrichment)
        enrichment->fields[field] = functions;
}

static void expand(const xgi_system *system, const xgi_enrichment *power) {
    const xg_corner corner = {system->problem, power->corner};
    const xg_complex exponent = {xg_component(power->fields[0], 0), xg_component(power->fields[0], 1)};
    const xg_expr angular = angular_functions(corner);
    for (size_t j = 0; j < system->problem->field_count; j++) {
        const xg_complex radial = xgi_radial_power(corner, exponent, system->orders[j] - system->orders[0]);
        add_in_field(corner, j, xg_mul(radial.re, angular));
        add_in_field(corner, j, xg_mul(radial.im, angular));
    }
}

bool xgi_expand_powers(const xgi_system *system) {
    xg_problem *problem = system->problem;
    const xgi_enrichment *declared = problem->enrichments;
    const size_t count = problem->enrichment_count;
    problem->enrichments = NULL;
    problem->enrichment_count = 0;
    for (size_t e = 0; e < count && xgi_usable(problem); e++) {
        xgi_enrichment *kept = declared[e].count > 0 ? xgi_add_enrichment(problem, XGI_NO_CORNER, 0) : NULL;
        if (kept)
            *kept = declared[e];
        else if (declared[e].count == 0)
            expand(system, &declared[e]);
    }
    return xgi_usable(problem);
}
