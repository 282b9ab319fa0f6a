/* What a plane domain says of its vertices, edges and holes. */
#include "pde/geometry/shapes.h"

static void l_shape_in_both_orientations(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    for (size_t reversed = 0; reversed < 2; reversed++) {
        const shape s = gallery_variant(L_SHAPE, reversed);
        const xgi_domain *domain = build_shape(&arena, &s);
        const xgi_vertex *corner = &domain->vertices[0];
        assert_near(corner->opening, 1.5 * M_PI, 0);
        assert_near(corner->reach, 1, 0);
        assert_near(cabs(vector(corner->direction) - 1), 0, 0);
        assert_int_equal(corner->leaving, reversed ? 5 : 0);
        assert_int_equal(corner->arriving, reversed ? 0 : 5);
        assert_int_equal(domain->edges[1].from, reversed ? 2 : 1);
        assert_int_equal(domain->edges[1].to, reversed ? 1 : 2);
        assert_near(domain->edges[2].measure, 2, 0);
        assert_near(domain->vertices[3].reach, sqrt(2), 1e-15);
        assert_near(domain->boundary_measure, 8, 0);
        assert_near(domain->diameter, sqrt(8), 1e-15);
    }
    xgi_arena_clear(&arena);
}

static void compare_vertices(const xgi_domain *a, const xgi_domain *b, size_t v, size_t w) {
    const double tolerance = 1e3 * rounding_of(b);
    const xgi_vertex *original = &a->vertices[v], *moved = &b->vertices[w];
    const bool exact = original->opening == M_PI || original->opening == 2 * M_PI;
    assert_near(moved->opening, original->opening, exact ? 0 : tolerance);
    assert_near(moved->reach / b->diameter, original->reach / a->diameter, tolerance);
    assert_int_equal(moved->smooth, original->smooth);
}

static void vertices_do_not_depend_on_position(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    for (size_t k = 0; k < (size_t)GALLERY_SIZE * VARIANTS; k++) {
        const shape s = gallery(k / VARIANTS), moved = gallery_variant(k / VARIANTS, k % VARIANTS);
        const xgi_domain *a = build_shape(&arena, &s), *b = build_shape(&arena, &moved);
        for (size_t l = 0; l < s.loop_count; l++)
            for (size_t start = loop_start(&s, l), count = s.ends[l] - start, i = 0; i < count; i++)
                compare_vertices(a, b, start + i, start + (k % VARIANTS % 2 ? (count - i) % count : i));
        xgi_arena_clear(&arena);
    }
}

static void straight_angles_are_smooth_only_with_equal_curvature(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    const shape s = {"keystone", 1, {5}, {-I, 1 - I, 2 - I, 3, 2 + I}, {0, 0, M_PI / 2, M_PI / 2, 0}, 0};
    const xgi_domain *domain = build_shape(&arena, &s);
    for (size_t v = 0; v < 5; v++) {
        assert_int_equal(domain->vertices[v].opening == M_PI, v >= 1 && v <= 3);
        assert_int_equal(domain->vertices[v].smooth, v == 1 || v == 3);
    }
    xgi_arena_clear(&arena);
}

static void a_closing_vertex_is_dropped(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    shape s = {"closed", 2, {5, 9}, {0, 4, 4 + 4 * I, 4 * I, 1e-16, 1 + I, 2 + I, 1 + 2 * I, 1 + I}, .area = 15.5};
    const xgi_domain *domain = build_shape(&arena, &s);
    assert_int_equal(domain->vertex_count, 7);
    assert_int_equal(domain->edges[4].loop, 1);
    assert_near(cabs(vector(domain->vertices[4].at) - (1 + I)), 0, 0);
    assert_near(domain->measure, s.area, 0);
    xgi_arena_clear(&arena);
}

static void a_slit_has_a_full_turn_and_hides_its_other_face(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    shape s = gallery(SLIT);
    s.points[6] += 2e-16 * (1 + I);
    s.points[5] = 1 - 0.125 * I;
    const xgi_domain *domain = build_shape(&arena, &s);
    assert_near(domain->vertices[0].opening, 2 * M_PI, 0);
    assert_false(domain->vertices[0].smooth);
    assert_near(domain->vertices[1].reach, 1, 1e-15);
    assert_near(domain->vertices[6].reach, 0.125, 1e-15);
    const xgi_place upper = xgi_edge_place(domain, 0, 0.5), lower = xgi_edge_place(domain, 6, 0.5);
    assert_int_not_equal(upper.tile, lower.tile);
    assert_near(upper.normal[1], -1, 1e-15);
    assert_near(lower.normal[1], 1, 1e-15);
    xgi_arena_clear(&arena);
}

static void arcs_count_in_the_box_and_the_diameter(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    const shape s = {"nearly a disc", 1, {2}, {cexp(0.4 * I), cexp(0.3 * I)}, {2 * M_PI - 0.1, 0}, 0};
    const xgi_domain *domain = build_shape(&arena, &s);
    assert_near(cabs(vector(domain->low) + 1 + I) + cabs(vector(domain->high) - 1 - I), 0, 1e-13);
    assert_near(domain->diameter, 2, 1e-13);
    assert_near(domain->measure, M_PI - (0.1 - sin(0.1)) / 2, 1e-13);
    xgi_arena_clear(&arena);
}

static void hole_centres_are_deep(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    /* The largest circles in an L, a circle, a half disc, a long rectangle and a crescent. */
    const shape holes[] = {gallery(L_SHAPE),
                           gallery(DISC),
                           gallery(HALF_DISC),
                           {"bar", 1, {4}, {-2, 2, 2 + 2e-4 * I, -2 + 2e-4 * I}, .area = 0},
                           {"crescent", 1, {2}, {1, -1}, {M_PI, -M_PI / 2}, 0}};
    const double radii[] = {2 - sqrt(2), 1, 0.5, 1e-4, 1 - sqrt(0.5)};
    for (size_t k = 0; k < sizeof radii / sizeof *radii; k++) {
        shape s = {holes[k].name, 2, {2, 2 + holes[k].ends[0]}, {4, -4}, {M_PI, M_PI}, 0};
        memcpy(s.points + 2, holes[k].points, holes[k].ends[0] * sizeof *s.points);
        memcpy(s.sweeps + 2, holes[k].sweeps, holes[k].ends[0] * sizeof *s.sweeps);
        const xgi_domain *domain = build_shape(&arena, &s);
        assert_near(xgi_domain_distance(domain, domain->hole_centres), radii[k], 0.05 * radii[k]);
    }
    xgi_arena_clear(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(l_shape_in_both_orientations),
                                       cmocka_unit_test(vertices_do_not_depend_on_position),
                                       cmocka_unit_test(straight_angles_are_smooth_only_with_equal_curvature),
                                       cmocka_unit_test(a_closing_vertex_is_dropped),
                                       cmocka_unit_test(a_slit_has_a_full_turn_and_hides_its_other_face),
                                       cmocka_unit_test(arcs_count_in_the_box_and_the_diameter),
                                       cmocka_unit_test(hole_centres_are_deep)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
