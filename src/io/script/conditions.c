/* The statements "region: equation" of a problem file. */
#include "io/script/reader.h"

typedef struct {
    xgi_arena arena;
    size_t count;
    xg_region *regions;
} region_list;

static void add_region(region_list *list, xg_region region) {
    xg_region *regions = xgi_extend(&list->arena, list->regions, list->count, sizeof *regions);
    if (!regions)
        return;
    list->regions = regions;
    regions[list->count++] = region;
}

static bool overlaps(const region_list *list, xg_region run) {
    for (size_t k = 0; k < list->count; k++)
        if (run.first < list->regions[k].first + list->regions[k].count &&
            list->regions[k].first < run.first + run.count)
            return true;
    return false;
}

/* An edge's number is a bare one, so that "0-2" is not read as a difference. */
static size_t read_edge_number(xgi_lexer *lexer) {
    const xgi_token token = lexer->token;
    if (token.kind == XGI_TOKEN_NUMBER && token.number <= XGI_MAX_VERTICES && token.number == (int)token.number)
        xgi_advance(lexer);
    else
        xgi_expected(lexer, "the number of an edge, from 0");
    return lexer->error->failed ? 0 : (size_t)token.number;
}

/* "0, 2 to 4" */
static void read_edges(xgi_lexer *lexer, xg_region loop, region_list *list) {
    do {
        const xgi_token token = lexer->token;
        const size_t first = read_edge_number(lexer);
        const size_t last = xgi_accept_word(lexer, "to") || xgi_accept(lexer, '-') ? read_edge_number(lexer) : first;
        if (last < first)
            xgi_fail_at(lexer, token, "a run of edges goes from the lower number to the higher");
        const xg_region run = xg_edges(loop, first, last - first + 1);
        if (xgi_check_at(lexer, token) && overlaps(list, run))
            xgi_fail_at(lexer, token, "an edge is listed twice");
        add_region(list, run);
    } while (xgi_accept(lexer, ','));
}

static bool accept_edges(xgi_lexer *lexer) {
    return xgi_accept_word(lexer, "edge") || xgi_accept_word(lexer, "edges");
}

static void read_hole_edges(xgi_script_reader *reader, region_list *list) {
    xgi_lexer *lexer = &reader->parser.lexer;
    const xgi_token token = lexer->token;
    if (token.kind != XGI_TOKEN_NUMBER)
        xgi_expected(lexer, "'polygon', 'disc' or the number of a hole");
    const uint64_t hole = xgi_read_whole(reader, "the number of a hole");
    if (hole >= reader->hole_count)
        xgi_fail_at(lexer, token, "there is no such hole: there are %zu, numbered from 0", reader->hole_count);
    else if (accept_edges(lexer))
        read_edges(lexer, reader->holes[hole], list);
    else
        add_region(list, reader->holes[hole]);
}

static bool read_regions(xgi_script_reader *reader, region_list *list) {
    xgi_lexer *lexer = &reader->parser.lexer;
    const xgi_token keyword = lexer->token;
    double point[3] = {0};
    if (xgi_accept_word(lexer, "inside")) {
        add_region(list, xgi_script_domain(reader, keyword));
    } else if (xgi_accept_word(lexer, "boundary")) {
        add_region(list, xg_boundary(xgi_script_domain(reader, keyword)));
    } else if (accept_edges(lexer)) {
        read_edges(lexer, xgi_script_domain(reader, keyword), list);
    } else if (xgi_accept_word(lexer, "hole")) {
        read_hole_edges(reader, list);
    } else if (xgi_accept_word(lexer, "point")) {
        xgi_read_point(reader, point);
        add_region(list, xg_point(xgi_script_domain(reader, keyword), point));
    } else {
        return false;
    }
    xgi_check_at(lexer, keyword);
    return true;
}

/* "norm 1", "weight r^2" or "penalty 1e3" */
static void read_modifier(xgi_parser *parser, size_t count, const xg_term *terms) {
    xgi_lexer *lexer = &parser->lexer;
    const xgi_token keyword = lexer->token;
    const bool is_norm = xgi_accept_word(lexer, "norm");
    double number = 0;
    if (is_norm || xgi_accept_word(lexer, "penalty")) {
        xgi_parse_numbers(parser, 1, &number, "a number");
        for (size_t k = 0; k < count; k++)
            (is_norm ? xg_term_norm : xg_term_penalty)(terms[k], number);
    } else if (xgi_accept_word(lexer, "weight")) {
        const xg_expr weight = xgi_parse_real(parser);
        for (size_t k = 0; k < count; k++)
            xg_term_weight(terms[k], weight);
    } else {
        xgi_expected(lexer, keyword.kind == XGI_TOKEN_NUMBER
                                ? "'norm', 'weight' or 'penalty' after a comma (numbers have a decimal point)"
                                : "'norm', 'weight' or 'penalty' after a comma");
    }
    xgi_check_at(lexer, keyword);
}

static void read_terms(xgi_parser *parser, region_list *list) {
    const xgi_token first = parser->lexer.token;
    xg_term *terms = XGI_NEW(&list->arena, xg_term, list->count);
    size_t count = list->count;
    if (!terms)
        return;
    if (!xgi_accept_keyword(parser, "periodic")) {
        xgi_parse_equation(parser, count, list->regions, terms);
    } else if (count == 2) {
        terms[0] = xg_periodic(list->regions[0], list->regions[1], xgi_parse_real(parser));
        count = 1;
    } else {
        xgi_fail_at(&parser->lexer, first, "a periodic condition needs two edges, as in 'edges 0, 2'");
    }
    while (xgi_check_at(&parser->lexer, first) && xgi_accept(&parser->lexer, ','))
        read_modifier(parser, count, terms);
}

static size_t present_line(xgi_script_reader *reader) {
    const xgi_lexer *lexer = &reader->parser.lexer;
    for (; lexer->text + reader->counted < lexer->token.start; reader->counted++)
        reader->line_breaks += lexer->text[reader->counted] == '\n';
    return reader->line_breaks + 1;
}

bool xgi_read_condition(xgi_script_reader *reader) {
    xg_problem *problem = reader->parser.problem;
    const size_t line = present_line(reader), first = problem->term_count;
    region_list list = {.arena = {.error = reader->arena->error}};
    const bool found = read_regions(reader, &list);
    if (found && xgi_expect(&reader->parser.lexer, ':', "':'"))
        read_terms(&reader->parser, &list);
    for (size_t k = first; k < problem->term_count; k++)
        problem->terms[k].line = line;
    xgi_arena_clear(&list.arena);
    return found;
}
