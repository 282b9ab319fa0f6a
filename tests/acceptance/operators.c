/* Operators and conditions beyond those of the gallery, each declared as it is written on paper. */
#include "acceptance.h"

static void poisson_as_a_first_order_system(void **state) {
    (void)state;
    const plane self = plane_on(6, lshape_vertices);
    const xg_expr flux = xg_vector_unknown(self.problem, "flux");
    xg_equation(self.domain, flux, xg_neg(xg_gradient(self.u)));
    xg_equation(self.domain, xg_divergence(flux), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    xg_solution *solution = converge(self.problem, 1e-9);
    assert_below(lshape_error(solution, self.u), 1e-9);
    finish(self.problem, solution);
}

/* Both conditions are on u and none is on its Laplacian, so only the boundary couples the principal parts. */
static void clamped_plate_as_two_equations(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    const xg_expr curvature = xg_unknown(self.problem, "curvature");
    xg_equation(self.domain, xg_laplacian(self.u), curvature);
    xg_equation(self.domain, xg_laplacian(curvature), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    xg_equation(xg_boundary(self.domain), xg_normal_derivative(self.u), xg_const(0));
    xg_solution *solution = converge(self.problem, 1e-8);
    assert_near(xg_solution_value(solution, self.u, AT(0.5, 0.5)) / 0.001265319087, 1, 1e-8);
    finish(self.problem, solution);
}

/* Of a plate with Poisson's ratio 0.3. */
static xg_expr moments(xg_expr w) {
    return xg_add(xg_scale(0.7, xg_gradient(xg_gradient(w))), xg_mul(xg_scale(0.3, xg_laplacian(w)), xg_identity(2)));
}

/* Against Navier's double series. */
static void simply_supported_plate(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    const xg_expr n = xg_normal(self.problem);
    xg_equation(self.domain, xg_laplacian(xg_laplacian(self.u)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    xg_equation(xg_boundary(self.domain), xg_dot(n, xg_dot(moments(self.u), n)), xg_const(0));
    double series = 0;
    for (int i = 1; i < 400; i += 2)
        for (int j = 1; j < 400; j += 2)
            series += ((i + j) % 4 == 2 ? 16 : -16) / (pow(M_PI, 6) * i * j * pow(i * i + j * j, 2));
    xg_solution *solution = converge(self.problem, 1e-8);
    assert_near(xg_solution_value(solution, self.u, AT(0.5, 0.5)) / series, 1, 1e-8);
    finish(self.problem, solution);
}

/* Three free edges, with Kirchhoff's shear and no force at the free corners. Energy equals the work of the load. */
static void cantilever_plate(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    const xg_region free_edges = xg_edges(self.domain, 0, 3), clamp = xg_edge(self.domain, 3);
    const xg_expr w = self.u, n = xg_normal(self.problem), on_edge = xg_dot(moments(w), n);
    const xg_expr twist = xg_tangential_derivative(xg_dot(xg_tangent(self.problem), on_edge));
    xg_equation(self.domain, xg_laplacian(xg_laplacian(w)), xg_const(1));
    xg_equation(clamp, w, xg_const(0));
    xg_equation(clamp, xg_normal_derivative(w), xg_const(0));
    xg_equation(free_edges, xg_dot(n, on_edge), xg_const(0));
    xg_equation(free_edges, xg_add(xg_normal_derivative(xg_laplacian(w)), twist), xg_const(0));
    xg_equation(xg_point(self.domain, AT(1, 0)), xg_entry(moments(w), 0, 1), xg_const(0));
    xg_equation(xg_point(self.domain, AT(1, 1)), xg_entry(moments(w), 0, 1), xg_const(0));
    xg_solution *solution = converge(self.problem, 1e-7);
    const xg_expr density = xg_sum(xg_mul(moments(w), xg_gradient(xg_gradient(w))));
    const double energy = xg_solution_integral(solution, self.domain, density);
    assert_near(energy / xg_solution_integral(solution, self.domain, w), 1, 1e-7);
    finish(self.problem, solution);
}

/* On the unit disc, with data that jump within both edges: u = 1/2 + arg((1 + i z) / (1 - i z)) / pi. */
static void data_jump_within_edges(void **state) {
    (void)state;
    xg_problem *problem = xg_problem_new(2);
    const plane self = {problem, xg_disc(problem, AT(0, 0), 1), xg_unknown(problem, "u"), xg_coordinate(problem, 0),
                        xg_coordinate(problem, 1)};
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_boundary(self.domain), self.u, xg_less(xg_const(0), self.x));
    const xg_expr inside = xg_sub(xg_const(1), xg_add(xg_mul(self.x, self.x), xg_mul(self.y, self.y)));
    assert_solves_to(self, xg_add(xg_const(0.5), xg_scale(M_1_PI, xg_atan2(xg_scale(2, self.x), inside))), 1, 1e-7);
}

/* Scherk's surface, log(cos y / cos x). */
static void minimal_surface(void **state) {
    (void)state;
    const plane self = plane_on(4, AT(-1, -1, 1, -1, 1, 1, -1, 1));
    const xg_expr slope = xg_gradient(self.u), exact = xg_log(xg_div(xg_cos(self.y), xg_cos(self.x)));
    const xg_expr area = xg_sqrt(xg_add(xg_const(1), xg_dot(slope, slope)));
    xg_equation(self.domain, xg_divergence(xg_div(slope, area)), xg_const(0));
    xg_equation(xg_boundary(self.domain), self.u, exact);
    assert_solves_to(self, exact, 1, 1e-7);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(poisson_as_a_first_order_system), cmocka_unit_test(clamped_plate_as_two_equations),
        cmocka_unit_test(simply_supported_plate),          cmocka_unit_test(cantilever_plate),
        cmocka_unit_test(data_jump_within_edges),          cmocka_unit_test(minimal_surface)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
