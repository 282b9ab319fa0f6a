/* Parameters fitted to noisy measurements. */
#include "support/problems.h"

#include "ad/support/random.h"

enum { POINTS = 200 };

typedef struct {
    double points[2 * POINTS], values[POINTS], deviations[POINTS];
} table;

/* Off centre, with a re-entrant corner. */
static const double outline[] = {3, 1, 4.5, 0.8, 4.9, 2, 3.9, 1.7, 2.8, 2.3};

/* u - div(k (1 + y) grad u) = q s, with a peaked source s. */
static void declare_plate(const plane *self, xg_expr k, xg_expr q) {
    const xg_expr from = pair(xg_sub(self->x, xg_const(3.4)), xg_sub(self->y, xg_const(1.4)));
    const xg_expr flux = xg_mul(xg_mul(k, xg_add(xg_const(1), self->y)), xg_gradient(self->u));
    xg_equation(self->domain, xg_sub(self->u, xg_divergence(flux)),
                xg_mul(q, xg_exp(xg_scale(-4, xg_dot(from, from)))));
    xg_equation(xg_boundary(self->domain), self->u, xg_const(0));
}

static xg_expr formula(const plane *self, xg_expr k, bool is_flux) {
    return is_flux ? xg_mul(k, xg_diff(self->u, self->x)) : self->u;
}

/* From a solve with known coefficients, with noise of this share of the largest value. */
static table measure(uint64_t seed, double noise, bool is_flux) {
    const plane self = plane_on(5, outline);
    declare_plate(&self, xg_const(0.05), xg_const(7));
    xg_solution *solution = converge(self.problem, 1e-8);
    const xg_expr f = formula(&self, xg_const(0.05), is_flux);
    xgi_random random = {seed};
    table result;
    double largest = 0;
    for (size_t p = 0; p < POINTS; p++) {
        result.points[2 * p] = xgi_random_uniform(&random, 3.05, 4.5);
        result.points[2 * p + 1] = xgi_random_uniform(&random, 1.02, 1.65);
        largest = fmax(largest, fabs(result.values[p] = xg_solution_value(solution, f, result.points + 2 * p)));
    }
    for (size_t p = 0; p < POINTS; p++)
        result.values[p] += (result.deviations[p] = noise * largest) * xgi_random_normal(&random);
    finish(self.problem, solution);
    return result;
}

typedef struct {
    double values[2], errors[2], misfit;
} fit;

static fit fit_plate(const table *data, bool has_deviations, bool is_flux, double tolerance) {
    const plane self = plane_on(5, outline);
    const xg_expr parameters[] = {xg_parameter(self.problem, "k", 0.3), xg_parameter(self.problem, "q", 1)};
    declare_plate(&self, parameters[0], parameters[1]);
    xg_measurements(self.problem, formula(&self, parameters[0], is_flux), POINTS, data->points, data->values,
                    has_deviations ? data->deviations : NULL);
    xg_solution *solution = converge(self.problem, tolerance);
    assert_null(xg_solution_warning(solution, 0));
    fit result = {.misfit = xg_solution_misfit(solution)};
    for (size_t j = 0; j < 2; j++) {
        result.values[j] = xg_solution_value(solution, parameters[j], NULL);
        result.errors[j] = xg_solution_uncertainty(solution, parameters[j]);
    }
    print_message("# k = %.6f +- %.1e, q = %.5f +- %.1e, misfit %.3g\n", result.values[0], result.errors[0],
                  result.values[1], result.errors[1], result.misfit);
    finish(self.problem, solution);
    return result;
}

/* Errors over standard errors are normal with variance 1. */
static void a_coefficient_and_a_source_are_recovered(void **state) {
    const unsigned runs = *(unsigned *)*state;
    double squares = 0;
    for (unsigned run = 0; run < runs; run++) {
        const bool has_deviations = run % 2 == 0, is_flux = run % 4 == 1;
        const table data = measure(run, 0.01, is_flux);
        const fit found = fit_plate(&data, has_deviations, is_flux, 1e-6);
        assert_near(found.misfit / (has_deviations ? 1 : data.deviations[0]), 1, 0.2);
        for (size_t j = 0; j < 2; j++) {
            const double exact = j == 0 ? 0.05 : 7, z = (found.values[j] - exact) / found.errors[j];
            assert_below(found.errors[j], 0.05 * exact);
            assert_below(fabs(z), 4);
            squares += z * z / 2 / runs;
        }
    }
    print_message("# the mean square of error over standard error is %.2f\n", squares);
    assert_near(squares, 1, 3 * sqrt(2.0 / runs));
}

static void exact_measurements_give_exact_parameters(void **state) {
    (void)state;
    const table data = measure(1, 0, false);
    const fit found = fit_plate(&data, false, false, 1e-7);
    assert_near(found.values[0], 0.05, 3 * found.errors[0]);
    assert_near(found.values[1], 7, 3 * found.errors[1]);
    assert_below(found.errors[1], 1e-4);
}

typedef struct {
    xg_problem *problem;
    xg_region domain;
    xg_expr u, a, b;
    table data;
} line;

/* Noisy values of 1 + 2 x on (0, 1). */
static line line_new(void) {
    line self = {.problem = xg_problem_new(1)};
    self.domain = xg_interval(self.problem, 0, 1);
    self.u = xg_unknown(self.problem, "u");
    self.a = xg_parameter(self.problem, "a", 0);
    self.b = xg_parameter(self.problem, "b", 0);
    xgi_random random = {2};
    for (size_t p = 0; p < POINTS; p++) {
        self.data.points[p] = xgi_random_uniform(&random, 0, 1);
        self.data.values[p] =
            1 + 2 * self.data.points[p] + (self.data.deviations[p] = 0.1) * xgi_random_normal(&random);
    }
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
    xg_equation(xg_edge(self.domain, 0), self.u, xg_const(0));
    return self;
}

static xg_solution *fit_line(const line *self, xg_expr slope, xg_expr f) {
    xg_equation(xg_edge(self->domain, 1), self->u, slope);
    xg_measurements(self->problem, f, POINTS, self->data.points, self->data.values, self->data.deviations);
    return solve(self->problem, (xg_options){0});
}

/* The offset is in the formula alone. */
static void a_straight_line_has_the_textbook_errors(void **state) {
    (void)state;
    const line self = line_new();
    double x = 0, y = 0, xx = 0, xy = 0;
    for (size_t p = 0; p < POINTS; p++) {
        x += self.data.points[p] / POINTS;
        y += self.data.values[p] / POINTS;
        xx += self.data.points[p] * self.data.points[p] / POINTS;
        xy += self.data.points[p] * self.data.values[p] / POINTS;
    }
    const double spread = xx - x * x, slope = (xy - x * y) / spread;
    xg_solution *solution = fit_line(&self, self.b, xg_add(self.u, self.a));
    assert_true(xg_solution_converged(solution));
    assert_near(xg_solution_value(solution, self.b, NULL), slope, 1e-7);
    assert_near(xg_solution_value(solution, self.a, NULL), y - slope * x, 1e-7);
    assert_near(xg_solution_uncertainty(solution, self.b), 0.1 / sqrt(POINTS * spread), 1e-7);
    assert_near(xg_solution_uncertainty(solution, self.a), 0.1 * sqrt(xx / POINTS / spread), 1e-7);
    finish(self.problem, solution);
}

static void what_is_not_determined_is_named(void **state) {
    (void)state;
    const line self = line_new();
    xg_solution *solution = fit_line(&self, xg_add(self.a, self.b), xg_add(self.u, xg_const(1)));
    assert_int_equal(xg_solution_stop(solution), XG_NOT_UNIQUE);
    assert_mentions(xg_solution_warning(solution, 0), "do not determine the parameter \"a\"");
    assert_true(isinf(xg_solution_uncertainty(solution, self.b)));
    finish(self.problem, solution);
}

static void a_range_holds_and_a_wrong_model_is_reported(void **state) {
    (void)state;
    const line self = line_new();
    xg_parameter_range(self.b, -1, 0.5);
    xg_solution *solution = fit_line(&self, self.b, xg_add(self.u, self.a));
    assert_near(xg_solution_value(solution, self.b, NULL), 0.5, 0);
    assert_near(xg_solution_value(solution, self.a, NULL), 1.75, 0.1);
    assert_mentions(xg_solution_warning(solution, 0), "are missed by");
    assert_mentions(xg_solution_warning(solution, 1), "an end of its range");
    finish(self.problem, solution);
}

static void bad_tables_are_refused(void **state) {
    (void)state;
    static const char *const causes[] = {"point 4, (7), is outside",   "value 4 is not finite",
                                         "deviation 4 is 0",           "must be a scalar",
                                         "for all tables or for none", "there are no points"};
    for (size_t k = 0; k < 6; k++) {
        line self = line_new();
        self.data.points[3] = k == 0 ? 7 : 0.5;
        self.data.values[3] = k == 1 ? NAN : 1;
        self.data.deviations[3] = k != 2;
        if (k == 4)
            xg_measurements(self.problem, self.u, 1, self.data.points, self.data.values, NULL);
        xg_measurements(self.problem, k == 3 ? pair(self.u, self.u) : self.u, k == 5 ? 0 : POINTS, self.data.points,
                        self.data.values, self.data.deviations);
        assert_refused(self.problem, causes[k]);
    }
}

int main(int argc, char **argv) {
    unsigned runs = wants_long(argc, argv) ? 100 : 2;
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(a_coefficient_and_a_source_are_recovered, &runs),
                                       cmocka_unit_test(exact_measurements_give_exact_parameters),
                                       cmocka_unit_test(a_straight_line_has_the_textbook_errors),
                                       cmocka_unit_test(what_is_not_determined_is_named),
                                       cmocka_unit_test(a_range_holds_and_a_wrong_model_is_reported),
                                       cmocka_unit_test(bad_tables_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
