/* Every shape of the gallery in every position, and random shapes, pass the audits. */
#include "pde/geometry/audit.h"

static void audit(xgi_arena *arena, const xgi_domain *domain, const shape *s, xgi_random *random) {
    unsigned layers[SHAPE_VERTICES];
    for (size_t v = 0; v < domain->vertex_count; v++)
        layers[v] = (unsigned)xgi_random_uniform(random, 0, 3);
    audit_divergence(arena, domain, NULL);
    audit_divergence(arena, domain, layers);
    audit_locate(domain, s, random, 300);
    for (size_t v = 0; v < domain->vertex_count; v += 1 + domain->vertex_count / 12)
        audit_branches(arena, domain, v);
    xgi_arena_clear(arena);
}

static void gallery_in_any_position(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    xgi_random random = {1};
    for (size_t k = 0; k < (size_t)GALLERY_SIZE * VARIANTS; k++) {
        const shape s = gallery_variant(k / VARIANTS, k % VARIANTS);
        const xgi_domain *domain = build_shape(&arena, &s);
        assert_near(domain->measure, s.area, 4 * rounding_of(domain) * domain->diameter * domain->boundary_measure);
        audit(&arena, domain, &s, &random);
    }
}

static void random_polygons(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    xgi_random random = {2};
    for (size_t k = 0; k < 60; k++) {
        const shape s = k % 2 ? random_star(&random, 3 + k / 2, 0) : random_tour(&random, 3 + k / 2);
        audit(&arena, build_shape(&arena, &s), &s, &random);
    }
}

static void hundreds_of_vertices(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    xgi_random random = {3};
    const shape shapes[] = {regular_polygon(400), random_tour(&random, 300)};
    for (size_t k = 0; k < 2; k++)
        audit(&arena, build_shape(&arena, &shapes[k]), &shapes[k], &random);
}

static void features_of_very_different_sizes(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    xgi_random random = {5};
    const shape shapes[] = {
        {"short edge at a concave arc", 1, {5}, {0, 1e-5, 4 + 3 * I, 4 * I, -1 + 3 * I}, {0, 0, 0, 0, -M_PI / 2}, 0},
        {"short edge in a spike", 1, {4}, {0, 1e-5 * (1 + I), 4 + 4 * I, 4 * I}, {0, 0, 0, -1}, 0},
        {"pinhole", 2, {3, 5}, {-1 - I, 1 - I, I, -1e-6, 1e-6}, {0, 0, 0, M_PI, M_PI}, 0},
        {"neck", 1, {5}, {0, 4, 4 + 4 * I, 2 + 1e-6 * I, 4 * I}, .area = 0},
        {"ribbon", 1, {4}, {0, 1e5, 1e5 + I, I}, .area = 0}};
    for (size_t k = 0; k < sizeof shapes / sizeof *shapes; k++)
        audit(&arena, build_shape(&arena, &shapes[k]), &shapes[k], &random);
}

/* Whether fine polylines along the edges cross. */
static bool polyline_crosses(const shape *s) {
    enum { STEPS = 64 };
    const size_t count = s->ends[0] * STEPS;
    double complex z[8 * STEPS + 1];
    for (size_t k = 0; k <= count; k++) {
        const size_t edge = k / STEPS % s->ends[0];
        const double complex a = s->points[edge], b = s->points[(edge + 1) % s->ends[0]], turn = I * s->sweeps[edge];
        const double fraction = (1 - cos(M_PI * (double)(k % STEPS) / STEPS)) / 2;
        z[k] = a + (b - a) * (cexp(turn * fraction) - 1) / (cexp(turn) - 1);
    }
    for (size_t i = 0; i < count; i++)
        for (size_t j = i + 2; j < count - (i == 0); j++) {
            const double complex p = conj(z[i + 1] - z[i]), q = conj(z[j + 1] - z[j]);
            if (cimag(p * (z[j] - z[i])) * cimag(p * (z[j + 1] - z[i])) < 0 &&
                cimag(q * (z[i] - z[j])) * cimag(q * (z[i + 1] - z[j])) < 0)
                return true;
        }
    return false;
}

static void random_arcs_are_tiled_unless_they_cross(void **state) {
    (void)state;
    xgi_random random = {4};
    size_t accepted = 0;
    for (size_t k = 0; k < 150; k++) {
        xgi_arena arena = {.error = &(xgi_error){0}};
        const shape s = random_star(&random, 2 + k % 7, k % 2 ? 2 : 5);
        const xgi_domain *domain = try_shape(&arena, &s);
        assert_int_equal(domain == NULL, polyline_crosses(&s));
        if (domain)
            audit(&arena, domain, &s, &random);
        else
            assert_mentions(arena.error->message, "crosses itself");
        accepted += domain != NULL;
        xgi_arena_clear(&arena);
    }
    assert_in_range(accepted, 50, 130);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(gallery_in_any_position), cmocka_unit_test(random_polygons),
                                       cmocka_unit_test(hundreds_of_vertices),
                                       cmocka_unit_test(features_of_very_different_sizes),
                                       cmocka_unit_test(random_arcs_are_tiled_unless_they_cross)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
