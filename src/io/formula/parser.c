/* Recursive descent over
 *
 *   formula = sum [("<" | ">" | "<=" | ">=") sum]      signed  = ("+" | "-") signed | power
 *   sum     = product {("+" | "-") product}            power   = indexed ["^" signed]
 *   product = signed {("*" | "/") signed}              indexed = primary {"[" whole ["," whole] "]" | "°"}
 *   primary = number | name | name "(" list ")" | "(" list ")" | "[" list "]"
 */
#include "io/formula/parser.h"

#include <math.h>
#include <string.h>

static bool failed(const xgi_parser *parser) {
    return parser->lexer.error->failed;
}

static xgi_value nothing(void) {
    return xgi_real(xg_const(0));
}

static xgi_value apply(xgi_parser *parser, xgi_token token, const char *name, size_t count, const xgi_value *values) {
    return xgi_call_function(parser, token, xgi_find_function(name, strlen(name)), count, values);
}

static xgi_value combine(xgi_parser *parser, xgi_token token, const char *name, xgi_value a, xgi_value b) {
    return apply(parser, token, name, 2, (xgi_value[]){a, b});
}

/* Up to the closing bracket; NULL on failure. */
static xgi_value *parse_list(xgi_parser *parser, xgi_arena *arena, int closing, size_t *count) {
    xgi_lexer *lexer = &parser->lexer;
    xgi_value *values = NULL;
    *count = 0;
    do {
        if (*count == XGI_MAX_LIST)
            xgi_fail_at(lexer, lexer->token, "a list has at most %d entries", XGI_MAX_LIST);
        values = xgi_extend(arena, values, *count, sizeof *values);
        if (!values)
            return NULL;
        values[(*count)++] = xgi_parse_value(parser);
    } while (xgi_accept(lexer, ','));
    return xgi_expect(lexer, closing, closing == ')' ? "an operator, ',' or ')'" : "an operator, ',' or ']'") ? values
                                                                                                              : NULL;
}

/* A call, a formula in brackets, or a list: of scalars a vector, of vectors the rows of a matrix. */
static xgi_value parse_brackets(xgi_parser *parser, xgi_token token, const xgi_function *function) {
    const int closing = parser->lexer.token.kind == '(' ? ')' : ']';
    xgi_arena scratch = {.error = parser->lexer.error};
    size_t count;
    xgi_advance(&parser->lexer);
    const xgi_value *values = parse_list(parser, &scratch, closing, &count);
    const xgi_value result = !values     ? nothing()
                             : function  ? xgi_call_function(parser, token, function, count, values)
                             : count > 1 ? apply(parser, token, "[]", count, values)
                                         : values[0];
    xgi_arena_clear(&scratch);
    return result;
}

static xgi_value parse_name(xgi_parser *parser) {
    xgi_lexer *lexer = &parser->lexer;
    const xgi_token name = lexer->token;
    const xgi_function *function = xgi_find_function(name.start, name.length);
    xgi_value value = nothing();
    xgi_advance(lexer);
    if (function && lexer->token.kind == '(')
        return parse_brackets(parser, name, function);
    if (xgi_find_name(parser, name, &value))
        xgi_check_at(lexer, name);
    else if (function)
        xgi_fail_at(lexer, name, "'%.*s' is a function: expected '(' after it", xgi_shown(name), name.start);
    else
        xgi_fail_at(lexer, name, "expected a %s, but '%.*s' is unknown",
                    lexer->token.kind == '(' ? "function" : "declared name", xgi_shown(name), name.start);
    return value;
}

/* Where d is a name, "2d-1" is as likely a product without its '*' as Fortran's 0.2. */
static xgi_value take_number(xgi_parser *parser, xgi_token token) {
    const xgi_token letter = {.start = token.start + strspn(token.start, "0123456789."), .length = 1};
    xgi_value hidden;
    if (letter.start < token.start + token.length && strspn(letter.start, "dD") > 0 &&
        xgi_find_declared(parser, letter, &hidden))
        xgi_fail_at(&parser->lexer, token, "'%c' is a name here: write a product with '*', or an exponent with 'e'",
                    *letter.start);
    return xgi_real(xg_const(token.number));
}

static xgi_value parse_primary(xgi_parser *parser) {
    const xgi_token token = parser->lexer.token;
    if (xgi_accept(&parser->lexer, XGI_TOKEN_NUMBER))
        return take_number(parser, token);
    if (token.kind == XGI_TOKEN_NAME)
        return parse_name(parser);
    if (token.kind == '(' || token.kind == '[')
        return parse_brackets(parser, token, NULL);
    xgi_expected(&parser->lexer, "a number, a name or '('");
    return nothing();
}

static xgi_value parse_indexed(xgi_parser *parser) {
    xgi_lexer *lexer = &parser->lexer;
    xgi_value values[3] = {parse_primary(parser)};
    for (xgi_token token = lexer->token;; token = lexer->token) {
        if (xgi_accept(lexer, XGI_TOKEN_DEGREE)) {
            values[0] = combine(parser, token, "*", values[0], xgi_real(xg_const(M_PI / 180)));
            continue;
        }
        if (!xgi_accept(lexer, '['))
            return values[0];
        size_t count = 1;
        do
            values[count++] = xgi_parse_value(parser);
        while (count < 3 && xgi_accept(lexer, ','));
        if (xgi_expect(lexer, ']', "']'"))
            values[0] = apply(parser, token, count == 2 ? "component" : "entry", count, values);
    }
}

static xgi_value parse_signed(xgi_parser *parser);

static xgi_value parse_power(xgi_parser *parser) {
    const xgi_value base = parse_indexed(parser);
    const xgi_token token = parser->lexer.token;
    return xgi_accept(&parser->lexer, '^') ? combine(parser, token, "^", base, parse_signed(parser)) : base;
}

static bool descend(xgi_parser *parser) {
    return ++parser->depth <= XGI_MAX_NESTING ||
           xgi_fail_at(&parser->lexer, parser->lexer.token, "a formula nests at most %d deep", XGI_MAX_NESTING);
}

static xgi_value parse_signed(xgi_parser *parser) {
    const xgi_token token = parser->lexer.token;
    xgi_value value = nothing();
    if (descend(parser)) {
        const bool sign = xgi_accept(&parser->lexer, '-') || xgi_accept(&parser->lexer, '+');
        value = sign ? parse_signed(parser) : parse_power(parser);
        if (token.kind == '-')
            value = apply(parser, token, "neg", 1, &value);
    }
    parser->depth--;
    return value;
}

static bool is_scalar(xgi_value value) {
    return xgi_entry_count(value.parts.re) == 1;
}

static xgi_value parse_product(xgi_parser *parser) {
    xgi_lexer *lexer = &parser->lexer;
    xgi_value value = parse_signed(parser);
    for (xgi_token token = lexer->token; xgi_accept(lexer, '*') || xgi_accept(lexer, '/'); token = lexer->token) {
        const xgi_value factor = parse_signed(parser);
        if (token.kind == '*' && !is_scalar(value) && !is_scalar(factor))
            xgi_fail_at(lexer, token, "'*' needs a scalar on one side: use dot(a, b), or mul(a, b) entry by entry");
        value = combine(parser, token, token.kind == '*' ? "*" : "/", value, factor);
    }
    return value;
}

static xgi_value parse_sum(xgi_parser *parser) {
    xgi_lexer *lexer = &parser->lexer;
    xgi_value value = parse_product(parser);
    for (xgi_token token = lexer->token; xgi_accept(lexer, '+') || xgi_accept(lexer, '-'); token = lexer->token)
        value = combine(parser, token, token.kind == '+' ? "+" : "-", value, parse_product(parser));
    return value;
}

static bool is_comparison(int kind) {
    return kind == '<' || kind == '>' || kind == XGI_TOKEN_AT_MOST || kind == XGI_TOKEN_AT_LEAST;
}

xgi_value xgi_parse_value(xgi_parser *parser) {
    xgi_lexer *lexer = &parser->lexer;
    xgi_value sides[2] = {nothing(), nothing()};
    parser->depth++; /* an index is a formula too */
    sides[0] = parse_sum(parser);
    const xgi_token token = lexer->token;
    const bool compares = is_comparison(token.kind) && xgi_accept(lexer, token.kind);
    if (compares)
        sides[1] = parse_sum(parser);
    parser->depth--;
    if (!compares)
        return sides[0];
    if (is_comparison(lexer->token.kind))
        xgi_fail_at(lexer, lexer->token, "comparisons do not chain: write (a < b)*(b < c)");
    const bool reversed = token.kind == '>' || token.kind == XGI_TOKEN_AT_MOST;
    const xgi_value strict = combine(parser, token, "less", sides[reversed], sides[!reversed]);
    return token.kind == '<' || token.kind == '>' ? strict : combine(parser, token, "-", xgi_real(xg_const(1)), strict);
}

xg_expr xgi_parse_real(xgi_parser *parser) {
    const xgi_token first = parser->lexer.token;
    const xgi_value value = xgi_parse_value(parser);
    if (value.is_complex)
        xgi_fail_at(&parser->lexer, first, "expected a real value, but this is complex: take re(...) or im(...)");
    const xg_expr real = xgi_import(parser->problem->tape, value.parts.re, "a formula");
    return xgi_check_at(&parser->lexer, first) ? real : xgi_problem_failure(parser->problem);
}

bool xgi_parse_numbers(xgi_parser *parser, size_t count, double *numbers, const char *what) {
    const xgi_token first = parser->lexer.token;
    if (first.kind == '\n' || first.kind == XGI_TOKEN_END)
        return xgi_expected(&parser->lexer, what);
    const xg_expr value = xgi_parse_real(parser);
    if (failed(parser))
        return false;
    if (xg_rows(value) != count || xg_columns(value) != 1)
        return xgi_fail_at(&parser->lexer, first, "expected %s, but this has %zu entr%s", what, xgi_entry_count(value),
                           xgi_entry_count(value) == 1 ? "y" : "ies");
    for (size_t k = 0; k < count; k++)
        if (!xgi_is_constant(xgi_flat_entry(value, k), &numbers[k]) || !isfinite(numbers[k]))
            return xgi_fail_at(&parser->lexer, first, "expected %s, but this is no finite constant", what);
    return true;
}

bool xgi_accept_keyword(xgi_parser *parser, const char *word) {
    xgi_value hidden;
    return parser->lexer.token.kind == XGI_TOKEN_NAME && !xgi_find_declared(parser, parser->lexer.token, &hidden) &&
           xgi_accept_word(&parser->lexer, word);
}

bool xgi_parse_equation(xgi_parser *parser, size_t count, const xg_region *regions, xg_term *terms) {
    xgi_lexer *lexer = &parser->lexer;
    const xgi_token first = lexer->token;
    const bool mean = xgi_accept_keyword(parser, "mean");
    if (mean && count > 1)
        xgi_fail_at(lexer, first, "a mean needs one run of edges");
    if (mean)
        xgi_expect(lexer, '(', "'('");
    const xg_expr left = xgi_parse_real(parser);
    if (mean)
        xgi_expect(lexer, ')', "an operator or ')'");
    const xgi_token sign = lexer->token;
    xgi_expect(lexer, '=', mean ? "'='" : "an operator or '='");
    const xg_expr right = xgi_parse_real(parser);
    for (size_t k = 0; k < count; k++)
        terms[k] = (mean ? xg_mean : xg_equation)(regions[k], left, right);
    return xgi_check_at(lexer, sign);
}
