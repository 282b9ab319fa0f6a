/* Modes and ladders of operators that are their own principal part, at corners with straight sides. */
#include "probe.h"

static const equation LAPLACE = {DIFFUSION, 0, 0, 0}, FLOW = {STOKES, 1, 0, 0};
static const double OPENINGS[] = {0.3, M_PI / 2, 2.2, M_PI, 1.5 * M_PI, 5.5, 2 * M_PI};

static const struct {
    equation equation;
    condition first, second;
} PROBLEMS[] = {{{DIFFUSION, 0, 0, 0}, FIXED, FIXED},       {{DIFFUSION, 0, 0, 0}, FREE, FREE},
                {{DIFFUSION, 0, 0.7, 0.5}, FIXED, SLIDING}, {{DIFFUSION_PAIR, 1e-5, 0, 0}, FIXED, FREE},
                {{STOKES, 1, 0, 0}, FIXED, FIXED},          {{STOKES, 0.1, 0, 0}, SLIDING, FREE},
                {{ELASTICITY, 0.3, 0, 0}, FREE, FREE},      {{ELASTICITY, 0.3, 0.4, 0.2}, FIXED, FREE},
                {{PLATE, 0.3, 0, 0}, FIXED, FIXED},         {{PLATE, 0.3, 0, 0}, SLIDING, SLIDING},
                {{ORTHOTROPIC, 0.4, 0, 0.2}, FREE, FIXED},  {{SIXTH_ORDER, 0, 0, 0}, FIXED, FIXED}};

static void for_each_corner(void (*check)(probe *p, const corner *c)) {
    for (size_t j = 0; j < sizeof PROBLEMS / sizeof *PROBLEMS; j++)
        for (size_t k = 0; k < sizeof OPENINGS / sizeof *OPENINGS; k++) {
            const double start = 0.9 * (double)(j + k);
            const corner c = corner_of(PROBLEMS[j].equation, PROBLEMS[j].first, PROBLEMS[j].second, start, OPENINGS[k]);
            probe p;
            open_probe(&p, start, 0);
            check(&p, &c);
            close_probe(&p);
        }
}

static void scatter_on_side(probe *p, const corner *c, size_t side, size_t count) {
    scatter(p, count, 0.02, c->start, (double)side * c->opening, (double)side * c->opening);
}

static void check_modes(probe *p, const corner *c) {
    xgi_mode *modes;
    const double high = 2 + 9 / c->opening;
    const xgi_family family = modes_of(p, c, high, 0, &modes);
    scatter(p, 30, 0.3, c->start, -0.2 * c->opening, 1.2 * c->opening);
    assert_below(relative_residual(p, &c->interior, &family), 1e-10);
    for (size_t side = 0; side < 2; side++) {
        p->count = 0;
        for (size_t k = 0; k < 3; k++)
            add_point(p, (1 - 0.2 * (double)k) * cexp((c->start + (double)side * c->opening) * I),
                      (double)side * c->opening);
        for (size_t row = 0; row < c->sides[side].equation_count; row++) {
            const double *values = evaluate(p, apply(p, &c->sides[side], row, &family, false), family.count);
            assert_below(largest(3 * family.count, values), 1e-12 * pow(high, c->interior.orders[0] - 1));
        }
    }
    double real[40], imag[40];
    assert_true(xgi_pencil_exponents(pencil_of(&p->arena, c), 40, real, imag));
    for (size_t j = 0; j < family.count; j++)
        if (modes[j].index != SIZE_MAX)
            assert_near(hypot(modes[j].real - real[modes[j].index], modes[j].imag - imag[modes[j].index]), 0, 0);
}

static void modes_solve_the_homogeneous_problem(void **state) {
    (void)state;
    for_each_corner(check_modes);
}

/* Fits random data, polynomial along each side, that vanish at the corner to the energy's degree. */
static fit fit_side_data(probe *p, const corner *c, const xgi_family *family, int degree) {
    const int least = c->data_jump ? 0 : c->interior.orders[0] / 2;
    table t = {.columns = family->count};
    double target[MOST_ROWS] = {0};
    for (size_t side = 0; side < 2; side++)
        for (size_t row = 0; row < c->sides[side].equation_count; row++) {
            int order = 0;
            for (const xgi_symbol_entry *e = c->sides[side].entries;
                 e < c->sides[side].entries + c->sides[side].entry_count; e++)
                if (e->equation == row)
                    order = (int)(e->derivative[0] + e->derivative[1]) + c->interior.orders[0] -
                            c->interior.orders[e->field];
            scatter_on_side(p, c, side, 70);
            for (int n = order > least ? order : least; n <= degree; n++) {
                const double weight = xgi_random_normal(&p->random);
                for (size_t k = 0; k < p->count; k++)
                    target[t.rows + k] += weight * pow(hypot(p->points[0][k], p->points[1][k]), n - order);
            }
            append_rows(p, &t, apply(p, &c->sides[side], row, family, false));
        }
    return least_squares(p, t, target);
}

static void check_ladder(probe *p, const corner *c) {
    const size_t fields = c->interior.field_count;
    const xgi_family ladder = ladder_of(p, c, 4, 4), all = with_polynomials(p, &c->interior, 4, ladder);
    scatter(p, 130, 0.05, c->start, -1, 7);
    assert_below(relative_residual(p, &c->interior, &ladder), 1e-11);
    assert_below(1e-11, independence(p, fields, &all));
    assert_below(fit_side_data(p, c, &all, 4).residual, 1e-9);
    p->count = 0;
    add_point(p, 0, 0);
    assert_below(largest(ladder.count, evaluate(p, ladder.fields[0], ladder.count)), 1e-5);
}

static void ladders_hold_what_data_force(void **state) {
    (void)state;
    for_each_corner(check_ladder);
}

/* How well the ladder and the polynomials, up to a degree, fit a function given by its fields. */
static fit fit_function(probe *p, const corner *c, unsigned degree, size_t count, xg_expr *fields) {
    const xgi_family ladder = ladder_of(p, c, degree, degree);
    assert_int_equal(ladder.count, count);
    const xgi_family all = with_polynomials(p, &c->interior, degree, ladder);
    scatter(p, 150, 1e-3, c->start, 0, c->opening);
    const table target = values_of(p, c->interior.field_count, &(xgi_family){1, fields});
    return least_squares(p, values_of(p, c->interior.field_count, &all), target.entries);
}

static xg_complex local_log(const probe *p) {
    return (xg_complex){xg_log(xg_hypot(p->inputs[0], p->inputs[1])), p->frame.angle};
}

static xg_complex local_power(const probe *p, double exponent) {
    return xg_cexp(xg_cmul((xg_complex){xg_const(exponent), xg_const(0)}, local_log(p)));
}

static void laplace_ladders_are_the_known_ones(void **state) {
    (void)state;
    probe p;
    open_probe(&p, 0.4, 0);
    corner c = corner_of(LAPLACE, FIXED, FIXED, 0.4, 1.5 * M_PI);
    xg_expr u = xg_add(local_power(&p, 2.0 / 3).im, xg_cmul(local_power(&p, 2), local_log(&p)).im);
    assert_below(fit_function(&p, &c, 4, 6, &u).residual, 1e-13);
    c = corner_of(LAPLACE, FIXED, FIXED, 0.4, M_PI);
    u = xg_cmul(local_power(&p, 1), local_log(&p)).im;
    assert_below(fit_function(&p, &c, 3, 3, &u).residual, 1e-13);
    assert_below(1e-3, fit_function(&p, &c, 3, 3, &p.frame.angle).residual);
    c.data_jump = true;
    assert_below(fit_function(&p, &c, 3, 4, &p.frame.angle).residual, 1e-13);
    c = corner_of(LAPLACE, FREE, FREE, 0.4, M_PI);
    c.data_jump = true;
    u = xg_cmul(local_power(&p, 1), local_log(&p)).re;
    assert_below(fit_function(&p, &c, 3, 3, &u).residual, 1e-13);
    close_probe(&p);
}

/* The stream function is r (A sin t + B t sin t + C t cos t), which rests on t = pi/2 and slides along t = 0. */
static void a_sliding_lid_gives_taylors_flow(void **state) {
    (void)state;
    probe p;
    open_probe(&p, 0, 0);
    corner c = corner_of(FLOW, FIXED, FIXED, 0, M_PI / 2);
    c.data_jump = true;
    const xg_expr x = p.inputs[0], y = p.inputs[1], square = xg_add(xg_mul(x, x), xg_mul(y, y));
    const xg_expr stream =
        xg_sub(xg_mul(p.frame.angle, xg_add(xg_scale(M_PI / 2, y), x)), xg_scale(M_PI * M_PI / 4, y));
    xg_expr fields[] = {xg_diff(stream, y), xg_neg(xg_diff(stream, x)),
                        xg_div(xg_add(xg_scale(2, x), xg_scale(M_PI, y)), square)};
    assert_below(fit_function(&p, &c, 1, 3, fields).residual, 1e-13);
    const xgi_family ladder = ladder_of(&p, &c, 1, 1);
    scatter(&p, 20, 1e-60, 0, 0, M_PI / 2);
    assert_below(largest(20 * ladder.count, evaluate(&p, ladder.fields[0], ladder.count)), 5);
    assert_true(
        isfinite(largest(20 * ladder.count, evaluate(&p, apply(&p, &c.interior, 0, &ladder, false), ladder.count))));
    close_probe(&p);
}

static void near_resonance_stays_well_conditioned(void **state) {
    (void)state;
    for (int k = -24; k <= 24; k++) {
        const double offset = k == 0 ? 0 : copysign(pow(10, 0.5 * abs(k) - 13.5), k);
        const corner corners[] = {corner_of(LAPLACE, FIXED, FIXED, 1, M_PI / 2 + offset),
                                  corner_of(FLOW, FIXED, FIXED, 1, M_PI + offset),
                                  corner_of((equation){ELASTICITY, 0.3, 0, 0}, FREE, FREE, 1, 2 * M_PI - fabs(offset))};
        for (size_t j = 0; j < 3; j++) {
            probe p;
            open_probe(&p, 1, 0);
            const corner *c = &corners[j];
            const xgi_family all = with_polynomials(&p, &c->interior, 2, ladder_of(&p, c, 2.3, 0));
            const fit data = fit_side_data(&p, c, &all, 2);
            assert_below(data.residual, 1e-11);
            assert_below(data.weight, 1e4);
            xgi_mode *modes;
            const xgi_family exact = modes_of(&p, c, 2.3, 0, &modes);
            scatter(&p, 100, 1e-3, 1, 0, c->opening);
            assert_below(1e-5, independence(&p, c->interior.field_count, &all));
            const table targets = values_of(&p, c->interior.field_count, &exact);
            for (size_t m = 0; m < exact.count && (fabs(offset) > 1e-4 || j == 0); m++) {
                const table columns = values_of(&p, c->interior.field_count, &all);
                assert_below(least_squares(&p, columns, targets.entries + m * MOST_ROWS).residual, 1e-11);
            }
            close_probe(&p);
        }
    }
}

/* A temperature beside a plate, which it loads: each keeps the ladder that it has alone. */
static void parts_of_different_orders_keep_their_energies(void **state) {
    (void)state;
    probe p;
    open_probe(&p, 0, 0);
    corner heat = corner_of(LAPLACE, FIXED, FREE, 0, 4),
           plate = corner_of((equation){PLATE, 0, 0, 0}, FIXED, FIXED, 0, 4);
    heat.data_jump = plate.data_jump = true;
    corner both = heat;
    for (size_t k = 0; k < 3; k++) {
        draft *to = k < 2 ? &both.sides[k] : &both.interior;
        const draft *from = k < 2 ? &plate.sides[k] : &plate.interior;
        for (size_t j = 0; j < from->entry_count; j++) {
            xgi_symbol_entry *entry = &to->entries[to->entry_count++];
            *entry = from->entries[j];
            entry->equation++;
            entry->field++;
        }
        to->equation_count += from->equation_count;
        to->orders[to->field_count++] = 4;
    }
    put(&both.interior, 1, 0, 1, "");
    const xgi_family ladder = ladder_of(&p, &both, 2, 0);
    assert_int_equal(ladder.count, ladder_of(&p, &heat, 2, 0).count + ladder_of(&p, &plate, 4, 0).count);
    scatter(&p, 20, 1e-30, 0, 0, 4);
    for (size_t i = 0; i < 2; i++)
        assert_below(largest(20 * ladder.count, evaluate(&p, ladder.fields[i], ladder.count)), 1e3);
    close_probe(&p);
}

static void ranges_add_up(void **state) {
    (void)state;
    probe p;
    open_probe(&p, 0, 0);
    const corner c = corner_of(FLOW, FIXED, FIXED, 0, 1.5 * M_PI);
    xgi_pencil *pencil = pencil_of(&p.arena, &c);
    const double bounds[] = {-1, 0.7, 1, 2, 3.5, 6};
    size_t count = 0;
    for (size_t k = 0; k < 5; k++) {
        xgi_family part;
        assert_true(xgi_pencil_ladder(&p.arena, pencil, &p.frame, bounds[k], bounds[k + 1], 0, &part));
        count += part.count;
    }
    assert_int_equal(count, ladder_of(&p, &c, 6, 0).count);
    close_probe(&p);
}

static void modes_are_scaled_to_their_first_peak(void **state) {
    (void)state;
    probe p;
    open_probe(&p, 2, 0);
    xgi_mode *modes;
    for (condition first = FIXED; first <= FREE; first++) {
        const corner c = corner_of(LAPLACE, first, FIXED, 2, 1.5 * M_PI);
        const xgi_family family = modes_of(&p, &c, 6.5, 0, &modes);
        assert_int_equal(family.count, first == FIXED ? 9 : 10);
        scatter(&p, 10, 0.1, 2, 0, c.opening);
        const double *values = evaluate(&p, family.fields[0], family.count);
        for (size_t j = 0; j < family.count; j++) {
            const xg_complex power = local_power(&p, modes[j].real);
            const double *exact = evaluate(&p, first == FIXED ? power.im : power.re, 1);
            assert_int_equal(modes[j].index, j);
            for (size_t k = 0; k < p.count; k++)
                assert_near(values[j * p.count + k], exact[k], 1e-13);
        }
    }
    const corner wedge = corner_of(FLOW, FIXED, FIXED, 2, 1);
    const xgi_family family = modes_of(&p, &wedge, 5, 0, &modes);
    assert_int_equal(family.count, 3); /* the constant pressure, and Moffatt's eddies */
    assert_true(modes[0].index == SIZE_MAX && modes[1].index == 0 && !modes[1].imaginary && modes[2].imaginary);
    for (p.count = 0; p.count < MOST_POINTS;)
        add_point(&p, cexp((2 + (double)p.count / MOST_POINTS) * I), 0.5);
    const table arc = values_of(&p, 2, &family);
    double complex peak = 0;
    for (size_t k = 0; k < arc.rows; k++) {
        const double complex value = arc.entries[MOST_ROWS + k] + arc.entries[2 * (size_t)MOST_ROWS + k] * I;
        peak = cabs(value) > cabs(peak) ? value : peak;
    }
    assert_near(cabs(peak), 1, 1e-4);
    assert_near(carg(peak), 0, 1e-2);
    close_probe(&p);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(modes_solve_the_homogeneous_problem),
                                       cmocka_unit_test(ladders_hold_what_data_force),
                                       cmocka_unit_test(laplace_ladders_are_the_known_ones),
                                       cmocka_unit_test(a_sliding_lid_gives_taylors_flow),
                                       cmocka_unit_test(near_resonance_stays_well_conditioned),
                                       cmocka_unit_test(parts_of_different_orders_keep_their_energies),
                                       cmocka_unit_test(ranges_add_up),
                                       cmocka_unit_test(modes_are_scaled_to_their_first_peak)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
