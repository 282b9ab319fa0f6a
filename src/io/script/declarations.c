/* The statements of a problem file that declare names, enrichment and guesses. */
#include "io/script/reader.h"

#include <string.h>

/* A name that is still free; NULL on failure. */
static const char *read_new_name(xgi_script_reader *reader) {
    xgi_parser *parser = &reader->parser;
    const xgi_token token = parser->lexer.token;
    xgi_value value;
    if (!xgi_expect(&parser->lexer, XGI_TOKEN_NAME, "a name"))
        return NULL;
    if (xgi_find_declared(parser, token, &value) || xgi_find_fixed(parser, token, &value))
        xgi_fail_at(&parser->lexer, token, "the name '%.*s' is taken", xgi_shown(token), token.start);
    if (parser->binding_count + parser->problem->parameter_count == XGI_MAX_NAMES)
        xgi_fail_at(&parser->lexer, token, "a file declares at most %d names", XGI_MAX_NAMES);
    char *name = xgi_usable(parser->problem) ? XGI_NEW(reader->arena, char, token.length + 1) : NULL;
    return name ? memcpy(name, token.start, token.length) : NULL;
}

static bool find_setting(const xgi_script_reader *reader, const char *name, double *value) {
    for (size_t k = 0; k < reader->setting_count; k++)
        if (strcmp(reader->settings[k].name, name) == 0) {
            *value = reader->settings[k].value;
            return true;
        }
    return false;
}

static void read_unknowns(xgi_script_reader *reader, xg_expr (*declare)(xg_problem *problem, const char *name)) {
    do {
        const char *name = read_new_name(reader);
        if (name)
            declare(reader->parser.problem, name);
    } while (xgi_accept(&reader->parser.lexer, ','));
}

static void read_let(xgi_script_reader *reader) {
    xgi_parser *parser = &reader->parser;
    const char *name = read_new_name(reader);
    if (!name || !xgi_expect(&parser->lexer, '=', "'='"))
        return;
    xgi_value value = xgi_parse_value(parser);
    double setting;
    if (find_setting(reader, name, &setting)) {
        if (xgi_entry_count(value.parts.re) != 1)
            xgi_error_set(parser->problem->error, "'%s' is no scalar, and cannot be set to a number", name);
        value = xgi_real(xg_const(setting));
    }
    xgi_binding *bindings = xgi_extend(reader->arena, parser->bindings, parser->binding_count, sizeof *bindings);
    if (!bindings)
        return;
    parser->bindings = bindings;
    bindings[parser->binding_count++] = (xgi_binding){name, value};
}

static void read_parameter(xgi_script_reader *reader) {
    xgi_parser *parser = &reader->parser;
    const char *name = read_new_name(reader);
    double start, low, high;
    if (!name || !xgi_expect(&parser->lexer, '=', "'=' and a start") ||
        !xgi_parse_numbers(parser, 1, &start, "a start"))
        return;
    find_setting(reader, name, &start);
    const xg_expr parameter = xg_parameter(parser->problem, name, start);
    if (xgi_accept_word(&parser->lexer, "from") && xgi_parse_numbers(parser, 1, &low, "a number") &&
        xgi_expect_word(&parser->lexer, "to") && xgi_parse_numbers(parser, 1, &high, "a number"))
        xg_parameter_range(parameter, low, high);
}

/* "(x, y)" or "vertex k" */
static xg_corner read_corner(xgi_script_reader *reader) {
    const xg_region domain = xgi_script_domain(reader, reader->parser.lexer.token);
    if (xgi_accept_word(&reader->parser.lexer, "vertex"))
        return xg_vertex(domain, xgi_read_whole(reader, "the number of a vertex"));
    double point[2] = {0, 0};
    xgi_parse_numbers(&reader->parser, 2, point, "a corner (x, y)");
    return xg_corner_at(domain, point);
}

/* "at (x, y): exponent" */
static void read_power(xgi_script_reader *reader) {
    xgi_expect_word(&reader->parser.lexer, "at");
    const xg_corner corner = read_corner(reader);
    xgi_expect(&reader->parser.lexer, ':', "':' and an exponent");
    xg_enrich_power(corner, xgi_parse_value(&reader->parser).parts);
}

static void read_enrichment(xgi_script_reader *reader) {
    xgi_parser *parser = &reader->parser;
    if (xgi_accept_keyword(parser, "power")) {
        read_power(reader);
        return;
    }
    const xg_region domain = xgi_script_domain(reader, parser->lexer.token);
    const xg_expr unknown = xgi_parse_real(parser);
    const bool at_corner = xgi_accept_word(&parser->lexer, "at");
    const xg_corner corner = at_corner ? read_corner(reader) : (xg_corner){0};
    xgi_expect(&parser->lexer, ':', at_corner ? "':'" : "'at' or ':'");
    do {
        const xg_expr function = xgi_parse_real(parser);
        if (at_corner)
            xg_enrich(corner, unknown, function);
        else
            xg_enrich_domain(domain, unknown, function);
    } while (xgi_accept_word(&parser->lexer, "and"));
}

static void read_guess(xgi_parser *parser) {
    const xg_expr unknown = xgi_parse_real(parser);
    if (xgi_expect(&parser->lexer, '=', "'='"))
        xg_initial_guess(unknown, xgi_parse_real(parser));
}

bool xgi_read_declaration(xgi_script_reader *reader) {
    xgi_lexer *lexer = &reader->parser.lexer;
    if (xgi_accept_word(lexer, "unknown") || xgi_accept_word(lexer, "unknowns"))
        read_unknowns(reader, xg_unknown);
    else if (xgi_accept_word(lexer, "vector"))
        read_unknowns(reader, xg_vector_unknown);
    else if (xgi_accept_word(lexer, "let"))
        read_let(reader);
    else if (xgi_accept_word(lexer, "parameter"))
        read_parameter(reader);
    else if (xgi_accept_word(lexer, "enrich"))
        read_enrichment(reader);
    else if (xgi_accept_word(lexer, "manual"))
        xg_corner_automatic(read_corner(reader), 0);
    else if (xgi_accept_word(lexer, "guess"))
        read_guess(&reader->parser);
    else
        return false;
    return true;
}
