#include "pde/model/describe.h"

#include <stdio.h>
#include <string.h>

void xgi_list_term(xgi_term_list *list, size_t term) {
    if (list->count < XGI_LISTED_TERMS && (list->count == 0 || list->terms[list->count - 1] != term))
        list->terms[list->count++] = term;
}

xgi_phrase xgi_describe_terms(const xg_problem *problem, const xgi_term_list *list) {
    bool has_lines = true;
    for (size_t k = 0; k < list->count; k++)
        has_lines &= problem->terms[list->terms[k]].line > 0;
    xgi_term_list numbers = {0};
    for (size_t k = 0; k < list->count; k++)
        xgi_list_term(&numbers, has_lines ? problem->terms[list->terms[k]].line : list->terms[k] + 1);
    const char *plural = list->count > 1 ? "s" : "";
    xgi_phrase phrase;
    if (has_lines)
        snprintf(phrase.text, sizeof phrase.text, "the equation%s on line%s", plural, numbers.count > 1 ? "s" : "");
    else
        snprintf(phrase.text, sizeof phrase.text, "equation%s", plural);
    for (size_t k = 0; k < numbers.count; k++) {
        const size_t length = strlen(phrase.text);
        const char *separator = k == 0 ? " " : k + 1 < numbers.count ? ", " : " and ";
        snprintf(phrase.text + length, sizeof phrase.text - length, "%s%zu", separator, numbers.terms[k]);
    }
    return phrase;
}

xgi_phrase xgi_describe_term(const xg_problem *problem, size_t term) {
    return xgi_describe_terms(problem, &(xgi_term_list){1, {term}});
}

xgi_phrase xgi_describe_edge(const xg_problem *problem, const char *prefix, size_t edge) {
    size_t loop = 0;
    while (loop + 1 < problem->loop_count && edge >= problem->loops[loop].count)
        edge -= problem->loops[loop++].count;
    xgi_phrase phrase;
    if (loop == 0)
        snprintf(phrase.text, sizeof phrase.text, "%sedge %zu", prefix, edge);
    else
        snprintf(phrase.text, sizeof phrase.text, "%sedge %zu of hole %zu", prefix, edge, loop - 1);
    return phrase;
}

const char *xgi_boundary_hint(const xg_problem *problem, const xgi_term_list *list) {
    size_t everywhere = 0;
    for (size_t k = 0; k < list->count; k++)
        everywhere += problem->terms[list->terms[k]].region.kind == XGI_REGION_BOUNDARY;
    return everywhere > 0 && everywhere < list->count
               ? ". The boundary is every edge, those of holes too, and no condition replaces another"
               : "";
}
