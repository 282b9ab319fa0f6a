/* What is read from a solution on patches, against closed forms. */
#include "ad/support/random.h"
#include "io/scratch.h"
#include "solver/solution/export.h"

/* Its solution is r^(2/3) sin(2 theta / 3). */
#define CORNER                                                                                                         \
    "polygon (0,0) (1,0) (1,1) (-1,1) (-1,-1) (0,-1); unknown u; inside: laplacian(u) = 0; edges 0, 5: u = 0\n"        \
    "edges 1 to 4: u = radius(0)^(2/3)*sin(2/3*angle(0)); tolerance 1e-10\n"

static solved solve_on_patches(const char *text) {
    const solved s = solve_text(text);
    assert_non_null(xgi_solution_pieces(s.solution));
    return s;
}

/* So many points go through the grid and the sort, and one point through neither. Near a corner the value is a
 * matrix product, whose rounding may differ. */
static void many_points_get_the_values_of_single_ones(void **state) {
    (void)state;
    static const char *const texts[] = {
        LSHAPE "hole disc (0.5,0.5) radius 0.2; max_stages 1", CORNER "max_stages 1",
        ("polygon (-1,-1) (1,-1) (1,0) (0,0) (1,0) (1,1) (-1,1); unknown u; inside: laplacian(u) = 0\n"
         "edges 0, 1: u = y; edges 2, 3: u = 0; edges 4 to 6: u = y; max_stages 1")};
    enum { COUNT = 150000 };
    static double points[2 * COUNT], values[COUNT];
    xgi_random random = {1};
    for (size_t k = 0; k < (size_t)2 * COUNT; k++)
        points[k] = xgi_random_uniform(&random, -1.1, 1.1) * (k / 2 % 7 == 0 ? 1e-4 : 1);
    for (size_t t = 0; t < sizeof texts / sizeof *texts; t++) {
        const solved s = solve_on_patches(texts[t]);
        const xg_expr u = formula(s.problem, "u");
        const size_t found = xg_solution_values(s.solution, u, COUNT, points, values);
        assert_in_range(found, COUNT / 2, COUNT - 1);
        for (size_t p = 0; p < COUNT; p += 3) {
            const double single = xg_solution_value(s.solution, u, points + 2 * p);
            assert_true(fabs(single - values[p]) <= 1e-15 * fabs(single) || (isnan(single) && isnan(values[p])));
        }
        free_solved(s);
    }
}

static void derivatives_are_those_of_the_closed_form(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"interval 0 to 1; let f = x^5", "diff(u - x^5, x, x, x)"},
        {"polygon (0,0) (1,0.2) (0.3,1); let f = x^3*y^2", "diff(u - x^3*y^2, x, y, y) + diff(u - x^3*y^2, x)"},
        {"box (0,0,0) to (1,2,1); let f = x^2*y*z^2", "diff(u - x^2*y*z^2, x, y, z) + diff(u - x^2*y*z^2, z, z)"}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        char text[256];
        snprintf(text, sizeof text, "%s; unknown u; inside: laplacian(u) = laplacian(f); boundary: u = f", cases[k][0]);
        const solved s = solve_on_patches(text);
        assert_near(value_at(s, cases[k][1], AT(0.4, 0.3, 0.7)), 0, 1e-7);
        free_solved(s);
    }
}

static double integral_of(solved s, xg_region region, const char *text) {
    return xg_solution_integral(s.solution, region, formula(s.problem, text));
}

/* With a = 2/3, |grad u|^2 = a^2 r^(2a - 2). The L-shape is six triangles, in which r runs up to sec theta. */
static double over_lshape(double power) {
    double nodes[20], weights[20], sum = 0;
    xgi_gauss_legendre(20, nodes, weights);
    for (size_t k = 0; k < 20; k++)
        sum += 6 * M_PI / 4 * weights[k] * pow(cos(M_PI / 4 * nodes[k]), -power - 2) / (power + 2);
    return sum;
}

static void singular_integrands_have_the_solution_s_accuracy(void **state) {
    (void)state;
    const solved s = solve_on_patches(CORNER);
    const xg_region inside = xg_problem_domain(s.problem);
    const double energy = 4.0 / 9 * over_lshape(-2.0 / 3);
    assert_near(integral_of(s, inside, "dot(grad(u), grad(u))"), energy, 1e-9);
    assert_near(integral_of(s, xg_boundary(inside), "u*dn(u)"), energy, 1e-9);
    assert_near(integral_of(s, xg_edge(inside, 0), "dn(u)"), -1, 1e-9);
    assert_near(integral_of(s, inside, "radius(0)^(-1.7)"), over_lshape(-1.7), 1e-8);
    assert_near(integral_of(s, xg_edge(inside, 2), "radius(2)^(-0.8) + radius(3)^(-0.5)"),
                5 * pow(2, 0.2) + 2 * sqrt(2), 1e-8);
    assert_near(xg_solution_rms(s.solution, formula(s.problem, "grad(u)"), NULL), sqrt(energy / 3), 1e-6);
    assert_true(isnan(integral_of(s, inside, "radius(0)^(-2)")));
    free_solved(s);
}

/* Its solution is exp(-x / w), where w is 1e-4. */
static void a_thin_layer_is_not_missed(void **state) {
    (void)state;
    static const char *const domains[] = {"interval 0 to 1", "box (0,0) to (1,1)"};
    for (size_t k = 0; k < 2; k++) {
        char text[256];
        snprintf(text, sizeof text,
                 "%s; unknown u; inside: 1e-8*laplacian(u) = u; boundary: u = exp(-1e4*x); tolerance 1e-7", domains[k]);
        const solved s = solve_on_patches(text);
        assert_near(integral_of(s, xg_problem_domain(s.problem), "1e4*u^2"), 0.5, 1e-6);
        assert_near(xg_solution_rms(s.solution, formula(s.problem, "100*u"), NULL), sqrt(0.5), 1e-4);
        free_solved(s);
    }
}

/* By the divergence theorem, the flux of the position is the dimension times the measure. */
static void faces_have_their_normals(void **state) {
    (void)state;
    static const struct {
        const char *domain, *flux;
        double measure;
    } cases[] = {{"interval 1 to 3", "dn(x^2/2)", 2},
                 {"disc (1,2) radius 2; hole polygon (1,2) (2,2) (1,3); hole disc (0,1.5) radius 0.5",
                  "dn(x^2 + y^2)/4", 3.75 * M_PI - 0.5},
                 {"box (0,1,2) to (1,3,5)", "dn(x^2 + y^2 + z^2)/6", 6}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        char text[256];
        snprintf(text, sizeof text, "%s; unknown u; inside: laplacian(u) = 0; boundary: u = 1", cases[k].domain);
        const solved s = solve_on_patches(text);
        const xg_region inside = xg_problem_domain(s.problem);
        assert_near(integral_of(s, inside, "u"), cases[k].measure, 1e-8);
        assert_near(integral_of(s, xg_boundary(inside), cases[k].flux), cases[k].measure, 1e-8);
        free_solved(s);
    }
}

/* Each solution is f, with 2 and -3 times the first two modes of vertex 0: at a slit, with a smooth load, and with a
 * reaction. */
static void intensity_factors_are_those_of_the_closed_form(void **state) {
    (void)state;
    static const char *const texts[] = {
        "polygon (0,0) (1,0) (1,1) (-1,1) (-1,-1) (1,-1) (1,0); unknown u; let r = radius(0); let t = angle(0)\n"
        "let f = 2*sqrt(r)*sin(t/2) - 3*y; inside: laplacian(u) = 0; edges 1 to 5: u = f; edge 0: u = 0; edge 6: u = 0",
        "polygon (0,0) (1,0) (1,1) (-1,1) (-1,-1) (0,-1); unknown u; let r = radius(0); let t = 2/3*angle(0)\n"
        "let g = x*y*exp(x + y); let f = 2*r^(2/3)*sin(t) - 3*r^(4/3)*sin(2*t) + g\n"
        "inside: laplacian(u) = laplacian(g); edges 1 to 4: u = f; edge 0: u = 0; edge 5: u = 0",
        "polygon (0,0) (1,0) (1,1) (-1,1) (-1,-1) (1,-1) (1,0); unknown u; let r = radius(0); let t = angle(0)\n"
        "let f = 2*sinh(r)/sqrt(r)*sin(t/2) - 3*sinh(y); inside: laplacian(u) = u\n"
        "edges 1 to 5: u = f; edge 0: u = 0; edge 6: u = 0"};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        const solved s = solve_on_patches(texts[k]);
        double real[2], imag[2];
        assert_int_equal(xg_solution_intensities(s.solution, xg_vertex(xg_problem_domain(s.problem), 0), 2, real, imag),
                         2);
        assert_near(real[0], 2, 1e-7);
        assert_near(real[1], -3, 1e-7);
        free_solved(s);
    }
}

/* Newton's method finds the upper of Bratu's two solutions only from a start near to it. With t the larger root of
 * t = sqrt(2) cosh(t / 4), that is 2 log cosh(t / 4) at the middle. */
#define BRATU "interval 0 to 1; unknown u; inside: -diff(u,x,x) = exp(u); boundary: u = 0\n"

static void a_solve_continues_from_patches(void **state) {
    (void)state;
    for (size_t loaded = 0; loaded < 2; loaded++) {
        const solved first = solve_text(BRATU "guess u = 16*x*(1 - x); enrich u: sin(7*x); tolerance 1e-3");
        assert_true(xg_solution_save(first.solution, "rough", NULL));
        const solved start = loaded ? load("rough") : first;
        assert_non_null(xgi_solution_pieces(start.solution));
        solved next = {.script = parse(BRATU)};
        xg_start_from(next.problem = xg_script_problem(next.script), start.solution);
        free_solved(first);
        if (loaded)
            free_solved(start);
        next.solution = converge(next.problem, 1e-9);
        assert_near(value_at(next, "u", AT(0.5)), 2 * log(cosh(10.938702772122106 / 4)), 1e-8);
        free_solved(next);
    }
}

/* The problem that starts from a solution may also die first, and have holes that it has not yet tiled. */
static void a_start_on_patches_equals_the_solution(void **state) {
    (void)state;
    static const char text[] = LSHAPE "hole disc (0.5,0.5) radius 0.2; hole disc (-0.5,0.5) radius 0.2; max_stages 1\n";
    const solved s = solve_text(text);
    xg_script *script = parse(text);
    xg_problem *problem = xg_script_problem(script);
    xg_start_from(problem, s.solution);
    assert_true(problem->piecewise_guess && xgi_problem_tile(problem));
    for (size_t k = 1; k < 50; k++) {
        const double point[] = {0.02 * (double)k, 0.2 - 0.02 * (double)k};
        xgi_place place;
        double value = NAN;
        assert_true(xgi_locate(problem->domain, point, &place) &&
                    xgi_evaluate_once(problem, 1, &problem->unknowns[0].saved, 1, &place, &value));
        assert_near(value, value_at(s, "u", point), 1e-14);
    }
    xg_script_free(script);
    assert_true(value_at(s, "u", AT(0.5, -0.5)) > 0);
    free_solved(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(many_points_get_the_values_of_single_ones),
                                       cmocka_unit_test(derivatives_are_those_of_the_closed_form),
                                       cmocka_unit_test(singular_integrands_have_the_solution_s_accuracy),
                                       cmocka_unit_test(a_thin_layer_is_not_missed),
                                       cmocka_unit_test(faces_have_their_normals),
                                       cmocka_unit_test(intensity_factors_are_those_of_the_closed_form),
                                       cmocka_unit_test(a_solve_continues_from_patches),
                                       cmocka_unit_test(a_start_on_patches_equals_the_solution)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
