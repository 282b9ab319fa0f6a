/* Past each limit the refusal is quick and names it. The whole program runs under caps on memory and processor time. */
#include "acceptance.h"

#include <sys/resource.h>

static void assert_options_refused(xg_options options, const char *words) {
    const plane self = torsion_on(6, lshape_vertices);
    assert_null(xg_solve(self.problem, &options));
    assert_mentions(xg_problem_error(self.problem), words);
    xg_problem_free(self.problem);
}

static void vertices(void **state) {
    (void)state;
    enum { SIDES = 20001 };
    static double circle[2 * SIDES];
    for (size_t k = 0; k < SIDES; k++) {
        circle[2 * k] = cos(2 * M_PI * (double)k / SIDES);
        circle[2 * k + 1] = sin(2 * M_PI * (double)k / SIDES);
    }
    assert_refused(torsion_on(SIDES, circle).problem, "limit of 20000 vertices");
    assert_refused(torsion_on(SIZE_MAX, circle).problem, "limit of 20000 vertices");
}

/* Holes that are tiny, or slender, must not each cost a new tiling. */
static void holes(void **state) {
    (void)state;
    enum { ROWS = 90 };
    static const double sizes[][2] = {{0.4, 0.4}, {1e-4, 1e-4}, {0.4, 1e-4}};
    for (size_t kind = 0; kind < 3; kind++) {
        const plane self = torsion_on(4, AT(0, 0, ROWS, 0, ROWS, ROWS, 0, ROWS));
        for (size_t row = 0; row < ROWS; row++)
            for (size_t column = 0; column < ROWS; column++) {
                const double x = (double)column + 0.3, y = (double)row + 0.3;
                xg_hole(self.domain, 3, AT(x, y, x + sizes[kind][0], y, x, y + sizes[kind][1]), NULL);
            }
        assert_refused(self.problem, "limit of 20000 vertices");
    }
}

static void unknowns(void **state) {
    (void)state;
    const plane self = torsion_on(4, square_vertices);
    for (char name[] = "A"; name[0] < 'A' + 16; name[0]++)
        xg_unknown(self.problem, name);
    assert_refused(self.problem, "16");
}

static void order_of_derivatives(void **state) {
    (void)state;
    for (int power = 7; power <= 700; power *= 10) {
        const plane self = torsion_on(4, square_vertices);
        xg_expr high = self.u;
        for (int k = 0; k < power; k++)
            high = xg_laplacian(high);
        xg_equation(self.domain, high, xg_const(1));
        assert_refused(self.problem, "order");
    }
    const plane self = torsion_on(4, square_vertices);
    xg_term_norm(xg_equation(self.domain, self.u, self.x), 1e6);
    assert_refused(self.problem, "order");
}

static void width_and_threads(void **state) {
    (void)state;
    assert_options_refused((xg_options){.max_columns = 40001}, "at most 40000");
    assert_options_refused((xg_options){.first_width = SIZE_MAX}, "at most 40000");
    assert_options_refused((xg_options){.threads = SIZE_MAX}, "at most 1024");
    assert_options_refused((xg_options){.method = XG_PUBLISHED_ADAM, .depth = 1000}, "depth");
    assert_options_refused((xg_options){.method = XG_PUBLISHED_ADAM, .box_points = SIZE_MAX}, "points");
    assert_options_refused((xg_options){.method = XG_PUBLISHED_ADAM, .edge_points = SIZE_MAX}, "points");
}

static void arrays(void **state) {
    (void)state;
    xg_tape *tape = xg_tape_new();
    xg_array_input(tape, (size_t)1 << 20, (size_t)1 << 20);
    assert_mentions(xg_tape_error(tape), "xg_array_input");
    xg_tape_free(tape);
}

/* The factor alone would take 7 GB. */
static void memory(void **state) {
    (void)state;
    struct rlimit cap;
    if (getrlimit(RLIMIT_AS, &cap) != 0 || cap.rlim_cur == RLIM_INFINITY)
        skip();
    assert_options_refused((xg_options){.manual_enrichment = 1, .first_width = 30000, .max_columns = 40000},
                           "out of memory");
}

int main(void) {
    const rlim_t seconds = 60;
    if (setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds}) != 0)
        return 1;
    /* A sanitizer reserves terabytes of addresses. */
    if (!SANITIZED && setrlimit(RLIMIT_AS, &(struct rlimit){(rlim_t)4 << 30, (rlim_t)4 << 30}) != 0)
        return 1;
    const struct CMUnitTest tests[] = {cmocka_unit_test(vertices),
                                       cmocka_unit_test(holes),
                                       cmocka_unit_test(unknowns),
                                       cmocka_unit_test(order_of_derivatives),
                                       cmocka_unit_test(width_and_threads),
                                       cmocka_unit_test(arrays),
                                       cmocka_unit_test(memory)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
