/* Fails one allocation of a declaration, solve and evaluation after another: each must end in an error or the right
 * answer, and leak nothing. The argument is the step between the allocations that are failed. The linker sends the
 * library's calls here. */
#include "support/problems.h"

#include <stdbool.h>
#include <stdlib.h>

static long requests, failing, live;
static long step = 1;

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

void *__wrap_realloc(void *block, size_t size) {
    if (++requests == failing)
        return NULL;
    live += !block;
    return __real_realloc(block, size);
}

void *__wrap_malloc(size_t size) {
    return __wrap_realloc(NULL, size);
}

void *__wrap_calloc(size_t count, size_t size) {
    if (++requests == failing)
        return NULL;
    live++;
    return __real_calloc(count, size);
}

void __wrap_free(void *block) {
    live -= block != NULL;
    __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier) */

/* The value at a point, or NaN after an error, which must name the cause. */
static double outcome(const plane *self, xg_options options, bool at_corner) {
    options.threads = 1;
    xg_solution *solution = xg_solve(self->problem, &options);
    double value = xg_solution_value(solution, self->u, AT(0.3, 0.2)), real = 0, imag;
    if (at_corner)
        xg_solution_intensities(solution, xg_vertex(self->domain, 0), 1, &real, &imag);
    value += real;
    if (isnan(value))
        assert_mentions(xg_problem_error(self->problem) ? xg_problem_error(self->problem) : xg_solution_error(solution),
                        "memory");
    finish(self->problem, solution);
    return value;
}

static double derived_functions(void) {
    const plane self = plane_on(3, AT(0, 0, 1, 0, 0.2, 1));
    xg_equation(self.domain, xg_laplacian(self.u), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_abs(xg_sub(self.x, xg_const(0.6))));
    return outcome(&self, (xg_options){.tolerance = 1e-4}, true);
}

static double trained_network(void) {
    const plane self = plane_on(4, square_vertices);
    xg_equation(self.domain, xg_add(xg_laplacian(self.u), xg_mul(self.u, self.u)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    return outcome(&self, (xg_options){.first_width = 2, .max_stages = 1, .training = XG_TRAIN_ALWAYS}, false);
}

/* The second hole is too close to the first for a draft. */
static double exponent_at_a_hole(void) {
    const plane self = plane_on(4, square_vertices);
    xg_disc_hole(self.domain, AT(0.25, 0.25), 0.1);
    xg_hole(self.domain, 3, AT(0.350001, 0.25, 0.5, 0.2, 0.5, 0.3), NULL);
    xg_disc_hole(self.domain, AT(0.7, 0.7), 0.1);
    xg_disc_hole(self.domain, AT(0.2, 0.7), 0.1);
    xg_equation(self.domain, xg_mul(xg_exp(self.x), xg_laplacian(self.u)), xg_const(1));
    xg_equation(xg_boundary(self.domain), self.u, xg_const(0));
    double real = NAN, imag;
    if (xg_corner_exponents(xg_vertex(self.domain, 6), 1, &real, &imag) == 0)
        assert_mentions(xg_problem_error(self.problem), "memory");
    xg_problem_free(self.problem);
    return real;
}

static void fail_each(double (*run)(void)) {
    requests = failing = 0;
    const double expected = run();
    const long total = requests;
    long errors = 0;
    assert_true(isfinite(expected));
    for (failing = 1; failing <= total; failing += failing < 100 ? 1 : step) {
        requests = live = 0;
        const double value = run();
        if (live != 0 || !(isnan(value) || fabs(value - expected) < 1e-3))
            fail_msg("failing allocation %ld of %ld gave %g for %g, and left %ld blocks", failing, total, value,
                     expected, live);
        errors += isnan(value) != 0;
    }
    assert_true(errors > 100);
}

static void with_derived_functions(void **state) {
    (void)state;
    fail_each(derived_functions);
}

static void with_a_trained_network(void **state) {
    (void)state;
    fail_each(trained_network);
}

static void with_holes(void **state) {
    (void)state;
    const long usual = step;
    step = 1;
    fail_each(exponent_at_a_hole);
    step = usual;
}

int main(int count, char **arguments) {
    step = count > 1 ? strtol(arguments[1], NULL, 10) : 1;
    const struct CMUnitTest tests[] = {cmocka_unit_test(with_derived_functions),
                                       cmocka_unit_test(with_a_trained_network), cmocka_unit_test(with_holes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
