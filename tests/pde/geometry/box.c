/* Intervals and boxes. */
#include "pde/geometry/shapes.h"

static void an_interval_has_two_ends(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    const xgi_domain *domain = xgi_domain_box(&arena, 1, &(double){2}, &(double){5}, "interval");
    assert_near(domain->boundary_measure, 2, 0);
    xgi_mesh mesh;
    xgi_cell children[8];
    for (size_t end = 0; end < 2; end++) {
        const xgi_rule rule = rule_on(&arena, domain, end, NULL, 7);
        assert_int_equal(rule.count, 1);
        assert_near(rule.weights[0], 1, 0);
        assert_near(rule.places[0].anchor[0] + rule.places[0].offset[0], end ? 5 : 2, 0);
        assert_near(rule.places[0].normal[0], end ? 1 : -1, 0);
        assert_true(xgi_mesh_cover(&arena, domain, end, 0.1, NULL, &mesh));
        assert_int_equal(xgi_cell_split(domain, mesh.cells, children), 0);
    }
    /* More points than the highest Gauss order, on one cell and on several. */
    for (size_t k = 0; k < 2; k++) {
        xgi_rule rule;
        assert_true(xgi_mesh_cover(&arena, domain, XGI_INSIDE, k ? 0.7 : 3, NULL, &mesh));
        assert_true(xgi_rule_new(&arena, domain, &mesh, 1, 400, &rule));
        double sum = 0;
        for (size_t i = 0; i < rule.count; i++)
            sum += rule.weights[i] * cos(300 * (rule.places[i].anchor[0] + rule.places[i].offset[0]));
        assert_near(sum, (sin(1500) - sin(600)) / 300, 1e-13);
    }
    xgi_arena_clear(&arena);
}

/* The integral of x y^2 z^3, times a component of the normal on a face, over the children of each cell. */
static double moment(xgi_arena *arena, const xgi_domain *domain, size_t part) {
    xgi_mesh mesh;
    assert_true(xgi_mesh_cover(arena, domain, part, 1.3, NULL, &mesh));
    double sum = 0;
    for (size_t k = 0; k < mesh.count; k++) {
        xgi_cell children[8];
        xgi_rule rule;
        const xgi_mesh split = {xgi_cell_split(domain, &mesh.cells[k], children), children};
        assert_true(xgi_rule_new(arena, domain, &split, 2, 0, &rule));
        for (size_t i = 0; i < rule.count; i++) {
            double term = rule.weights[i] * (part == XGI_INSIDE ? 1 : rule.places[i].normal[part / 2]);
            for (size_t axis = 0; axis < 3; axis++)
                term *= pow(rule.places[i].anchor[axis] + rule.places[i].offset[axis], (double)axis + 1);
            sum += term;
        }
    }
    return sum;
}

static void a_box_has_exact_moments(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    const xgi_domain *domain = xgi_domain_box(&arena, 3, (const double[]){1, 0, -1}, (const double[]){2, 3, 3}, "box");
    assert_near(domain->measure, 12, 0);
    assert_near(domain->boundary_measure, 38, 0);
    assert_near(domain->diameter, sqrt(26), 1e-15);
    assert_near(moment(&arena, domain, XGI_INSIDE), 1.5 * 9 * 20, 1e-12);
    const double fluxes[] = {-9 * 20, 2 * 9 * 20, 0, 1.5 * 9 * 20, 1.5 * 9, 1.5 * 9 * 27};
    for (size_t face = 0; face < 6; face++)
        assert_near(moment(&arena, domain, face), fluxes[face], 1e-12);

    xgi_place place;
    assert_true(xgi_domain_locate(domain, (const double[]){1.5, 3, 0}, &place));
    assert_true(place.normal[0] == 0 && place.normal[1] == 1 && place.normal[2] == 0);
    assert_false(xgi_domain_locate(domain, (const double[]){1.5, 1, 3.001}, &place));
    assert_false(xgi_domain_locate(domain, (const double[]){1.5, NAN, 0}, &place));
    assert_near(xgi_domain_distance(domain, (const double[]){1.25, 1, 0}), -0.25, 0);
    assert_near(xgi_domain_distance(domain, (const double[]){5, 7, 0}), 5, 0);
    xgi_arena_clear(&arena);
}

static void a_plane_box_is_a_polygon(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    const xgi_domain *domain = xgi_domain_box(&arena, 2, (const double[]){0, 0}, (const double[]){2, 1}, "box");
    assert_int_equal(domain->vertex_count, 4);
    assert_int_equal(domain->tile_count, 1);
    assert_near(xgi_edge_place(domain, 1, 0.5).normal[0], 1, 0);
    xgi_arena_clear(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(an_interval_has_two_ends),
                                       cmocka_unit_test(a_box_has_exact_moments),
                                       cmocka_unit_test(a_plane_box_is_a_polygon)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
