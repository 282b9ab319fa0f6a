/* Further powers from lower-order terms, variable coefficients and curved sides; and the corners of holes. */
#include "probe.h"

static const equation LAPLACE = {DIFFUSION, 0, 0, 0};

static void helmholtz_modes_are_bessel_functions(void **state) {
    (void)state;
    probe p;
    open_probe(&p, 1, 0);
    corner c = corner_of(LAPLACE, FIXED, FIXED, 1, 1.5 * M_PI);
    put(&c.interior, 0, 0, -4, "");
    xgi_mode *modes;
    const xgi_family family = modes_of(&p, &c, 2.5, 23, &modes);
    assert_int_equal(family.count, 3);
    scatter(&p, 20, 0.1, 1, 0, c.opening);
    const double *values = evaluate(&p, family.fields[0], family.count);
    for (size_t j = 0; j < family.count; j++) {
        const double order = 2 * (double)(j + 1) / 3;
        const xg_expr radial = xg_bessel_j(xg_const(order), xg_scale(2, xg_hypot(p.inputs[0], p.inputs[1])));
        const double *exact = evaluate(&p, xg_mul(radial, xg_sin(xg_scale(order, p.frame.angle))), 1);
        for (size_t k = 0; k < p.count; k++)
            assert_near(values[j * p.count + k], tgamma(order + 1) * exact[k], 1e-13);
    }
    close_probe(&p);
}

/* The point at distance about r along a side, which is an arc. */
static void add_side_point(probe *p, const corner *c, size_t side, double r) {
    const double angle = (double)side * c->opening, bend = c->curvatures[side] * r / 2;
    add_point(p, r * cexp((c->start + angle + asin(bend)) * I), angle);
}

/* The largest residual at distance r, with each row in units of the first field. */
static double residual_at(probe *p, const corner *c, size_t part, const xgi_family *family, double r) {
    const draft *d = part < 2 ? &c->sides[part] : &c->interior;
    p->count = 0;
    if (part < 2)
        add_side_point(p, c, part, r);
    for (size_t k = 0; part == 2 && k < 5; k++)
        add_point(p, r * cexp((c->start + c->opening * (double)k / 4) * I), c->opening * (double)k / 4);
    double worst = 0;
    for (size_t row = 0; row < d->equation_count; row++) {
        int order = 0;
        for (const xgi_symbol_entry *e = d->entries; e < d->entries + d->entry_count; e++) {
            const int grade = (int)(e->derivative[0] + e->derivative[1]) + d->orders[0] - d->orders[e->field];
            order = e->equation == row && grade > order ? grade : order;
        }
        const double *values = evaluate(p, apply(p, d, row, family, false), family->count);
        worst = worse(worst, pow(r, order) * largest(p->count * family->count, values));
    }
    return worst;
}

/* Without further powers the modes leave a residual of a degree below 4. With them its degree is above `depth`, and
 * logarithms may cost a little of that. */
static void check_orders(const corner *c) {
    probe p;
    open_probe(&p, c->start, 0);
    xgi_mode *modes;
    const double depth = 6, far = 0.1, near = far / 4;
    const xgi_family bare = modes_of(&p, c, 2.9, 0, &modes), deep = modes_of(&p, c, 2.9, depth, &modes);
    double before = 0, after[2] = {0};
    for (size_t part = 0; part < 3; part++) {
        before = worse(before, residual_at(&p, c, part, &bare, near));
        after[0] = worse(after[0], residual_at(&p, c, part, &deep, far));
        after[1] = worse(after[1], residual_at(&p, c, part, &deep, near));
    }
    assert_below(after[1], 1e-3 * before);
    assert_below(after[1], after[0] * pow(near / far, depth - 1) + 1e-14);
    close_probe(&p);
}

static void add_lower_terms(draft *interior, kind k) {
    for (size_t i = 0; i < (k == DIFFUSION || k >= PLATE ? 1U : 2U); i++) {
        put(interior, i, i, 0.8, k >= PLATE ? "xxy" : "x");
        put(interior, i, i, -0.5, "Xy");
        put(interior, i, 0, 0.3, k >= PLATE ? "Yxxxx" : "Yxx");
        put(interior, i, i, 1, "");
    }
}

static void further_powers_raise_the_order_of_residuals(void **state) {
    (void)state;
    const equation equations[] = {LAPLACE,
                                  {DIFFUSION, 0, 0.5, 0.4},
                                  {STOKES, 1, 0, 0},
                                  {ELASTICITY, 0.3, 0, 0},
                                  {PLATE, 0.3, 0, 0},
                                  {ORTHOTROPIC, 1.5, 0, 0},
                                  {ORTHOTROPIC, 1e-3, 0, 0}};
    const double openings[] = {M_PI, 4, 1.5 * M_PI, 1.5 * M_PI + 1e-6, 2 * M_PI};
    for (size_t j = 0; j < sizeof equations / sizeof *equations; j++)
        for (size_t k = 0; k < sizeof openings / sizeof *openings; k++) {
            const corner plain = corner_of(equations[j], FIXED, k % 2 ? FIXED : FREE, (double)k, openings[k]);
            corner c = plain;
            add_lower_terms(&c.interior, equations[j].kind);
            check_orders(&c);
            c = plain;
            put(&c.sides[1], c.sides[1].equation_count - 1, 0, 0.7, k % 2 ? "X" : "");
            put(&c.sides[1], c.sides[1].equation_count - 1, 0, 0.4, "XYy");
            c.curvatures[0] = 0.8;
            c.curvatures[1] = -0.5;
            check_orders(&c);
        }
}

/* The lens between two arcs from the origin to a far corner. w = z / (1 - z / far_corner) maps it to a wedge. */
static corner lens(double opening, double complex far_corner) {
    corner c = corner_of(LAPLACE, FIXED, FIXED, 0, opening);
    for (size_t side = 0; side < 2; side++)
        c.curvatures[side] = -2 * cimag(cexp((double)side * opening * I) / far_corner);
    return c;
}

static double complex moebius_log(const probe *p, size_t point, double complex far_corner) {
    const double complex z = p->points[0][point] + p->points[1][point] * I;
    return log(cabs(z)) + p->points[2][point] * I - clog(1 - z / far_corner);
}

static void a_lens_has_the_mode_of_its_moebius_map(void **state) {
    (void)state;
    probe p;
    const double complex far_corner = -5 + 3 * I;
    const corner c = lens(4.1, far_corner);
    open_probe(&p, 0, 0);
    xgi_mode *modes;
    const xgi_family family = modes_of(&p, &c, 1, 20, &modes);
    assert_int_equal(family.count, 1);
    scatter(&p, 20, 0.1, 0, 0, c.opening);
    const double *values = evaluate(&p, family.fields[0], 1);
    for (size_t k = 0; k < p.count; k++)
        assert_near(values[k], cimag(cexp(M_PI / c.opening * moebius_log(&p, k, far_corner))), 1e-13);
    close_probe(&p);
}

/* Data of degree 2 force Im(w^2 log w) at a right-angled corner of a lens, and with it logarithms of every degree. */
static void a_ladder_spans_the_forced_term_of_a_lens(void **state) {
    (void)state;
    probe p;
    const double complex far_corner = -9 + 5 * I;
    open_probe(&p, 0, 0);
    const corner c = lens(M_PI / 2, far_corner);
    const xgi_family all = with_polynomials(&p, &c.interior, 14, ladder_of(&p, &c, 14, 14));
    scatter(&p, 150, 1e-3, 0, 0, 2 * M_PI);
    double target[MOST_ROWS] = {0};
    for (size_t k = 0; k < p.count; k++) {
        const double complex log_w = moebius_log(&p, k, far_corner);
        target[k] = cimag(cexp(2 * log_w) * log_w);
    }
    assert_below(least_squares(&p, values_of(&p, 1, &all), target).residual, 1e-11);
    close_probe(&p);
}

static void robin_and_curved_sides_leave_the_interior_exact(void **state) {
    (void)state;
    probe p;
    open_probe(&p, 0.2, 0);
    corner c = corner_of((equation){STOKES, 1, 0, 0}, FIXED, SLIDING, 0.2, 1.5 * M_PI);
    put(&c.sides[1], 1, 0, 0.5, "");
    c.curvatures[0] = 0.5;
    const xgi_family ladder = ladder_of(&p, &c, 3, 6);
    scatter(&p, 20, 0.1, 0.2, 0, c.opening);
    assert_below(relative_residual(&p, &c.interior, &ladder), 1e-12);
    close_probe(&p);
}

/* The hole is the square with corners 0 and (-1 - i) / 2, seen from the first. */
static void check_hole(equation e, condition second) {
    const double complex centre = -0.25 - 0.25 * I;
    const double start = -M_PI / 2, depth = 4;
    corner c = corner_of(e, FIXED, second, start, 1.5 * M_PI);
    c.data_jump = true;
    probe p, plain;
    open_probe(&p, start, centre);
    open_probe(&plain, start, 0);
    const xgi_family ladder = ladder_of(&p, &c, 2, depth), straight = ladder_of(&plain, &c, 2, depth);
    assert_int_equal(ladder.count, straight.count);
    for (size_t k = 0; k < 24; k++) /* around the hole, starting on either side of the ray behind the centre */
        add_point(&p, centre * (1 + 1.6 * cexp((k < 2 ? 1e-14 * (0.5 - (double)k) : (double)k) * I)), c.opening / 2);
    assert_below(relative_residual(&p, &c.interior, &ladder), 1e-11);
    const table around = values_of(&p, c.interior.field_count, &ladder);
    for (size_t j = 0; j < ladder.count; j++) {
        const double *column = around.entries + j * MOST_ROWS;
        for (size_t k = 0; k < around.rows; k += p.count)
            assert_near(column[k], column[k + 1], 1e-11 * largest(around.rows, column));
    }
    p.count = 0;
    for (size_t k = 0; k < 2; k++) {
        add_point(&p, k == 0 ? 1e-2 : 1e-3, M_PI / 2);
        add_point(&plain, k == 0 ? 1e-2 : 1e-3, M_PI / 2);
    }
    const double *mapped = evaluate(&p, ladder.fields[0], ladder.count);
    const double *exact = evaluate(&plain, straight.fields[0], ladder.count);
    for (size_t j = 0; j < 2 * ladder.count; j++)
        assert_near(mapped[j], exact[j], 2e3 * pow(j % 2 ? 1e-3 : 1e-2, depth));
    close_probe(&p);
    close_probe(&plain);
}

static void functions_of_a_hole_are_single_valued_and_match_at_the_corner(void **state) {
    (void)state;
    check_hole(LAPLACE, FIXED);
    check_hole((equation){DIFFUSION, 0, 0.8, -0.5}, FREE);
    check_hole((equation){STOKES, 1, 0, 0}, FIXED);
    check_hole((equation){ELASTICITY, 0.3, 0.3, 0.3}, FREE);
    check_hole((equation){PLATE, 0.3, 0, 0}, FIXED);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(helmholtz_modes_are_bessel_functions),
                                       cmocka_unit_test(further_powers_raise_the_order_of_residuals),
                                       cmocka_unit_test(a_lens_has_the_mode_of_its_moebius_map),
                                       cmocka_unit_test(a_ladder_spans_the_forced_term_of_a_lens),
                                       cmocka_unit_test(robin_and_curved_sides_leave_the_interior_exact),
                                       cmocka_unit_test(functions_of_a_hole_are_single_valued_and_match_at_the_corner)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
