/* Formulas through the C API. */
#include "io/formula/parser.h"
#include "io/support/call.h"

static bool begin(xgi_arena *arena, xgi_parser *parser, const char *text, size_t count, const xg_named *names,
                  const char *operation) {
    xg_problem *problem = parser->problem;
    if (!text || (count > 0 && !names))
        return XGI_FAIL(problem->error, "%s: the %s NULL", operation, text ? "names are" : "text is");
    parser->lexer = (xgi_lexer){.error = problem->error, .operation = operation, .text = text};
    parser->bindings = XGI_NEW(arena, xgi_binding, count);
    parser->binding_count = count;
    for (size_t k = 0; parser->bindings && k < count; k++) {
        if (!names[k].name)
            return XGI_FAIL(problem->error, "%s: name %zu is NULL", operation, k);
        parser->bindings[k] =
            (xgi_binding){names[k].name, xgi_real(xgi_import(problem->tape, names[k].value, operation))};
    }
    if (!xgi_usable(problem) || !xgi_use_plain_locale(arena))
        return false;
    xgi_advance(&parser->lexer);
    return true;
}

static void end(xgi_parser *parser) {
    xgi_expect(&parser->lexer, XGI_TOKEN_END, "an operator or the end");
}

xg_expr xg_formula(xg_problem *problem, const char *text, size_t count, const xg_named *names) {
    if (!xgi_usable(problem))
        return xgi_problem_failure(problem);
    xgi_arena arena = {.error = problem->error};
    xgi_parser parser = {.problem = problem};
    xg_expr value = xg_const(0);
    if (begin(&arena, &parser, text, count, names, __func__)) {
        value = xgi_parse_real(&parser);
        end(&parser);
    }
    xgi_arena_clear(&arena);
    return xgi_usable(problem) ? value : xgi_problem_failure(problem);
}

xg_term xg_formula_equation(xg_region region, const char *text, size_t count, const xg_named *names) {
    xg_term term = {region.problem, SIZE_MAX};
    if (!xgi_check_region(region.problem, region, __func__))
        return term;
    xgi_arena arena = {.error = region.problem->error};
    xgi_parser parser = {.problem = region.problem};
    if (begin(&arena, &parser, text, count, names, __func__) && xgi_parse_equation(&parser, 1, &region, &term))
        end(&parser);
    xgi_arena_clear(&arena);
    return term;
}
