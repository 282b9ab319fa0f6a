/* The functions and operators of formulas, each composed from the public API. */
#include "io/formula/parser.h"
#include "io/support/text.h"

#include <math.h>

/* The most operations that formulas may put on a tape; each derivative can multiply their number. */
enum { MOST_OPERATIONS = 4000000, ANY = XGI_MAX_LIST };

typedef struct {
    xg_problem *problem;
    size_t count;
    const xg_expr *at;
} operands;

struct xgi_function {
    const char *name;
    size_t least, most; /* arguments */
    /* One of these gives the real function. */
    xg_expr (*unary)(xg_expr a);
    xg_expr (*binary)(xg_expr a, xg_expr b);
    xg_expr (*general)(operands a);
    /* One of these may extend it to complex arguments. */
    size_t linear; /* it is linear in so many first arguments together, and the others are real */
    xg_complex (*complex_unary)(xg_complex a);
    xg_complex (*complex_binary)(xg_complex a, xg_complex b);
    bool real_valued;
    /* Or this is all of it: a complex function of a corner and an exponent. */
    xg_complex (*mode)(xg_corner corner, xg_complex exponent);
};

static xg_expr refuse(operands a, const char *cause) {
    return xgi_failure(a.problem->tape, cause);
}

/* Argument k as an index or a size; an error gives 0. */
static size_t whole(operands a, size_t k) {
    double number;
    if (xgi_is_constant(a.at[k], &number) && number >= 0 && number <= 1e9 && number == floor(number))
        return (size_t)number;
    refuse(a, "expected a whole number, from 0, as an index or a size");
    return 0;
}

/* The same for a number of rows or columns. */
static size_t length(operands a, size_t k) {
    const size_t number = whole(a, k);
    if (number > XGI_MAX_LIST)
        xgi_error_set(a.problem->error, "a value in a formula has at most %d entries", XGI_MAX_LIST);
    return number <= XGI_MAX_LIST ? number : 0;
}

/* Shapes */

static xg_expr vector(operands a) {
    return xg_vector(a.count, a.at);
}

static xg_expr list(operands a) {
    const size_t width = xg_rows(a.at[0]);
    for (size_t k = 0; k < a.count; k++)
        if (xg_rows(a.at[k]) != width || xg_columns(a.at[k]) != 1)
            return refuse(a, "a list holds scalars, or vectors of one length as the rows of a matrix");
    return xg_reshape(vector(a), a.count, width);
}

static xg_expr component(operands a) {
    const size_t index = whole(a, 1), columns = xg_columns(a.at[0]);
    if (columns == 1)
        return xg_component(a.at[0], index);
    if (index >= xg_rows(a.at[0]))
        return refuse(a, "the matrix has no such row");
    return xg_slice(xg_reshape(a.at[0], xgi_entry_count(a.at[0]), 1), index * columns, columns);
}

static xg_expr entry(operands a) {
    return xg_entry(a.at[0], whole(a, 1), whole(a, 2));
}

static xg_expr slice(operands a) {
    return xg_slice(a.at[0], whole(a, 1), whole(a, 2));
}

static xg_expr reshape(operands a) {
    return xg_reshape(a.at[0], whole(a, 1), whole(a, 2));
}

static xg_expr identity(operands a) {
    return xg_diagonal(xg_ones(a.problem->tape, length(a, 0), 1));
}

static xg_expr zeros(operands a) {
    return xg_zeros(a.problem->tape, length(a, 0), length(a, 1));
}

static xg_expr ones(operands a) {
    return xg_ones(a.problem->tape, length(a, 0), length(a, 1));
}

static xg_expr broadcast(operands a) {
    return xg_broadcast(a.at[0], length(a, 1), length(a, 2));
}

static xg_expr block(operands a) {
    return xg_block(a.at[0], whole(a, 1), whole(a, 2), whole(a, 3), whole(a, 4));
}

static xg_expr stack(operands a) {
    return xg_stack(a.count - 1, a.at, whole(a, a.count - 1));
}

static xg_expr scatter(operands a) {
    return xg_scatter(a.at[0], a.at[1], length(a, 2));
}

#define ALONG(name)                                                                                                    \
    static xg_expr name(operands a) {                                                                                  \
        return xg_##name(a.at[0], a.count > 1 ? whole(a, 1) : 0);                                                      \
    }
ALONG(sum_along)
ALONG(min_along)
ALONG(max_along)
ALONG(logsumexp)

static xg_expr trace(operands a) {
    if (xg_rows(a.at[0]) != xg_columns(a.at[0]))
        return refuse(a, "trace needs a square matrix");
    xg_expr sum = xg_const(0);
    for (size_t k = 0; k < xg_rows(a.at[0]); k++)
        sum = xg_add(sum, xg_entry(a.at[0], k, k));
    return sum;
}

static xg_expr norm(xg_expr a) {
    return xg_sqrt(xg_sum(xg_mul(a, a)));
}

static xg_expr choose(operands a) {
    return xg_select(a.at[0], a.at[1], a.at[2]);
}

/* Derivatives */

static xg_expr diff(operands a) {
    xg_expr result = a.at[0];
    for (size_t k = 1; k < a.count && result.node < MOST_OPERATIONS; k++)
        result = xg_diff(result, a.at[k]);
    return result;
}

static xg_expr diff_along(operands a) {
    return xg_diff_along(a.at[0], a.at[1], a.at[2]);
}

static xg_expr laplacian_in(operands a) {
    return xg_laplacian_in(a.at[0], a.count - 1, a.at + 1);
}

static xg_expr gradient_in(operands a) {
    return xg_gradient_in(a.at[0], a.count - 1, a.at + 1);
}

/* Corners, by their number or their position */

static xg_corner corner(operands a) {
    const xg_region domain = xg_problem_domain(a.problem);
    const xg_expr position = vector(a);
    if (xgi_entry_count(position) == 1)
        return xg_vertex(domain, whole(a, 0));
    double point[2] = {0, 0};
    if (xgi_entry_count(position) != 2 || !xgi_is_constant(xg_component(position, 0), &point[0]) ||
        !xgi_is_constant(xg_component(position, 1), &point[1]))
        refuse(a, "expected a corner: its number, or its constant x and y");
    return xg_corner_at(domain, point);
}

static xg_expr radius(operands a) {
    return xg_radius(corner(a));
}

static xg_expr angle(operands a) {
    return xg_angle(corner(a));
}

static xg_expr opening(operands a) {
    return xg_const(xg_corner_opening(corner(a)));
}

static xg_expr cutoff(operands a) {
    double inner = 0, outer = 0;
    if (!xgi_is_constant(a.at[1], &inner) || !xgi_is_constant(a.at[2], &outer))
        return refuse(a, "the radii of a cutoff must be constants");
    return xg_cutoff(corner((operands){a.problem, 1, a.at}), inner, outer);
}

static xg_complex stokes_even(xg_corner at, xg_complex exponent) {
    return xg_stokes_mode(at, XG_NO_SLIP_EVEN, exponent);
}

static xg_complex stokes_odd(xg_corner at, xg_complex exponent) {
    return xg_stokes_mode(at, XG_NO_SLIP_ODD, exponent);
}

/* Complex numbers */

static xg_expr itself(xg_expr a) {
    return a;
}

static xg_expr zero_like(xg_expr a) {
    return xg_scale(0, xg_less(a, a));
}

xg_expr xgi_imaginary_part(xgi_value value) {
    return value.is_complex ? value.parts.im : zero_like(value.parts.re);
}

static xg_complex same_parts(xg_complex a) {
    return a;
}

static xg_complex swapped_parts(xg_complex a) {
    return (xg_complex){a.im, a.re};
}

static xg_complex conjugate(xg_complex a) {
    return (xg_complex){a.re, xg_neg(a.im)};
}

static xg_complex polar_parts(xg_complex a) {
    return (xg_complex){xg_hypot(a.re, a.im), xg_atan2(a.im, a.re)};
}

static xg_complex complex_argument(xg_complex a) {
    return swapped_parts(polar_parts(a));
}

static xg_expr real_argument(xg_expr a) {
    return xg_atan2(xg_const(0), a);
}

static xg_complex complex_root(xg_complex a) {
    return xg_cpow(a, (xg_complex){xg_const(0.5), xg_const(0)});
}

/* A small whole power is a product, which has no branch cut and is smooth at 0. */
static xg_complex complex_power(xg_complex base, xg_complex exponent) {
    double n;
    if (!xgi_is_zero(exponent.im) || !xgi_is_constant(exponent.re, &n) || !(n >= 1 && n <= 64 && n == floor(n)))
        return xg_cpow(base, exponent);
    xg_complex power = base;
    for (int k = 1; k < (int)n; k++)
        power = xg_cmul(power, base);
    return power;
}

#define UNARY(name)                                                                                                    \
    { #name, 1, 1, .unary = xg_##name }
#define BINARY(name)                                                                                                   \
    { #name, 2, 2, .binary = xg_##name }
#define ANALYTIC(name)                                                                                                 \
    { #name, 1, 1, .unary = xg_##name, .complex_unary = xg_c##name }
#define LINEAR(name, function)                                                                                         \
    { name, 1, 1, .unary = (function), .linear = 1 }

/* clang-format off */
static const xgi_function functions[] = {
    {"+", 2, 2, .binary = xg_add, .complex_binary = xg_cadd},
    {"-", 2, 2, .binary = xg_sub, .complex_binary = xg_csub},
    {"*", 2, 2, .binary = xg_mul, .complex_binary = xg_cmul},
    {"/", 2, 2, .binary = xg_div, .complex_binary = xg_cdiv},
    {"^", 2, 2, .binary = xg_pow, .complex_binary = complex_power},
    {"mul", 2, 2, .binary = xg_mul, .complex_binary = xg_cmul},
    {"pow", 2, 2, .binary = xg_pow, .complex_binary = complex_power},
    LINEAR("neg", xg_neg),

    ANALYTIC(exp), ANALYTIC(log), ANALYTIC(sin), ANALYTIC(cos),
    {"ln", 1, 1, .unary = xg_log, .complex_unary = xg_clog},
    {"sqrt", 1, 1, .unary = xg_sqrt, .complex_unary = complex_root},
    UNARY(cbrt), UNARY(expm1), UNARY(log1p), UNARY(log2), UNARY(log10), UNARY(tan), UNARY(asin), UNARY(acos),
    UNARY(atan), UNARY(sinh), UNARY(cosh), UNARY(tanh), UNARY(asinh), UNARY(acosh), UNARY(atanh), UNARY(erf),
    UNARY(erfc), UNARY(lgamma), UNARY(sigmoid), UNARY(softplus), UNARY(round),
    BINARY(hypot), BINARY(atan2), BINARY(bessel_j), BINARY(min), BINARY(max), BINARY(less),
    {"select", 3, 3, .general = choose},

    {"re", 1, 1, .unary = itself, .complex_unary = same_parts, .real_valued = true},
    {"im", 1, 1, .unary = zero_like, .complex_unary = swapped_parts, .real_valued = true},
    {"abs", 1, 1, .unary = xg_abs, .complex_unary = polar_parts, .real_valued = true},
    {"arg", 1, 1, .unary = real_argument, .complex_unary = complex_argument, .real_valued = true},
    {"conj", 1, 1, .unary = itself, .complex_unary = conjugate},

    {"[]", 1, ANY, .general = list, .linear = ANY},
    {"vector", 1, ANY, .general = vector, .linear = ANY},
    {"component", 2, 2, .general = component, .linear = 1},
    {"entry", 3, 3, .general = entry, .linear = 1},
    {"slice", 3, 3, .general = slice, .linear = 1},
    {"reshape", 3, 3, .general = reshape, .linear = 1},
    {"identity", 1, 1, .general = identity},
    {"trace", 1, 1, .general = trace, .linear = 1},
    {"dot", 2, 2, .binary = xg_dot, .linear = 1},
    {"norm", 1, 1, .unary = norm},
    LINEAR("transpose", xg_transpose), LINEAR("sum", xg_sum), LINEAR("diagonal", xg_diagonal),
    {"zeros", 2, 2, .general = zeros}, {"ones", 2, 2, .general = ones},
    {"broadcast", 3, 3, .general = broadcast, .linear = 1},
    {"block", 5, 5, .general = block, .linear = 1},
    {"stack", 2, ANY, .general = stack},
    {"gather", 2, 2, .binary = xg_gather, .linear = 1},
    {"scatter", 3, 3, .general = scatter, .linear = 1},
    {"sum_along", 1, 2, .general = sum_along, .linear = 1},
    {"min_along", 1, 2, .general = min_along}, {"max_along", 1, 2, .general = max_along},
    {"logsumexp", 1, 2, .general = logsumexp},
    BINARY(linear_solve), UNARY(log_det), UNARY(cholesky),

    {"diff", 2, XG_MAX_ORDER + 1, .general = diff, .linear = 1},
    {"diff_along", 3, 3, .general = diff_along, .linear = 1},
    {"laplacian_in", 2, ANY, .general = laplacian_in, .linear = 1},
    {"gradient_in", 2, ANY, .general = gradient_in, .linear = 1},
    LINEAR("stop_gradient", xg_stop_gradient),
    LINEAR("gradient", xg_gradient), LINEAR("grad", xg_gradient),
    LINEAR("divergence", xg_divergence), LINEAR("div", xg_divergence),
    LINEAR("laplacian", xg_laplacian), LINEAR("curl", xg_curl),
    LINEAR("normal_derivative", xg_normal_derivative), LINEAR("dn", xg_normal_derivative),
    LINEAR("tangential_derivative", xg_tangential_derivative), LINEAR("dt", xg_tangential_derivative),

    {"radius", 1, 2, .general = radius}, {"angle", 1, 2, .general = angle}, {"opening", 1, 2, .general = opening},
    {"cutoff", 3, 3, .general = cutoff},
    {"stokes_even", 2, 2, .mode = stokes_even}, {"stokes_odd", 2, 2, .mode = stokes_odd},
};
/* clang-format on */

const xgi_function *xgi_find_function(const char *name, size_t length) {
    for (size_t k = 0; k < sizeof functions / sizeof *functions; k++)
        if (xgi_is_word(name, length, functions[k].name))
            return &functions[k];
    return NULL;
}

/* The real function of the real parts, or of the imaginary parts of the arguments that it is linear in. */
static xg_expr on_parts(xg_problem *problem, const xgi_function *function, size_t count, const xgi_value *arguments,
                        bool imaginary) {
    xgi_arena scratch = {.error = problem->error};
    xg_expr *parts = XGI_NEW(&scratch, xg_expr, count), result = xg_const(0);
    for (size_t k = 0; parts && k < count; k++) {
        const xg_expr part =
            imaginary && k < function->linear ? xgi_imaginary_part(arguments[k]) : arguments[k].parts.re;
        parts[k] = xgi_import(problem->tape, part, function->name);
    }
    if (parts)
        result = function->unary    ? function->unary(parts[0])
                 : function->binary ? function->binary(parts[0], parts[1])
                                    : function->general((operands){problem, count, parts});
    xgi_arena_clear(&scratch);
    return result;
}

static xg_complex both_parts(const xg_problem *problem, xgi_value value) {
    return (xg_complex){xgi_import(problem->tape, value.parts.re, "a formula"),
                        xgi_import(problem->tape, xgi_imaginary_part(value), "a formula")};
}

static xgi_value evaluate(xg_problem *problem, const xgi_function *function, size_t count, const xgi_value *arguments) {
    size_t complex_end = 0;
    for (size_t k = 0; k < count; k++)
        complex_end = arguments[k].is_complex ? k + 1 : complex_end;
    if (function->mode && !arguments[0].is_complex)
        return (xgi_value){
            function->mode(corner((operands){problem, 1, &arguments[0].parts.re}), both_parts(problem, arguments[1])),
            true};
    if (complex_end == 0)
        return xgi_real(on_parts(problem, function, count, arguments, false));
    xg_complex parts = {xg_const(0), xg_const(0)};
    if (function->complex_unary)
        parts = function->complex_unary(both_parts(problem, arguments[0]));
    else if (function->complex_binary)
        parts = function->complex_binary(both_parts(problem, arguments[0]), both_parts(problem, arguments[1]));
    else if (complex_end <= function->linear)
        parts = (xg_complex){on_parts(problem, function, count, arguments, false),
                             on_parts(problem, function, count, arguments, true)};
    else
        xgi_error_set(problem->error, "argument %zu of %s must be real", complex_end, function->name);
    return function->real_valued ? xgi_real(parts.re) : (xgi_value){parts, true};
}

xgi_value xgi_call_function(xgi_parser *parser, xgi_token token, const xgi_function *function, size_t count,
                            const xgi_value *arguments) {
    xg_problem *problem = parser->problem;
    if (count < function->least || count > function->most) {
        const size_t bound = count < function->least ? function->least : function->most;
        xgi_error_set(problem->error, "%s takes %s%zu argument%s, but has %zu", function->name,
                      function->least == function->most ? ""
                      : count < bound                   ? "at least "
                                                        : "at most ",
                      bound, bound == 1 ? "" : "s", count);
    }
    xgi_value value = xgi_usable(problem) ? evaluate(problem, function, count, arguments) : xgi_real(xg_const(0));
    value.parts.re = xgi_import(problem->tape, value.parts.re, function->name);
    if (value.parts.re.node >= MOST_OPERATIONS || value.parts.im.node >= MOST_OPERATIONS)
        xgi_error_set(problem->error, "formulas may make at most %d operations", MOST_OPERATIONS);
    if (xgi_entry_count(value.parts.re) > XGI_MAX_LIST)
        xgi_error_set(problem->error, "a value in a formula has at most %d entries", XGI_MAX_LIST);
    return xgi_check_at(&parser->lexer, token) ? value : xgi_real(xg_const(0));
}
