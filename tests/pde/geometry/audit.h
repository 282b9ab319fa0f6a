/* Properties that every plane domain has, checked by formulas that the library does not use. */
#ifndef XGNN_TESTS_AUDIT_H
#define XGNN_TESTS_AUDIT_H

#include "pde/geometry/shapes.h"

/* The divergence theorem for the field (x^3 y^2 + x, x y^4), with x and y scaled to the domain. */
static inline void audit_divergence(xgi_arena *arena, const xgi_domain *domain, const unsigned *layers) {
    const xgi_rule inside = rule_on(arena, domain, XGI_INSIDE, layers, 11);
    long double area = 0, divergence = 0, flux = 0;
    for (size_t k = 0; k < inside.count; k++) {
        const double complex z = seen_from(&inside.places[k], domain->low) / domain->diameter;
        const double x = creal(z), y = cimag(z);
        assert_true(inside.weights[k] > 0);
        area += inside.weights[k];
        divergence += inside.weights[k] * (3 * x * x * y * y + 1 + 4 * x * y * y * y) / domain->diameter;
    }
    for (size_t edge = 0; edge < domain->edge_count; edge++) {
        const xgi_rule rule = rule_on(arena, domain, edge, layers, 32);
        for (size_t k = 0; k < rule.count; k++) {
            const double complex z = seen_from(&rule.places[k], domain->low) / domain->diameter;
            const double complex normal = normal_at(&rule.places[k]);
            const double x = creal(z), y = cimag(z);
            flux += rule.weights[k] * ((x * x * x * y * y + x) * creal(normal) + x * y * y * y * y * cimag(normal));
        }
    }
    assert_near((double)area, domain->measure, 2e-15 * domain->boundary_measure * domain->diameter);
    assert_near((double)divergence, (double)flux, 2e-15 * domain->boundary_measure);
}

/* The parity of a ray's crossings with the chords, and of the circular segments that hold the point. */
static inline bool encloses(const shape *s, double complex z) {
    bool inside = false;
    for (size_t l = 0; l < s->loop_count; l++)
        for (size_t k = loop_start(s, l); k < s->ends[l]; k++) {
            const double complex a = s->points[k] - z, b = s->points[k + 1 < s->ends[l] ? k + 1 : loop_start(s, l)] - z;
            const double left = cimag(conj(a) * b), sweep = s->sweeps[k];
            inside ^= (cimag(a) > 0) != (cimag(b) > 0) && (left > 0) == (cimag(b) > 0);
            if (sweep == 0)
                continue;
            const double complex centre = (a + b) / 2 + I * (b - a) / (2 * tan(sweep / 2));
            inside ^= left * sweep < 0 && cabs(centre) < cabs(a - centre);
        }
    return inside;
}

static inline bool locate(const xgi_domain *domain, double complex z, xgi_place *place) {
    return xgi_domain_locate(domain, (const double[]){creal(z), cimag(z)}, place);
}

/* Random points are classed rightly, and points of the boundary are inside and have its normal. */
static inline void audit_locate(const xgi_domain *domain, const shape *s, xgi_random *random, size_t count) {
    const double complex low = vector(domain->low), extent = vector(domain->high) - low;
    xgi_place place;
    for (size_t k = 0; k < count; k++) {
        double complex z = low + creal(extent) * xgi_random_uniform(random, -0.1, 1.1);
        z += I * cimag(extent) * xgi_random_uniform(random, -0.1, 1.1);
        assert_int_equal(locate(domain, z, &place), encloses(s, z));
    }
    for (size_t k = 0; k < 4 * domain->edge_count; k++) {
        const xgi_place exact = xgi_edge_place(domain, k / 4, xgi_random_uniform(random, 0, 1));
        assert_true(locate(domain, vector(exact.anchor) + vector(exact.offset), &place));
        /* On a slit, the normal of either face will do. */
        const double complex ratio = normal_at(&place) / normal_at(&exact);
        assert_near(cabs(ratio * ratio - 1), 0, 1e4 * rounding_of(domain));
    }
}

/* The angle about a vertex runs from 0 to the opening close by, and does not jump over any side of a tile. */
static inline void audit_branches(xgi_arena *arena, const xgi_domain *domain, size_t v) {
    const xgi_vertex *vertex = &domain->vertices[v];
    double *branches = XGI_NEW(arena, double, domain->tile_count);
    assert_true(xgi_vertex_branches(domain, v, branches, arena->error));
    for (size_t k = 0; k <= 4; k++) {
        const double angle = vertex->opening * (double)k / 4;
        const xgi_place place = xgi_vertex_place(domain, v, 1e-30 * vertex->reach, angle);
        assert_near(angle_at(domain, v, branches, &place), angle, 1e-14);
        const xgi_edge *leaving = &domain->edges[vertex->leaving], *arriving = &domain->edges[vertex->arriving];
        const xgi_place far = xgi_vertex_place(domain, v, 0.99 * vertex->reach, angle);
        if (leaving->loop == 0 && leaving->sweep == 0 && arriving->sweep == 0)
            assert_near(angle_at(domain, v, branches, &far), angle, 1e-14);
    }
    xgi_mesh mesh;
    assert_true(xgi_mesh_cover(arena, domain, XGI_INSIDE, INFINITY, NULL, &mesh));
    for (size_t k = 0; k < 4 * mesh.count; k++) {
        const double across = k % 2 ? 1 - 1e-4 : 1e-4;
        const double inner[] = {k % 4 < 2 ? across : 0.5, k % 4 < 2 ? 0.5 : across};
        const double outer[] = {0.5 + 1.0004 * (inner[0] - 0.5), 0.5 + 1.0004 * (inner[1] - 0.5)};
        const xgi_place here = xgi_cell_place(domain, &mesh.cells[k / 4], inner);
        const xgi_place beyond = xgi_cell_place(domain, &mesh.cells[k / 4], outer);
        const double complex z = vector(here.anchor) + vector(here.offset);
        const double step = cabs(seen_from(&beyond, here.anchor) - vector(here.offset));
        xgi_place there;
        assert_below(fabs(angle_at(domain, v, branches, &here) - branches[here.tile]), 0.95 * M_PI);
        if (xgi_domain_distance(domain, (const double[]){creal(z), cimag(z)}) > -3 * step)
            continue;
        assert_true(locate(domain, vector(beyond.anchor) + vector(beyond.offset), &there));
        assert_near(angle_at(domain, v, branches, &there), angle_at(domain, v, branches, &here), 1);
    }
}

#endif
