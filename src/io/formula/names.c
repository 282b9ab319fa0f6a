/* The names in a formula. Those that the user declared come first, and may hide all others but coordinates and pi. */
#include "io/formula/parser.h"
#include "io/support/text.h"

#include <math.h>
#include <string.h>

static bool is_exactly(xgi_token token, const char *name) {
    return strncmp(token.start, name, token.length) == 0 && name[token.length] == '\0';
}

static bool found(xg_expr real, xgi_value *value) {
    *value = xgi_real(real);
    return true;
}

bool xgi_find_declared(const xgi_parser *parser, xgi_token name, xgi_value *value) {
    xg_problem *problem = parser->problem;
    for (size_t k = 0; k < parser->binding_count; k++)
        if (is_exactly(name, parser->bindings[k].name)) {
            *value = parser->bindings[k].value;
            return true;
        }
    for (size_t k = 0; k < problem->unknown_count; k++)
        if (is_exactly(name, problem->unknowns[k].name))
            return found(xg_problem_unknown(problem, k).value, value);
    for (size_t k = 0; k < problem->parameter_count; k++)
        if (is_exactly(name, problem->parameters[k].name))
            return found(problem->parameters[k].leaf, value);
    return false;
}

bool xgi_find_fixed(const xgi_parser *parser, xgi_token name, xgi_value *value) {
    static const char *const axes[] = {"x", "y", "z"};
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION && axis < parser->problem->dimension; axis++)
        if (is_exactly(name, axes[axis]))
            return found(xg_coordinate(parser->problem, axis), value);
    return (is_exactly(name, "pi") || is_exactly(name, "π")) && found(xg_const(M_PI), value);
}

/* Names of one letter have one case, so that a forgotten E or N is an error. */
bool xgi_find_name(const xgi_parser *parser, xgi_token name, xgi_value *value) {
    if (xgi_find_declared(parser, name, value) || xgi_find_fixed(parser, name, value))
        return true;
    if (is_exactly(name, "i")) {
        *value = (xgi_value){{xg_const(0), xg_const(1)}, true};
        return true;
    }
    if (is_exactly(name, "I"))
        return found(xg_identity(parser->problem->dimension), value);
    if (is_exactly(name, "n") || xgi_is_word(name.start, name.length, "normal"))
        return found(xg_normal(parser->problem), value);
    if (xgi_is_word(name.start, name.length, "tangent"))
        return found(xg_tangent(parser->problem), value);
    if (xgi_is_word(name.start, name.length, "deg"))
        return found(xg_const(M_PI / 180), value);
    return xgi_is_word(name.start, name.length, "pi") && found(xg_const(M_PI), value);
}
