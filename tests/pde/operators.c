/* Operators, normals and polar coordinates, against formulas worked by hand. */
#include "support/problems.h"

#include "pde/model/places.h"

static void assert_values(xg_problem *problem, xg_expr f, const double *point, size_t count, const double *expected) {
    xgi_place place;
    double values[9];
    assert_null(xg_problem_error(problem));
    assert_int_equal(xgi_entry_count(f), count);
    assert_true(xgi_domain_locate(problem->domain, point, &place));
    assert_true(xgi_evaluate_once(problem, 1, &f, 1, &place, values));
    for (size_t k = 0; k < count; k++)
        assert_near(values[k], expected[k], 1e-13);
}

static void in_the_plane(void **state) {
    (void)state;
    const plane self = plane_on(4, AT(0, 0, 4, 0, 4, 4, 0, 4));
    const xg_expr f = xg_mul(xg_mul(self.x, self.x), self.y), v = pair(f, xg_mul(self.x, xg_mul(self.y, self.y)));
    const double *at = AT(2, 3);
    assert_values(self.problem, xg_gradient(f), at, 2, AT(12, 4));
    assert_values(self.problem, xg_gradient(v), at, 4, AT(12, 4, 9, 12));
    assert_values(self.problem, xg_divergence(v), at, 1, AT(24));
    assert_values(self.problem, xg_laplacian(v), at, 2, AT(6, 4));
    assert_values(self.problem, xg_divergence(xg_gradient(v)), at, 2, AT(6, 4));
    assert_values(self.problem, xg_curl(f), at, 2, AT(4, -12));
    assert_values(self.problem, xg_curl(v), at, 1, AT(5));
    assert_values(self.problem, xg_normal_derivative(f), AT(2, 0), 1, AT(-4));
    assert_values(self.problem, xg_tangential_derivative(f), AT(4, 1), 1, AT(16));
    xg_problem_free(self.problem);
}

static void in_space(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(3);
    xg_box(problem, AT(0, 0, 0), AT(4, 4, 4));
    const xg_expr x = xg_coordinate(problem, 0), y = xg_coordinate(problem, 1), z = xg_coordinate(problem, 2);
    const xg_expr v = xg_vector(3, (xg_expr[]){xg_mul(y, y), xg_mul(z, z), xg_mul(x, x)});
    assert_values(problem, xg_curl(v), AT(1, 2, 3), 3, AT(-6, -2, -4));
    assert_values(problem, xg_laplacian(v), AT(1, 2, 3), 3, AT(2, 2, 2));
    assert_values(problem, xg_normal(problem), AT(1, 0, 3), 3, AT(0, -1, 0));
    xg_problem_free(problem);
}

/* Along a circle of radius 2 the normal turns, and x = 2 cos(s / 2). */
static void on_an_arc(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(2);
    xg_disc(problem, AT(0, 0), 2);
    const xg_expr x = xg_coordinate(problem, 0);
    assert_values(problem, xg_normal(problem), AT(1.2, 1.6), 2, AT(0.6, 0.8));
    assert_values(problem, xg_tangential_derivative(xg_tangential_derivative(x)), AT(1.2, 1.6), 1, AT(-0.3));
    xg_problem_free(problem);
}

static void polar_coordinates_in_either_orientation(void **state) {
    (void)state;
    const double *shapes[] = {lshape_vertices, AT(-1, 0, -1, 1, 1, 1, 1, -1, 0, -1, 0, 0)};
    for (size_t k = 0; k < 2; k++) {
        const plane self = plane_on(6, shapes[k]);
        const xg_corner corner = xg_corner_at(self.domain, AT(0, 0));
        const xg_expr polar = pair(xg_radius(corner), xg_angle(corner));
        assert_near(xg_corner_opening(corner), 1.5 * M_PI, 1e-15);
        assert_values(self.problem, polar, AT(0, -0.5), 2, AT(0.5, 0));
        assert_values(self.problem, polar, AT(0.5, 0.5), 2, AT(sqrt(0.5), 0.75 * M_PI));
        assert_values(self.problem, polar, AT(-0.25, 0), 2, AT(0.25, 1.5 * M_PI));
        assert_values(self.problem, xg_laplacian(wedge_mode(corner, xg_const(0.7))), AT(0.3, 0.8), 1, AT(0));
        xg_problem_free(self.problem);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(in_the_plane), cmocka_unit_test(in_space),
                                       cmocka_unit_test(on_an_arc),
                                       cmocka_unit_test(polar_coordinates_in_either_orientation)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
