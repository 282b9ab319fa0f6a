/* Formulas, read straight onto a problem's tape. */
#ifndef XGNN_IO_FORMULA_PARSER_H
#define XGNN_IO_FORMULA_PARSER_H

#include "io/formula/lexer.h"
#include "pde/model/problem.h"
#include "xgnn/io.h"

#define XGI_MAX_NESTING 200
/* The most entries in a list, and in a vector or matrix that a formula makes. */
#define XGI_MAX_LIST 256

/* Real and imaginary part, of one shape. A real value has no imaginary part at all. */
typedef struct {
    xg_complex parts;
    bool is_complex;
} xgi_value;

typedef struct {
    const char *name;
    xgi_value value;
} xgi_binding;

typedef struct {
    xgi_lexer lexer; /* whose error is the problem's */
    xg_problem *problem;
    size_t binding_count;
    xgi_binding *bindings;
    size_t depth;
} xgi_parser;

static inline xgi_value xgi_real(xg_expr real) {
    return (xgi_value){{real, xg_const(0)}, false};
}

/* Each reads one formula, as long as it goes. After an error the result means nothing. (parser.c) */

xgi_value xgi_parse_value(xgi_parser *parser);
xg_expr xgi_parse_real(xgi_parser *parser);
/* Whether the token is this keyword rather than a name that the user declared, and if so moves past it. */
bool xgi_accept_keyword(xgi_parser *parser, const char *word);
/* A constant of `count` entries, which are finite. `what` is for the message, as in "a point (x, y)". */
bool xgi_parse_numbers(xgi_parser *parser, size_t count, double *numbers, const char *what);
/* "left = right" as an equation on each of the regions. */
bool xgi_parse_equation(xgi_parser *parser, size_t count, const xg_region *regions, xg_term *terms);

/* The value of a binding, unknown or parameter of this name, if there is one. (names.c) */
bool xgi_find_declared(const xgi_parser *parser, xgi_token name, xgi_value *value);
/* The same for a coordinate, or pi. */
bool xgi_find_fixed(const xgi_parser *parser, xgi_token name, xgi_value *value);
/* The same for any name. */
bool xgi_find_name(const xgi_parser *parser, xgi_token name, xgi_value *value);

/* Functions and operators (functions.c) */

typedef struct xgi_function xgi_function;

/* NULL if there is none of this name. */
const xgi_function *xgi_find_function(const char *name, size_t length);
/* Errors point at the token. */
xgi_value xgi_call_function(xgi_parser *parser, xgi_token token, const xgi_function *function, size_t count,
                            const xgi_value *arguments);
/* The imaginary part, in the shape of the value also if that is real. */
xg_expr xgi_imaginary_part(xgi_value value);

#endif
