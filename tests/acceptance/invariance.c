/* A problem is solved as well wherever it lies, whatever its units, and however it is typed. The L-shape and the Stokes
 * wedge are mapped by x -> shift + scale R x, and their solutions, mapped back, meet the same references. */
#include "acceptance.h"

typedef struct {
    const char *name;
    double shift, scale, turn;
    bool clockwise;
    double inside, boundary; /* factors on the first equation and on the boundary conditions */
} disguise;

static const disguise disguises[] = {
    {"shifted by 1e6", 1e6, 1, 0, false, 1, 1},
    {"scaled by 1e-6", 0, 1e-6, 0, false, 1, 1},
    {"scaled by 1e6", 0, 1e6, 0, false, 1, 1},
    {"turned", 0, 1, 2.1, false, 1, 1},
    {"clockwise", 0, 1, 0, true, 1, 1},
    {"equation times 1e9", 0, 1, 0, false, 1e9, 1},
    {"equation times 1e-9", 0, 1, 0, false, 1e-9, 1},
    {"conditions times 1e9", 0, 1, 0, false, 1, 1e9},
    {"conditions times 1e-9", 0, 1, 0, false, 1, 1e-9},
};
static const disguise all_at_once = {"all at once", 1, 1e-6, 2.1, true, 1e9, 1e-9};

static void map(const disguise *how, const double *from, double *to) {
    to[0] = how->shift + how->scale * (cos(how->turn) * from[0] - sin(how->turn) * from[1]);
    to[1] = how->shift + how->scale * (sin(how->turn) * from[0] + cos(how->turn) * from[1]);
}

/* Either way round, edge 0 joins the first two vertices. */
static xg_region mapped_polygon(xg_problem *problem, const disguise *how, size_t count, const double *vertices) {
    double mapped[2 * MOST_VERTICES];
    for (size_t k = 0; k < count; k++)
        map(how, vertices + 2 * (how->clockwise ? (count + 1 - k) % count : k), mapped + 2 * k);
    return xg_polygon(problem, count, mapped);
}

static double value_at(const xg_solution *solution, const disguise *how, xg_expr f, const double *point) {
    double mapped[2];
    map(how, point, mapped);
    return xg_solution_value(solution, f, mapped);
}

static void check_laplace(const disguise *how) {
    print_message("Laplace, %s\n", how->name);
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = mapped_polygon(problem, how, 6, lshape_vertices);
    const xg_expr u = xg_unknown(problem, "u");
    xg_equation(domain, xg_scale(-how->inside, xg_laplacian(u)), xg_const(how->inside));
    xg_equation(xg_boundary(domain), xg_scale(how->boundary, u), xg_const(0));
    xg_solution *solution = converge(problem, 1e-8);
    for (size_t k = 0; k < COUNT(lshape_values); k++)
        assert_near(value_at(solution, how, u, lshape_values[k]) / pow(how->scale, 2), lshape_values[k][2], 1e-8);
    finish(problem, solution);
}

static void check_stokes(const disguise *how) {
    print_message("Stokes, %s\n", how->name);
    xg_problem *problem = xg_problem_new(2);
    const xg_region wedge = mapped_polygon(problem, how, 3, AT(1, 0, -1, 0, 0, -3));
    const xg_expr u = xg_vector_unknown(problem, "u"), p = xg_unknown(problem, "p");
    const xg_expr along = pair(xg_const(cos(how->turn)), xg_const(sin(how->turn)));
    const xg_expr offset = xg_sub(pair(xg_coordinate(problem, 0), xg_coordinate(problem, 1)), xg_const(how->shift));
    const xg_expr s = xg_scale(1 / how->scale, xg_dot(along, offset));
    const xg_expr lid = xg_mul(xg_sub(xg_const(1), xg_mul(s, s)), along);
    xg_equation(wedge, xg_scale(how->inside, xg_sub(xg_gradient(p), xg_laplacian(u))), xg_const(0));
    xg_equation(wedge, xg_divergence(u), xg_const(0));
    xg_equation(xg_edge(wedge, 0), xg_scale(how->boundary, u), xg_scale(how->boundary, lid));
    xg_equation(xg_edges(wedge, 1, 2), xg_scale(how->boundary, u), xg_const(0));
    xg_zero_mean(wedge, p);
    xg_solution *solution = converge(problem, 1e-7);
    assert_near(value_at(solution, how, xg_dot(along, u), AT(0, -1)), -0.15039309220689, 1e-7);
    assert_near(value_at(solution, how, xg_dot(along, u), AT(0.3, -0.4)), -0.07993889793887, 1e-7);
    const double rise = value_at(solution, how, p, AT(0.3, -0.4)) - value_at(solution, how, p, AT(0, -0.25));
    assert_near(rise * how->scale / 1.5545381412558, 1, 1e-7);
    finish(problem, solution);
}

static void every_disguise_at_once(void **state) {
    (void)state;
    check_laplace(&all_at_once);
    check_stokes(&all_at_once);
}

static void laplace_in_each_disguise(void **state) {
    (void)state;
    for (size_t k = 0; k < COUNT(disguises); k++)
        check_laplace(&disguises[k]);
}

static void stokes_in_each_disguise(void **state) {
    (void)state;
    for (size_t k = 0; k < COUNT(disguises); k++)
        check_stokes(&disguises[k]);
}

static void assert_is_lshape(size_t count, const double *vertices, double load) {
    const plane self = plane_on(count, vertices);
    xg_equation(self.domain, xg_neg(xg_laplacian(self.u)), xg_const(load));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    xg_solution *solution = converge(self.problem, 1e-10);
    assert_below(lshape_error(solution, xg_scale(1 / load, self.u)), 1e-10);
    finish(self.problem, solution);
}

static void spare_vertices_and_any_size_of_data(void **state) {
    (void)state;
    assert_is_lshape(7, AT(0, 0, 0, -1, 1, -1, 1, 1, -1, 1, -1, 0, 0, 0), 1);
    assert_is_lshape(10, AT(0, 0, 0, -0.001, 0, -1, 1, -1, 1, 0, 1, 0.3, 1, 1, -1, 1, -1, 0, -0.5, 0), 1);
    assert_is_lshape(6, lshape_vertices, 1e9);
    assert_is_lshape(6, lshape_vertices, 1e-9);
}

/* The first mode of vertex 0, whose edge 0 runs along the x axis, plus a smooth function. */
static void assert_wedge(plane self, double reach) {
    const xg_corner tip = xg_vertex(self.domain, 0);
    const xg_expr mode = wedge_mode(tip, xg_const(M_PI / xg_corner_opening(tip)));
    const xg_expr smooth = xg_mul(xg_sin(xg_scale(2 / reach, self.x)), xg_cos(xg_scale(1 / reach, self.y)));
    const xg_expr exact = xg_add(xg_scale(pow(reach, -M_PI / xg_corner_opening(tip)), mode), smooth);
    xg_equation(self.domain, xg_laplacian(self.u), xg_laplacian(smooth));
    xg_equation(xg_boundary(self.domain), self.u, exact);
    xg_solution *solution = converge(self.problem, 1e-8);
    const double along[] = {1e-6, 0.1, 0.5, 0.9}, half = fmin(xg_corner_opening(tip) / 2, 0.01);
    for (size_t k = 0; k < COUNT(along); k++) {
        const double point[] = {along[k] * reach * cos(half), along[k] * reach * sin(half)};
        assert_near(xg_solution_value(solution, xg_sub(self.u, exact), point), 0, 1e-8);
    }
    finish(self.problem, solution);
}

static void extreme_angles_and_aspect(void **state) {
    (void)state;
    const double rise = tan(5 * M_PI / 180);
    assert_wedge(plane_on(3, AT(0, 0, 1, 0, 1, rise)), 1);
    assert_wedge(plane_on(7, AT(0, 0, 1, 0, 1, 1, -1, 1, -1, -1, 1, -1, 1, -rise)), 1);
    assert_wedge(plane_on(4, AT(0, 0, 50, 0, 50, 1, 0, 1)), 50);

    /* Far from its ends a strip has the parabola y (1 - y) / 2, to exp(-25 pi). */
    const plane strip = torsion_on(4, AT(0, 0, 50, 0, 50, 1, 0, 1));
    xg_solution *solution = converge(strip.problem, 1e-10);
    assert_near(xg_solution_value(solution, strip.u, AT(25, 0.5)), 0.125, 1e-10);
    finish(strip.problem, solution);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spare_vertices_and_any_size_of_data), cmocka_unit_test(extreme_angles_and_aspect),
        cmocka_unit_test(every_disguise_at_once), cmocka_unit_test(laplace_in_each_disguise),
        cmocka_unit_test(stokes_in_each_disguise)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
