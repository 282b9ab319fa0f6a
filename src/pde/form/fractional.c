/* The norm of H^(1/2) on a curve: ||g||^2 + c * the double integral of |g(x) - g(y)|^2 / |x - y|^2, with c = 1 / (2 pi)
 * times the unit of length. On the unit circle that is (1 + |m|) ||g||^2 for a Fourier mode m.
 *
 * The integrand is smooth, so the square of any rule integrates it; at x = y it is g'^2, which has a row of its own.
 * In the rows' values v = sqrt(w) g the rest is v^T M v, and the Cholesky factor of M makes that a sum of squares. */
#include "pde/form/sample.h"

#include <lapacke.h>
#include <math.h>

enum { MAX_COUPLED_POINTS = 8000 };

/* The trace of a field is continuous at a corner. Derivatives and normals jump there, and a slit has two faces. */
static bool couples_across_corners(const xgi_domain *domain, const xgi_group *group) {
    bool across = true;
    for (size_t k = 0; k < domain->vertex_count; k++)
        across &= domain->vertices[k].opening < 2 * M_PI - 1e-9;
    for (size_t r = 0; r < group->row_count; r++)
        for (size_t k = 0; group->rows[r].kind == XGI_ROW_COUPLED && k < group->rows[r].linearised.count; k++) {
            const xgi_entry *entry = &group->rows[r].linearised.entries[k];
            double value;
            across &= xgi_jet_order(&entry->jet) == 0 && xgi_is_constant(entry->coefficient, &value);
        }
    return across;
}

/* The least edge among those that continue this one, backwards, without a corner. */
static size_t piece_of(const xgi_domain *domain, size_t edge) {
    size_t least = edge;
    for (size_t at = edge;;) {
        const xgi_vertex *start = &domain->vertices[domain->edges[at].from];
        if (fabs(start->opening - M_PI) > 1e-9)
            return at;
        at = start->arriving;
        if (at == edge)
            return least;
        least = at < least ? at : least;
    }
}

static double squared_distance(const xgi_place *a, const xgi_place *b) {
    const double x = (a->anchor[0] - b->anchor[0]) + (a->offset[0] - b->offset[0]);
    const double y = (a->anchor[1] - b->anchor[1]) + (a->offset[1] - b->offset[1]);
    return x * x + y * y;
}

bool xgi_find_coupling(xgi_arena *arena, const xgi_form *form, const xgi_mesh *mesh, xgi_sample *sample) {
    const xgi_domain *domain = form->problem->domain;
    const xgi_rule *rule = &sample->rule;
    const size_t count = rule->count;
    if (count > MAX_COUPLED_POINTS)
        return XGI_FAIL(arena->error, "xg_solve: a fractional norm needs %zu points, but the limit is %d", count,
                        MAX_COUPLED_POINTS);
    double *matrix = sample->coupling = XGI_NEW(arena, double, count *count);
    size_t *pieces = XGI_NEW(arena, size_t, count);
    if (!matrix || !pieces)
        return false;
    const bool across = couples_across_corners(domain, sample->group);
    for (size_t k = 0; !across && k < mesh->count; k++)
        for (size_t p = rule->first[k], piece = piece_of(domain, mesh->cells[k].part); p < rule->first[k + 1]; p++)
            pieces[p] = piece;
    const double twice_c = (form->plain ? 1 : form->system->length) / M_PI;
    for (size_t q = 0; q < count; q++) {
        matrix[q * count + q] = 1;
        for (size_t p = 0; p < q; p++) {
            const double kernel =
                pieces[p] == pieces[q] ? twice_c / squared_distance(&rule->places[p], &rule->places[q]) : 0;
            matrix[q * count + p] = -kernel * sqrt(rule->weights[p] * rule->weights[q]);
            matrix[p * count + p] += kernel * rule->weights[q];
            matrix[q * count + q] += kernel * rule->weights[p];
        }
    }
    const lapack_int status = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (lapack_int)count, matrix, (lapack_int)count);
    return status == 0 ||
           XGI_FAIL(arena->error, "xg_solve: the Cholesky factor of a fractional norm failed with status %d",
                    (int)status);
}
