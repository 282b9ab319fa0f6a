/* The analysis of declared problems, against closed forms. */
#include "pde/singular/expand.h"
#include "support/problems.h"

#include <pthread.h>

enum { SIDES = 300 };

static plane star(void) {
    double vertices[2 * SIDES];
    for (size_t k = 0; k < SIDES; k++) {
        const double radius = 1 + 0.02 * sin((double)(k * k)), angle = 2 * M_PI * (double)k / SIDES;
        vertices[2 * k] = radius * cos(angle);
        vertices[2 * k + 1] = radius * sin(angle);
    }
    return plane_on(SIDES, vertices);
}

static double first_exponent(xg_corner corner) {
    double real = NAN, imag = NAN;
    assert_int_equal(xg_corner_exponents(corner, 1, &real, &imag), 1);
    return real;
}

/* In laplacian(u) + exp(x + 2y) u, the term x^a y^b u has the coefficient exp(x + 2y) 2^b / (a! b!). */
static void taylor_terms(void **state) {
    (void)state;
    const plane self = plane_on(6, lshape_vertices);
    const xg_expr growth = xg_exp(xg_add(self.x, xg_scale(2, self.y)));
    xg_equation(self.domain, xg_add(xg_laplacian(self.u), xg_mul(growth, self.u)), xg_const(0));
    xgi_arena arena = {.error = self.problem->error};
    const xgi_analysis analysis = xgi_analysis_units(xgi_system_new(&arena, self.problem, "test"));
    xgi_expander *expander = xgi_expander_new(&arena, &analysis, XGI_TAYLOR_DEGREE);
    for (size_t edge = 0; edge < 6; edge++) {
        const xgi_place place = xgi_edge_place(self.problem->domain, edge, 0);
        xgi_symbol symbol;
        bool finite = true;
        assert_true(xgi_expand_equations(&arena, expander, XGI_INSIDE, &place, &symbol, &finite) && finite);
        assert_int_equal(symbol.entry_count, 2 + (XGI_TAYLOR_DEGREE + 1) * (XGI_TAYLOR_DEGREE + 2) / 2);
        for (const xgi_symbol_entry *term = symbol.entries; term < symbol.entries + symbol.entry_count; term++) {
            const double a = term->power[0], b = term->power[1];
            const double own = exp(place.anchor[0] + 2 * place.anchor[1]) * exp2(b) * pow(analysis.scale, a + b + 2) /
                               (tgamma(a + 1) * tgamma(b + 1));
            assert_near(term->coefficient / (term->derivative[0] + term->derivative[1] == 0 ? own : 1), 1, 1e-13);
        }
    }
    xgi_arena_clear(&arena);
    xg_problem_free(self.problem);
}

/* Every third edge is insulated, which halves the exponent pi / opening at its ends. */
static plane mixed_star(void) {
    const plane self = star();
    const xg_expr conductivity = xg_add(xg_const(2), xg_sin(self.x));
    xg_equation(self.domain, xg_divergence(xg_mul(conductivity, xg_gradient(self.u))), xg_const(1));
    for (size_t k = 0; k < SIDES; k++)
        xg_equation(xg_edge(self.domain, k), k % 3 == 0 ? xg_normal_derivative(self.u) : self.u, xg_const(0));
    return self;
}

static double mixed_exponent(const plane *self, size_t k) {
    return M_PI / xg_corner_opening(xg_vertex(self->domain, k)) / (k % 3 == 2 ? 1 : 2);
}

static void a_condition_on_each_edge(void **state) {
    (void)state;
    const plane self = mixed_star();
    const xgi_analysis *analysis = xgi_problem_analysis(self.problem, "test");
    for (size_t k = 0; k < SIDES; k++) {
        assert_near(analysis->corners[k].leading, mixed_exponent(&self, k), 1e-12);
        assert_near(first_exponent(xg_vertex(self.domain, k)), mixed_exponent(&self, k), 1e-12);
    }
    assert_ptr_equal(xgi_problem_analysis(self.problem, "test"), analysis);
    xg_problem_free(self.problem);
}

/* With u_xx + u_xy u + u_yy, the guess u = 2 cos(angle) turns a right angle into pi - angle. */
static void answers_follow_the_declaration(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    const xg_expr mixed = xg_diff(xg_diff(self.u, self.x), self.y);
    xg_equation(self.domain, xg_add(xg_laplacian(self.u), xg_mul(self.u, mixed)), xg_const(0));
    xg_equation(xg_edges(self.domain, 0, 4), self.u, xg_const(0));
    assert_near(first_exponent(xg_vertex(self.domain, 0)), 2, 1e-13);
    xg_initial_guess(self.u, xg_const(1));
    assert_near(first_exponent(xg_vertex(self.domain, 0)), 1.5, 1e-13);
    xg_initial_guess(self.u, xg_const(0));
    const xg_region hole = xg_hole(self.domain, 4, AT(0.4, 0.4, 0.6, 0.4, 0.6, 0.6, 0.4, 0.6), NULL);
    assert_near(first_exponent(xg_vertex(self.domain, 0)), 2, 1e-13);
    xg_equation(hole, self.u, xg_const(0));
    assert_near(first_exponent(xg_vertex(self.domain, 5)), 2.0 / 3, 1e-13);
    xg_problem_free(self.problem);
}

enum { EXPONENTS = 20 };

typedef struct {
    const xgi_analysis *analysis;
    size_t first;
    xgi_error error;
    double real[SIDES][EXPONENTS];
} worker;

static void *search_every_other(void *context) {
    worker *self = context;
    for (size_t k = self->first; k < SIDES; k += 2) {
        xgi_pencil *pencil = self->analysis->corners[k].pencil;
        xgi_error *const shared = xgi_pencil_report_to(pencil, &self->error);
        double imag[EXPONENTS];
        xgi_pencil_exponents(pencil, EXPONENTS, self->real[k], imag);
        xgi_pencil_report_to(pencil, shared);
    }
    return NULL;
}

static void pencils_on_two_threads(void **state) {
    (void)state;
    const plane self = mixed_star();
    static worker workers[2];
    pthread_t threads[2];
    const xgi_analysis *analysis = xgi_problem_analysis(self.problem, "test");
    for (size_t t = 0; t < 2; t++) {
        workers[t] = (worker){.analysis = analysis, .first = t};
        assert_int_equal(pthread_create(&threads[t], NULL, search_every_other, &workers[t]), 0);
    }
    for (size_t t = 0; t < 2; t++) {
        pthread_join(threads[t], NULL);
        assert_false(workers[t].error.failed);
    }
    for (size_t k = 0; k < SIDES; k++)
        assert_near(workers[k % 2].real[k][EXPONENTS - 1] / mixed_exponent(&self, k),
                    k % 3 == 2 ? EXPONENTS : 2 * EXPONENTS - 1, 1e-11);
    xg_problem_free(self.problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(taylor_terms), cmocka_unit_test(a_condition_on_each_edge),
                                       cmocka_unit_test(answers_follow_the_declaration),
                                       cmocka_unit_test(pencils_on_two_threads)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
