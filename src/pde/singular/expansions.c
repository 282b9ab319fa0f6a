/* Data that go as r^a times smooth functions force terms r^(d + j) F(theta). Inside the domain F has whole frequencies.
 * At a vertex, data that are a power of z times polynomials add the frequencies d + j - 2k. */
#include "pde/singular/expansions.h"

enum { FORCED_POWERS = 5, LEADING_FREQUENCIES = 3 };

void xgi_place_series(const xgi_analysis *analysis, const double *at, xgi_series *series) {
    for (size_t axis = 0; axis < 2; axis++) {
        series->origin[axis] = at[axis];
        for (size_t b = 0; b < series->branch_count; b++)
            series->gradients[b][axis] /= analysis->scale;
    }
    for (size_t k = 0; k < series->monomial_count; k++)
        series->monomials[k].coefficient *= analysis->units[series->monomials[k].field];
}

bool xgi_corner_series(xgi_arena *arena, const xgi_analysis *analysis, xgi_pencil *pencil, const double *at,
                       double height, double depth, xgi_series *series) {
    const double energy = xgi_pencil_energy_degree(pencil);
    if (!xgi_pencil_series(arena, pencil, energy + height, energy + depth, series))
        return false;
    xgi_place_series(analysis, at, series);
    return true;
}

bool xgi_multipole_series(xgi_arena *arena, const xgi_analysis *analysis, const xgi_general *general, const double *at,
                          unsigned order, xgi_series *series) {
    if (!xgi_general_series(arena, general, order, series))
        return false;
    xgi_place_series(analysis, at, series);
    return true;
}

/* r^power cos(frequency theta) and the sine, unless they are polynomials. */
static bool add_waves(xgi_arena *arena, xgi_series *series, size_t field, double unit, double power, double frequency) {
    const double exponent = (power + frequency) / 2, conjugate = (power - frequency) / 2;
    if (exponent == round(exponent) && conjugate == round(conjugate) && fmin(exponent, conjugate) >= 0)
        return true;
    for (int quarter = 0; quarter < (frequency == 0 ? 1 : 2); quarter++)
        if (!xgi_series_add(
                arena, series,
                (xgi_monomial){series->column_count++, field, 0, 0, quarter ? unit * I : unit, exponent, conjugate}))
            return false;
    return true;
}

bool xgi_forced_series(xgi_arena *arena, const xgi_analysis *analysis, const xgi_singular_source *source,
                       xgi_series *series) {
    const xgi_system *system = analysis->system;
    *series = (xgi_series){.origin = {source->at[0], source->at[1]}, .branch_count = 1};
    if (source->vertex != XGI_NO_CORNER) {
        const xgi_vertex *vertex = &system->problem->domain->vertices[source->vertex];
        series->axis = atan2(vertex->direction[1], vertex->direction[0]) + vertex->opening / 2;
    }
    series->gradients[0][0] = cexp(-I * series->axis) / analysis->scale;
    series->gradients[0][1] = I * series->gradients[0][0];
    bool done = true;
    for (int step = 0; step < FORCED_POWERS; step++)
        for (size_t j = 0; j < system->problem->field_count; j++) {
            const double power = source->degree + system->orders[j] - system->top_order + step;
            for (int k = 0; done && k <= LEADING_FREQUENCIES + step; k++)
                done = add_waves(arena, series, j, analysis->units[j], power, k);
            for (int k = 0; done && source->vertex != XGI_NO_CORNER && 2 * k <= system->top_order + 2 * (step > 0); k++)
                done = add_waves(arena, series, j, analysis->units[j], power, power - 2 * k);
        }
    return done;
}
