/* Exponents against published values, and against the classical characteristic equations, whose zeros are counted
 * independently. */
#include "operators.h"

enum { COUNT = 12 };

static void find(const corner *c, size_t count, double complex *exponents) {
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    double real[2 * COUNT] = {0}, imag[2 * COUNT] = {0};
    xgi_pencil *pencil = pencil_of(&arena, c);
    if (!pencil || !xgi_pencil_exponents(pencil, count, real, imag))
        fail_msg("no exponents at an opening of %g: %s", c->opening, error.message);
    for (size_t k = 0; k < count; k++)
        exponents[k] = real[k] + imag[k] * I;
    xgi_arena_clear(&arena);
}

static void exponents_match_reference_values(void **state) {
    (void)state;
    const equation stokes = {STOKES, 1, 0, 0}, elasticity = {ELASTICITY, 0.3, 0, 0}, plate = {PLATE, 0.3, 0, 0};
    const struct {
        equation equation;
        condition first, second;
        double opening;
        size_t place;
        double complex exponent;
    } cases[] = {{stokes, FIXED, FIXED, M_PI + atan(3), 0, 0.5822387401876315},
                 {stokes, FIXED, FIXED, M_PI + atan(3), 1, 1.0471764189476131},
                 {stokes, FIXED, FIXED, 2 * atan(1.0 / 3), 0, 6.5681417020082513 + 3.3794309307551855 * I},
                 {stokes, FIXED, FIXED, 2 * atan(1.0 / 3), 1, 11.664702436673921 + 4.1896823653025807 * I},
                 {stokes, FIXED, FIXED, M_PI / 2, 0, 2.7395933563245961 + 1.1190245343424165 * I},
                 {stokes, FIXED, FIXED, M_PI / 2, 1, 4.8082507612742243 + 1.4639281216983371 * I},
                 {stokes, FIXED, FIXED, 1.5 * M_PI, 0, 0.5444837367824639},
                 {stokes, FIXED, FIXED, 1.5 * M_PI, 1, 0.9085291898460988},
                 {plate, FIXED, FIXED, M_PI / 2, 0, 3.7395933563245961 + 1.1190245343424165 * I},
                 {plate, FIXED, FIXED, 1.5 * M_PI, 2, 1.5444837367824639},
                 {elasticity, FREE, FREE, 1.5 * M_PI, 0, 0.5444837367824639},
                 {elasticity, FREE, FREE, 1.5 * M_PI, 1, 0.9085291898460988},
                 {elasticity, FIXED, FREE, M_PI / 2, 0, 0.7111729329714661},
                 {elasticity, FIXED, FREE, M_PI, 0, 0.5 + 0.0935491532026717 * I},
                 {elasticity, FREE, FREE, 2 * M_PI, 0, 0.5},
                 {elasticity, FREE, FREE, 2 * M_PI, 1, 0.5}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        const corner c =
            corner_of(cases[k].equation, cases[k].first, cases[k].second, 0.3 * (double)k, cases[k].opening);
        double complex exponents[3];
        find(&c, 3, exponents);
        assert_near(cabs(exponents[cases[k].place] - cases[k].exponent), 0, 1e-13);
    }
}

/* Every few degrees, with the straight angle, the slit and other resonant ones. */
static double opening_at(size_t k) {
    static const double special[] = {1, 2, 30, 45, 60, 90, 120, 135, 179.999, 180, 180.001, 270, 359.999, 360};
    const size_t specials = sizeof special / sizeof *special;
    const double degrees = k < specials ? special[k] : 4.3 + 29.17 * (double)(k - specials);
    return degrees <= 360 ? degrees * M_PI / 180 : 0;
}

/* The opening in the coordinates in which the operator is isotropic. */
static double isotropic_opening(equation e, double start, double opening) {
    double turn = 0;
    double complex last = 0;
    for (size_t k = 0; k <= 64; k++) {
        const double angle = start + opening * (double)k / 64, y = sin(angle) / (1 + e.stretch);
        const double complex here = cos(angle) - e.shear * y + y * I;
        turn += k > 0 ? carg(here / last) : 0;
        last = here;
    }
    return turn;
}

static void diffusion_has_its_ladders(void **state) {
    (void)state;
    const equation laplace = {DIFFUSION, 0, 0, 0}, skewed = {DIFFUSION, 0, 4, -1.5}, pair = {DIFFUSION_PAIR, 0, 0, 0};
    for (size_t k = 0; opening_at(k) > 0; k++) {
        const double opening = opening_at(k), start = 0.37 * (double)k;
        const struct {
            equation equation;
            condition first, second;
            double offset;
        } cases[] = {{laplace, FIXED, FIXED, 0},   {laplace, FREE, FREE, 0},
                     {laplace, FIXED, FREE, -0.5}, {laplace, SLIDING, FIXED, -0.5 - atan(0.5) / M_PI},
                     {skewed, FIXED, FIXED, 0},    {pair, FREE, FIXED, -0.5}};
        for (size_t j = 0; j < sizeof cases / sizeof *cases; j++) {
            const corner c = corner_of(cases[j].equation, cases[j].first, cases[j].second, start, opening);
            double complex exponents[COUNT];
            find(&c, COUNT, exponents);
            for (size_t n = 0; n < COUNT; n++) {
                const double exact =
                    ((double)n + 1 + cases[j].offset) * M_PI / isotropic_opening(cases[j].equation, start, opening);
                assert_near(cabs(exponents[n] / exact - 1), 0, 1e-12);
            }
        }
    }
}

/* sin^2(lambda a) + b lambda^2 sin^2 a + c = 0, or with `doubled`, sin(2 lambda a) + b lambda sin 2a = 0, after
 * Williams and Moffatt. The exponent is lambda + shift. */
typedef struct {
    equation equation;
    condition first, second;
    bool doubled;
    double b, c, shift;
} characteristic;

static double complex value_at(const characteristic *f, double a, double complex lambda) {
    if (f->doubled)
        return csin(2 * a * lambda) + f->b * lambda * sin(2 * a);
    return csin(a * lambda) * csin(a * lambda) + f->b * lambda * lambda * sin(a) * sin(a) + f->c;
}

static double turn_between(const characteristic *f, double a, double complex from, double complex to) {
    const double turn = carg(value_at(f, a, to) / value_at(f, a, from));
    if (cabs(to - from) < 1e-9 || (fabs(turn) < 0.3 && cabs(to - from) * a < 0.05))
        return turn;
    return turn_between(f, a, from, (from + to) / 2) + turn_between(f, a, (from + to) / 2, to);
}

static long zeros_between(const characteristic *f, double a, double left, double right) {
    const double complex up = 12 / a * I;
    return lround((turn_between(f, a, right, right + up) + turn_between(f, a, right + up, left + up) +
                   turn_between(f, a, left + up, left)) /
                  M_PI);
}

/* Each exponent is a zero, and above lambda = 1, which is a special case, there are as many exponents as zeros. */
static void check_characteristic(const characteristic *f, double start, double opening) {
    const corner c = corner_of(f->equation, f->first, f->second, start, opening);
    const double a = isotropic_opening(f->equation, start, opening), left = 1.0123;
    double complex found[2 * COUNT];
    const size_t count = 2 * (size_t)COUNT;
    find(&c, count, found);
    const double right = creal(found[count - 1]) - f->shift - 0.037 / a;
    long inside = 0;
    for (size_t k = 0; k < count; k++) {
        const double complex lambda = found[k] - f->shift;
        const double size = 1 + cabs(csin(2 * a * lambda));
        if (cabs(lambda - 1) > 1e-9)
            assert_below(cabs(value_at(f, a, lambda)), 2e-13 * size * (1 + a * cabs(lambda)));
        if (creal(lambda) > left && creal(lambda) < right)
            inside += cimag(lambda) > 0 ? 2 : 1;
    }
    assert_int_equal(inside, zeros_between(f, a, left, right));
}

static void no_exponent_of_a_system_is_missed(void **state) {
    (void)state;
    const double nu = 0.3, kappa = 3 - 4 * nu, ratio = (1 - nu) / (3 + nu);
    const equation stokes = {STOKES, 0.01, 0, 0}, elasticity = {ELASTICITY, nu, 0, 0}, plate = {PLATE, nu, 0, 0};
    const characteristic cases[] = {
        {stokes, FIXED, FIXED, false, -1, 0, 0},
        {stokes, FIXED, SLIDING, true, -1, 0, 0},
        {stokes, FREE, FIXED, false, 1, -1, 0},
        {elasticity, FREE, FREE, false, -1, 0, 0},
        {elasticity, FIXED, FIXED, false, -1 / (kappa * kappa), 0, 0},
        {elasticity, FIXED, FREE, false, 1 / kappa, -(1 + kappa) * (1 + kappa) / (4 * kappa), 0},
        {{PLATE, nu, 1, 0.6}, FIXED, FIXED, false, -1, 0, 1},
        {{ORTHOTROPIC, 1e-8, 0, 0}, FIXED, FIXED, false, -1, 0, 1},
        {plate, FIXED, SLIDING, true, -1, 0, 1},
        {plate, FREE, FREE, false, -ratio * ratio, 0, 1}};
    for (size_t j = 0; j < sizeof cases / sizeof *cases; j++)
        for (size_t k = 0; opening_at(k) > 0; k++)
            check_characteristic(&cases[j], 0.61 * (double)k, opening_at(k));
}

static void energy_degrees_follow_the_order(void **state) {
    (void)state;
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    for (kind k = DIFFUSION; k < KINDS; k++) {
        const corner c = corner_of((equation){k, 0.3, 0, 0}, FIXED, FIXED, 0, 1);
        assert_near(xgi_pencil_energy_degree(pencil_of(&arena, &c)), k == SIXTH_ORDER ? 2 : k >= PLATE, 0);
    }
    xgi_arena_clear(&arena);
}

static void unfit_conditions_have_no_pencil(void **state) {
    (void)state;
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    corner c = corner_of((equation){PLATE, 1, 0, 0}, FIXED, FREE, 0.4, 2); /* a free edge needs nu other than 1 */
    assert_null(pencil_of(&arena, &c));
    c.sides[1] = conditions_of((equation){DIFFUSION, 0, 0, 0}, FIXED, 2.4);
    assert_null(pencil_of(&arena, &c));
    put(&c.sides[1], 1, 0, 1, "t");
    assert_null(pencil_of(&arena, &c));
    assert_false(error.failed);
    c.opening = 0;
    assert_null(pencil_of(&arena, &c));
    assert_mentions(error.message, "opening");
    xgi_arena_clear(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exponents_match_reference_values), cmocka_unit_test(diffusion_has_its_ladders),
        cmocka_unit_test(no_exponent_of_a_system_is_missed), cmocka_unit_test(energy_degrees_follow_the_order),
        cmocka_unit_test(unfit_conditions_have_no_pencil)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
