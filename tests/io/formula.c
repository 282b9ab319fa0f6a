/* Formulas give the expressions that C gives, the values that libm gives, and errors with a position. */
#include "io/formula/parser.h"
#include "io/scratch.h"

#include <complex.h>

static void formulas_are_the_same_expressions(void **state) {
    (void)state;
    const plane p = plane_on(6, lshape_vertices);
    const xg_expr k = xg_parameter(p.problem, "k", 2), v = xg_vector_unknown(p.problem, "v");
    const xg_corner corner = xg_vertex(p.domain, 0);
    const xg_expr left = xg_add(xg_neg(xg_laplacian(p.u)), xg_mul(k, p.u));
    const xg_expr right = xg_mul(xg_sin(xg_scale(M_PI, p.x)), xg_exp(p.y));
    const xg_term term = xg_formula_equation(p.domain, "-laplacian(u) + k*u = sin(pi*x)*exp(y)", 0, NULL);
    assert_true(xgi_same(p.problem->terms[term.index].residual, xg_sub(left, right)));
    const xg_named cases[] = {{"dot(grad(v), n)", xg_dot(xg_gradient(v), xg_normal(p.problem))},
                              {"DIV(v)", xg_divergence(v)},
                              {"curl(v)", xg_curl(v)},
                              {"dn(u) - dt(u)", xg_sub(xg_normal_derivative(p.u), xg_tangential_derivative(p.u))},
                              {"diff(u, x, y)", xg_diff(xg_diff(p.u, p.x), p.y)},
                              {"grad(v)[1, 0]", xg_diff(xg_component(v, 1), p.x)},
                              {"grad(v)[1]", xg_gradient(xg_component(v, 1))},
                              {"(x, y)", pair(p.x, p.y)},
                              {"radius(0, 0)^k*sin(k*angle(0))", wedge_mode(corner, k)},
                              {"cutoff((0, 0), 0.5, 0.9)", xg_cutoff(corner, 0.5, 0.9)}};
    for (size_t j = 0; j < sizeof cases / sizeof *cases; j++)
        if (!xgi_same(formula(p.problem, cases[j].name), cases[j].value))
            fail_msg("%s", cases[j].name);
    assert_true(xgi_same(xg_formula(p.problem, "f + n", 2, (xg_named[]){{"f", right}, {"n", k}}), xg_add(right, k)));
    xg_problem_free(p.problem);
}

static void values_are_those_of_the_c_library(void **state) {
    (void)state;
    const solved s = solve_text(SADDLE);
    const double x = 0.3, y = 0.8;
    const double complex z = x + I * y;
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"1 - 2 - 3 + 2^3^2 / 4 / 2", 60},
        {"-x^2 + 2**-1", 0.5 - x * x},
        {"−1.5e−1 × x ÷ .5", -0.3 * x},
        {"sin(90°) + cos(60*deg) + π - PI", 1.5},
        {"(x < y) + 2*(x >= y) + 4*(x <= x) + 8*(y > x)", 13},
        {"select(x > y, 1, 2) + min(x, y) + max(x, y) + abs(-x) + round(y)", 3 + 2 * x + y},
        {"tan(x) + asin(x) + acos(y) + atan(x) + atan2(y, x)", tan(x) + asin(x) + acos(y) + atan(x) + atan2(y, x)},
        {"sinh(x) + cosh(y) + tanh(x) + asinh(y) + acosh(1 + x) + atanh(y)",
         sinh(x) + cosh(y) + tanh(x) + asinh(y) + acosh(1 + x) + atanh(y)},
        {"log(x) + log2(y) + log10(x) + log1p(y) + expm1(x)", log(x) + log2(y) + log10(x) + log1p(y) + expm1(x)},
        {"sqrt(x) + cbrt(y) + hypot(x, y) + erf(x) + 2*erfc(y)",
         sqrt(x) + cbrt(y) + hypot(x, y) + erf(x) + 2 * erfc(y)},
        {"bessel_j(1, x)", j1(x)},
        {"lgamma(x) + sigmoid(y) + softplus(x)", lgamma(x) + 1 / (1 + exp(-y)) + log1p(exp(x))},
        {"diff(x*stop_gradient(x), x) + gradient_in(x*y^2, x, y)[1]", x + 2 * x * y},
        {"sum(identity(5) + ones(5, 5) + zeros(5, 5)) + sum(diagonal((x, y)))", 30 + x + y},
        {"sum_along(stack((x, 1), broadcast(y, 2, 3), 1), 1)[0] + sum(block(I, 0, 1, 2, 1))", x + 3 * y + 1},
        {"gather((x, y, 3), (2, 0))[1] + scatter((x, y), (2, 2), 3)[2]", 2 * x + y},
        {"min_along((y, x, 1)) + max_along((y, x)) + logsumexp((x, y))", x + y + log(exp(x) + exp(y))},
        {"linear_solve([[0, x], [y, 1]], (1, 1))[0] + log_det([[0, x], [y, 1]])", (1 - 1 / x) / y + log(x * y)},
        {"cholesky([[4, x], [x, y]])[1, 1]", sqrt(y - x * x / 4)},
        {"re((x + i*y)^(1.5 + 2*i))", creal(cpow(z, 1.5 + 2 * I))},
        {"im(sin(x + i*y)/exp(x - i*y) + log(x + i*y)^3)", cimag(csin(z) / cexp(conj(z)) + cpow(clog(z), 3))},
        {"abs(x + i*y) + arg(conj(sqrt(x + i*y)))", cabs(z) - carg(z) / 2},
        {"im(grad((x + i*y)^2))[1] + im((x, i))[0]", 2 * x},
        {"dot([[1, 2], [3, 4]], (x, y))[1] + trace(I) + norm((3, 4))", 3 * x + 4 * y + 7},
        {"sum(mul((1, 2), slice(vector(5, (x, y)), 1, 2)))", x + 2 * y},
        {"opening(0) + laplacian(1)", M_PI / 2}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++)
        assert_near(value_at(s, cases[k].text, AT(x, y)), cases[k].value, 1e-14);
    free_solved(s);
}

static void assert_wrong(const char *text, const char *words) {
    const plane p = plane_on(4, square_vertices);
    xg_formula(p.problem, text, 0, NULL);
    assert_mentions(xg_problem_error(p.problem), words);
    xg_problem_free(p.problem);
}

static void errors_show_the_position_and_what_was_expected(void **state) {
    (void)state;
    assert_wrong("sin(π*x + )",
                 "column 11: expected a number, a name or '(', but found ')'\n    sin(π*x + )\n              ^");
    assert_wrong("2x", "column 2: expected an operator");
    assert_wrong("sin(x", "expected an operator, ',' or ')', but the text ends");
    assert_wrong("x +\n E", "line 2, column 2: expected a declared name, but 'E' is unknown");
    assert_wrong("sine(x)", "expected a function");
    assert_wrong("sin x", "expected '(' after it");
    assert_wrong("atan2(x)", "takes 2 arguments, but has 1");
    assert_wrong("0,5", "decimal point");
    assert_wrong("1.2.3", "second point");
    assert_wrong("1e999", "too large");
    assert_wrong("x²", "found '²'");
    assert_wrong("x \xB1 1", "save as UTF-8");
    assert_wrong("0 < x < 1", "do not chain");
    assert_wrong("n*n", "use dot");
    assert_wrong("1 + n[2]", "column 6");
    assert_wrong("x + (n + (1, 2, 3))", "column 8");
    assert_wrong("n + I", "shapes 2 x 1 and 2 x 2 do not match");
    assert_wrong("identity(30000)", "at most 256 entries");
    assert_wrong("exp(i*x)", "complex");
    assert_wrong("tan(i)", "must be real");
    assert_wrong("radius(0.5, 0.5)", "not a vertex");
    assert_wrong(NULL, "NULL");
}

static void nesting_and_length_are_limited(void **state) {
    (void)state;
    static char text[400001];
    const char *const pieces[] = {"((((", "----", "x^x^", "n[n[", "sin("};
    for (size_t k = 0; k < sizeof pieces / sizeof *pieces; k++) {
        for (size_t j = 0; j + 1 < sizeof text; j++)
            text[j] = pieces[k][j % 4];
        assert_wrong(text, "nests at most 200");
    }
    for (size_t j = 0; j + 1 < sizeof text; j++)
        text[j] = (char)(j == 0 ? '(' : j % 2 ? '1' : ',');
    assert_wrong(text, "at most 256 entries");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(formulas_are_the_same_expressions),
                                       cmocka_unit_test(values_are_those_of_the_c_library),
                                       cmocka_unit_test(errors_show_the_position_and_what_was_expected),
                                       cmocka_unit_test(nesting_and_length_are_limited)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
