/* Polynomials, poles and multipoles solve their operators, and are as many as theory says. */
#include "probe.h"

static const equation EQUATIONS[] = {
    {DIFFUSION, 0, 0, 0},       {DIFFUSION, 0, 2, 0.7},       {DIFFUSION, 0, -0.97, 0},
    {DIFFUSION_PAIR, 0, 0, 0},  {DIFFUSION_PAIR, 1e-7, 0, 0}, {DIFFUSION_PAIR, 0.8, 0.3, 0},
    {STOKES, 1, 0, 0},          {STOKES, 1e-4, 0, 0},         {STOKES, 1, 0.8, -0.6},
    {ELASTICITY, 0.3, 0, 0},    {ELASTICITY, 0.499, 0, 0},    {ELASTICITY, 0.3, -0.4, 0.5},
    {PLATE, 0, 0, 0},           {PLATE, 0, 1.5, 0.4},         {SIXTH_ORDER, 0, 0, 0},
    {SIXTH_ORDER, 0, 0.5, 0.5}, {ORTHOTROPIC, 1e-7, 0, 0},    {ORTHOTROPIC, 1e-5, 0, 0.3},
    {ORTHOTROPIC, 1e-3, 0, 0},  {ORTHOTROPIC, 0.019, 0, 0},   {ORTHOTROPIC, 0.021, 0, 0},
    {ORTHOTROPIC, 1, 0.2, 0.3}};

static void check_family(probe *p, const draft *interior, const xgi_family *family, size_t count, double apart) {
    assert_int_equal(family->count, count);
    assert_below(relative_residual(p, interior, family), 1e-10);
    assert_below(apart, independence(p, interior->field_count, family));
}

/* The polynomials of each field, less those of each equation. */
static size_t polynomial_count(kind k, size_t degree) {
    static const size_t lowest[KINDS] = {1, 2, 2, 2, 2, 2, 3}, halves[KINDS] = {1, 2, 2, 2, 2, 2, 3};
    static const size_t missing[KINDS] = {0, 0, 0, 0, 4, 4, 12};
    return lowest[k] + 2 * halves[k] * degree - missing[k];
}

static void families_solve_their_operators(void **state) {
    (void)state;
    for (const equation *e = EQUATIONS; e < EQUATIONS + sizeof EQUATIONS / sizeof *e; e++) {
        probe p;
        open_probe(&p, 0, 0);
        const draft interior = interior_of(*e);
        const xgi_general *general = general_of(&p, &interior);
        const size_t order = 2 * xgi_general_branches(general);
        const xgi_frame *frame = &p.frame.frame;
        const double apart = e->stretch < -0.9 ? 1e-12 : 1e-7;
        xgi_family family;
        scatter(&p, 100, 0.5, 0, -M_PI, M_PI);
        assert_true(xgi_general_multipoles(&p.arena, general, frame, 1, 3, &family));
        check_family(&p, &interior, &family, 3 * order, apart);
        assert_true(xgi_general_poles(&p.arena, general, frame, xg_array(frame->tape, 2, 1, (double[]){1.1, -0.3}),
                                      xg_array(frame->tape, 2, 1, (double[]){0.4, 0.1}), &family));
        check_family(&p, &interior, &family, 2 * order, apart);
        add_point(&p, 0, 0);
        assert_true(xgi_general_polynomials(&p.arena, general, frame, 0, 9, &family));
        check_family(&p, &interior, &family, polynomial_count(e->kind, 9), apart);
        close_probe(&p);
    }
}

static void logarithmic_multipoles_are_single_valued(void **state) {
    (void)state;
    static const size_t counts[KINDS] = {1, 2, 2, 2, 6, 6, 15};
    for (const equation *e = EQUATIONS; e < EQUATIONS + sizeof EQUATIONS / sizeof *e; e++) {
        probe p;
        open_probe(&p, 0, 0);
        const draft interior = interior_of(*e);
        xgi_family family;
        assert_true(xgi_general_multipoles(&p.arena, general_of(&p, &interior), &p.frame.frame, 0, 0, &family));
        scatter(&p, 60, 0.3, 0, -M_PI, M_PI);
        check_family(&p, &interior, &family, counts[e->kind], 1e-6);
        p.count = 0;
        add_point(&p, -0.7 + 1e-30 * I, 0);
        add_point(&p, -0.7 - 1e-30 * I, 0);
        const table across = values_of(&p, interior.field_count, &family);
        for (size_t j = 0; j < across.columns; j++)
            for (size_t k = 0; k < across.rows; k += 2)
                assert_near(across.entries[j * MOST_ROWS + k], across.entries[j * MOST_ROWS + k + 1], 1e-11);
        close_probe(&p);
    }
}

static void random_scalar_operators_are_solved(void **state) {
    (void)state;
    xgi_random random = {3};
    for (size_t trial = 0; trial < 12; trial++) {
        draft interior = {.field_count = 1, .orders = {4}};
        for (size_t k = 0; k < 8; k++)
            interior.vectors[k / 2][k % 2] = (k % 4 == 0 || k % 4 == 3) + xgi_random_uniform(&random, -0.45, 0.45);
        for (size_t k = 0; k < 4; k++)
            put(&interior, 0, 0, 1, (const char *[]){"xxnn", "xxtt", "yynn", "yytt"}[k]);
        probe p;
        open_probe(&p, 0, 0);
        scatter(&p, 80, 0.3, 0, -M_PI, M_PI);
        const xgi_family family = with_polynomials(&p, &interior, 7, (xgi_family){0});
        check_family(&p, &interior, &family, 26, 1e-7);
        close_probe(&p);
    }
}

static void other_operators_have_no_general_solution(void **state) {
    (void)state;
    static const struct {
        double weights[3];
        const char *words[3];
    } scalars[] = {{{1, -1}, {"xx", "yy"}},
                   {{1, -1}, {"xx", "y"}},
                   {{1, 2, 1}, {"xx", "xy", "yy"}},
                   {{1, 1}, {"x", "y"}},
                   {{1, -1}, {"xxxx", "yyyy"}},
                   {{1, 1}, {"Xxx", "Xyy"}},
                   {{NAN, 1}, {"xx", "yy"}},
                   {{1}, {""}},
                   {{1}, {"xy"}}};
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    for (size_t k = 0; k < sizeof scalars / sizeof *scalars; k++) {
        draft d = empty_draft((equation){DIFFUSION, 0, 0, 0});
        for (size_t j = 0; j < 3 && scalars[k].words[j]; j++)
            put(&d, 0, 0, scalars[k].weights[j], scalars[k].words[j]);
        const xgi_symbol symbol = symbol_of(&d);
        assert_null(xgi_general_new(&arena, &symbol));
    }
    draft dependent = empty_draft((equation){DIFFUSION_PAIR, 0, 0, 0});
    for (size_t k = 0; k < 4; k++) {
        put_laplacian(&dependent, k / 2, k % 2, k < 2 ? 0.1 : 0.3);
        const xgi_symbol symbol = symbol_of(&dependent);
        assert_true(k == 0 || k == 2 || !xgi_general_new(&arena, &symbol));
    }
    assert_false(error.failed);
    xgi_arena_clear(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(families_solve_their_operators),
                                       cmocka_unit_test(logarithmic_multipoles_are_single_valued),
                                       cmocka_unit_test(random_scalar_operators_are_solved),
                                       cmocka_unit_test(other_operators_have_no_general_solution)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
