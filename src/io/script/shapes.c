/* The statements of a problem file that declare the domain and its holes. */
#include "io/script/reader.h"
#include "io/support/text.h"

#include <string.h>

/* Lexing alone, as the statements before the shape need a problem. */
size_t xgi_script_dimension(const char *text) {
    xgi_error error = {0};
    xgi_lexer lexer = {.error = &error, .text = text, .has_lines = true};
    for (xgi_advance(&lexer); lexer.token.kind != XGI_TOKEN_END; xgi_advance(&lexer)) {
        if (xgi_accept_word(&lexer, "interval"))
            return 1;
        const bool box = xgi_accept_word(&lexer, "box");
        size_t commas = 0;
        for (; !xgi_at_statement_end(&lexer); xgi_advance(&lexer))
            commas += lexer.token.kind == ',' && lexer.open_brackets == 1;
        if (box)
            return commas >= 4 ? 3 : 2;
    }
    return 2;
}

bool xgi_read_point(xgi_script_reader *reader, double *point) {
    static const char *const forms[] = {"a number", "a point (x, y)", "a point (x, y, z)"};
    const size_t dimension = reader->parser.problem->dimension;
    return xgi_parse_numbers(&reader->parser, dimension, point, forms[dimension - 1]);
}

xg_region xgi_script_domain(xgi_script_reader *reader, xgi_token token) {
    if (!reader->parser.problem->domain)
        xgi_fail_at(&reader->parser.lexer, token, "the domain must be declared first: polygon, box, disc, ...");
    return xg_problem_domain(reader->parser.problem);
}

static double read_labelled(xgi_script_reader *reader, const char *word) {
    double number = 0;
    if (xgi_expect_word(&reader->parser.lexer, word))
        xgi_parse_numbers(&reader->parser, 1, &number, "a number");
    return number;
}

static bool accept_signed_number(xgi_lexer *lexer, double *number) {
    const bool negative = !xgi_accept(lexer, '+') && xgi_accept(lexer, '-');
    *number = negative ? -lexer->token.number : lexer->token.number;
    return xgi_accept(lexer, XGI_TOKEN_NUMBER);
}

static bool has_line_break(xgi_token from, xgi_token to) {
    return memchr(from.start, '\n', (size_t)(to.start - from.start)) != NULL;
}

/* A line that ends in two numbers and nothing else, as pasted from a table: "1 -0.5" or "1, -0.5". */
static bool accept_bare_vertex(xgi_lexer *lexer, double *vertex) {
    const xgi_lexer before = *lexer;
    if (accept_signed_number(lexer, &vertex[0])) {
        const bool apart = xgi_accept(lexer, ',') || xgi_is_blank((unsigned char)lexer->token.start[-1]);
        const bool pair =
            apart && accept_signed_number(lexer, &vertex[1]) && !has_line_break(before.token, lexer->token);
        const char *rest = lexer->token.start + (lexer->token.kind == ',');
        if (pair && strchr("\n#", rest[strspn(rest, " \t")]))
            return true;
    }
    if (!lexer->error->failed)
        *lexer = before;
    return false;
}

/* A comma carries a statement on to the next line, unless that opens like a statement of its own. */
static void accept_list_comma(xgi_script_reader *reader) {
    xgi_lexer *lexer = &reader->parser.lexer;
    const xgi_lexer at_comma = *lexer;
    if (!xgi_accept(lexer, ',') || lexer->token.kind != XGI_TOKEN_NAME || !has_line_break(at_comma.token, lexer->token))
        return;
    const char *after = lexer->token.start + lexer->token.length;
    xgi_value hidden;
    if (strspn(after + strspn(after, " \t"), "(*/^[") > 0 || xgi_find_declared(&reader->parser, lexer->token, &hidden))
        return;
    *lexer = at_comma;
    lexer->token.kind = '\n';
}

/* No statement opens with a bracket, a number or "arc", so such a line goes on with the polygon. */
static bool polygon_goes_on(xgi_lexer *lexer) {
    if (lexer->token.kind != '\n')
        return !xgi_at_statement_end(lexer);
    const xgi_lexer at_line_end = *lexer;
    while (lexer->token.kind == '\n')
        xgi_advance(lexer);
    const int kind = lexer->token.kind;
    if (kind == '(' || kind == '[' || kind == '-' || kind == '+' || kind == XGI_TOKEN_NUMBER ||
        xgi_is_word(lexer->token.start, lexer->token.length, "arc"))
        return true;
    if (!lexer->error->failed)
        *lexer = at_line_end;
    return false;
}

static xg_region read_polygon(xgi_script_reader *reader, const xg_region *cut_from) {
    xgi_lexer *lexer = &reader->parser.lexer;
    double(*vertices)[2] = NULL, *sweeps = NULL;
    size_t count = 0;
    polygon_goes_on(lexer);
    do {
        if (count > XGI_MAX_VERTICES)
            xgi_fail_at(lexer, lexer->token, "a domain has at most %d vertices", XGI_MAX_VERTICES);
        vertices = xgi_extend(reader->arena, vertices, count, sizeof *vertices);
        sweeps = xgi_extend(reader->arena, sweeps, count, sizeof *sweeps);
        if (!vertices || !sweeps ||
            !(accept_bare_vertex(lexer, vertices[count]) ||
              xgi_parse_numbers(&reader->parser, 2, vertices[count], "a point (x, y)")))
            return (xg_region){0};
        sweeps[count] = 0;
        accept_list_comma(reader);
        if (polygon_goes_on(lexer) && xgi_accept_word(lexer, "arc") && xgi_expect(lexer, '(', "'('") &&
            xgi_parse_numbers(&reader->parser, 1, &sweeps[count], "an angle") && xgi_expect(lexer, ')', "')'"))
            accept_list_comma(reader);
        count++;
    } while (polygon_goes_on(lexer));
    return cut_from ? xg_hole(*cut_from, count, vertices[0], sweeps)
                    : xg_curved_polygon(reader->parser.problem, count, vertices[0], sweeps);
}

static double read_circle(xgi_script_reader *reader, double *centre) {
    xgi_parse_numbers(&reader->parser, 2, centre, "the centre (x, y)");
    return read_labelled(reader, "radius");
}

static bool accept_disc(xgi_lexer *lexer) {
    return xgi_accept_word(lexer, "disc") || xgi_accept_word(lexer, "disk");
}

/* "hole 0: ..." is a condition, and is left alone. */
static bool read_hole(xgi_script_reader *reader) {
    xgi_lexer *lexer = &reader->parser.lexer;
    const xgi_lexer before = *lexer;
    if (!xgi_accept_word(lexer, "hole"))
        return false;
    const bool polygon = xgi_accept_word(lexer, "polygon");
    if (!polygon && !accept_disc(lexer)) {
        if (!lexer->error->failed)
            *lexer = before;
        return false;
    }
    const xg_region domain = xgi_script_domain(reader, before.token);
    double centre[2] = {0, 0};
    const xg_region hole =
        polygon ? read_polygon(reader, &domain) : xg_disc_hole(domain, centre, read_circle(reader, centre));
    reader->holes = xgi_extend(reader->arena, reader->holes, reader->hole_count, sizeof *reader->holes);
    if (reader->holes)
        reader->holes[reader->hole_count++] = hole;
    return true;
}

bool xgi_read_shape(xgi_script_reader *reader) {
    xgi_lexer *lexer = &reader->parser.lexer;
    xg_problem *problem = reader->parser.problem;
    double low[3] = {0}, high[3] = {0};
    if (xgi_accept_word(lexer, "polygon")) {
        read_polygon(reader, NULL);
    } else if (xgi_accept_word(lexer, "box") || xgi_accept_word(lexer, "interval")) {
        if (xgi_read_point(reader, low) && xgi_expect_word(lexer, "to") && xgi_read_point(reader, high))
            xg_box(problem, low, high);
    } else if (accept_disc(lexer)) {
        xg_disc(problem, low, read_circle(reader, low));
    } else if (xgi_accept_word(lexer, "sector")) {
        const double radius = read_circle(reader, low), from = read_labelled(reader, "from");
        xg_sector(problem, low, radius, from, read_labelled(reader, "to"));
    } else {
        return read_hole(reader);
    }
    return true;
}
