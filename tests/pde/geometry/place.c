/* Locating points, and the angles about vertices. */
#include "pde/geometry/audit.h"

#include <stdlib.h>

static void points_level_with_vertices(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    const shape s = gallery(L_SHAPE);
    const xgi_domain *domain = build_shape(&arena, &s);
    for (int i = -6; i <= 6; i++)
        for (int j = -6; j <= 6; j++) {
            const bool closed = abs(i) <= 4 && abs(j) <= 4 && (i <= 0 || j >= 0);
            const bool open = abs(i) < 4 && abs(j) < 4 && (i < 0 || j > 0);
            xgi_place place;
            assert_int_equal(locate(domain, (i + I * j) / 4.0, &place), closed);
            if (closed)
                assert_near(cabs(normal_at(&place)), open ? 0 : 1, 0);
        }
    xgi_place place;
    assert_false(locate(domain, NAN, &place));
    assert_false(locate(domain, -INFINITY, &place));
    assert_false(locate(domain, 0.5 - 1e-13 * I, &place));
    assert_true(locate(domain, 0.5 - 1e-16 * I, &place));
    assert_near(xgi_domain_distance(domain, (const double[]){-0.3, 0.4}), -0.5, 1e-15);
    assert_near(xgi_domain_distance(domain, (const double[]){4, 5}), 5, 1e-15);
    xgi_arena_clear(&arena);
}

/* The vertices at the mouth of a slit coincide, and either may be found. */
static bool leaves_a_vertex(const xgi_domain *domain, const xgi_place *place) {
    for (size_t v = 0; v < domain->vertex_count; v++)
        if (seen_from(place, domain->vertices[v].at) == 0 &&
            cabs(normal_at(place) + I * vector(domain->vertices[v].direction)) < 1e-15)
            return true;
    return false;
}

static void vertices_anchor_their_surroundings(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    for (size_t k = 0; k < (size_t)GALLERY_SIZE * VARIANTS; k++) {
        const shape s = gallery_variant(k / VARIANTS, k % VARIANTS);
        const xgi_domain *domain = build_shape(&arena, &s);
        for (size_t v = 0; v < domain->vertex_count; v++) {
            const xgi_vertex *vertex = &domain->vertices[v];
            xgi_place place;
            assert_true(locate(domain, s.points[v], &place));
            assert_true(leaves_a_vertex(domain, &place));
            const xgi_place near = xgi_vertex_place(domain, v, 1e-4 * vertex->reach, 0.4 * vertex->opening);
            assert_true(locate(domain, vector(near.anchor) + vector(near.offset), &place));
            assert_true(vector(place.anchor) == s.points[v] && normal_at(&place) == 0);
        }
        xgi_arena_clear(&arena);
    }
}

static const double *branches_of(xgi_arena *arena, const xgi_domain *domain, size_t vertex) {
    double *branches = XGI_NEW(arena, double, domain->tile_count);
    assert_true(xgi_vertex_branches(domain, vertex, branches, arena->error));
    return branches;
}

static void the_faces_of_a_slit_are_a_full_turn_apart(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    const shape s = gallery(SLIT);
    const xgi_domain *domain = build_shape(&arena, &s);
    const double *branches = branches_of(&arena, domain, 0);
    for (int power = 0; power < 60; power++) {
        const double x = 0.9 * pow(10, -power);
        xgi_place places[] = {xgi_edge_place(domain, 0, x),
                              xgi_vertex_place(domain, 0, x, 0),
                              {.tile = 0},
                              xgi_edge_place(domain, 6, 1 - fmax(x, 1e-15)),
                              xgi_vertex_place(domain, 0, x, 2 * M_PI),
                              {.tile = 0}};
        assert_true(locate(domain, x + 1e-20 * x * I, &places[2]) && locate(domain, x - 1e-20 * x * I, &places[5]));
        for (size_t k = 0; k < 6; k++) {
            assert_near(angle_at(domain, 0, branches, &places[k]), k < 3 ? 0 : 2 * M_PI, 2e-15);
            assert_near(places[k].normal[1], k < 3 ? -1 : 1, 0);
        }
    }
    xgi_arena_clear(&arena);
}

/* Walks once along a loop in small steps, and returns the range of the angle about a vertex, which must not jump. */
static double range_along(xgi_arena *arena, const xgi_domain *domain, size_t vertex, size_t start) {
    const double *branches = branches_of(arena, domain, vertex);
    double low = INFINITY, high = -INFINITY, before = NAN;
    size_t v = start;
    do {
        const size_t edge = domain->vertices[v].leaving;
        for (int k = 0; k < 100; k++) {
            const xgi_place place = xgi_edge_place(domain, edge, (k + 0.5) / 100);
            const double angle = angle_at(domain, vertex, branches, &place);
            assert_false(fabs(angle - before) > 0.3);
            low = fmin(low, angle);
            high = fmax(high, angle);
            before = angle;
        }
        v = domain->edges[edge].to;
    } while (v != start);
    return high - low;
}

static void angles_continue_through_a_spiral_and_around_holes(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    for (size_t variant = 0; variant < VARIANTS; variant++) {
        const shape coil = gallery_variant(SPIRAL, variant), frame = gallery_variant(SQUARE_HOLE, variant);
        assert_below(4.5 * M_PI, range_along(&arena, build_shape(&arena, &coil), 0, 0));
        const xgi_domain *domain = build_shape(&arena, &frame);
        assert_below(range_along(&arena, domain, 0, 4), M_PI / 2);
        assert_below(range_along(&arena, domain, 5, 0), M_PI / 2);
        assert_near(range_along(&arena, domain, 5, 5), 1.5 * M_PI, 0.02);
    }
    xgi_arena_clear(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(points_level_with_vertices),
                                       cmocka_unit_test(vertices_anchor_their_surroundings),
                                       cmocka_unit_test(the_faces_of_a_slit_are_a_full_turn_apart),
                                       cmocka_unit_test(angles_continue_through_a_spiral_and_around_holes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
