/* Terms and edges, in the words of whoever declared them. */
#ifndef XGNN_PDE_MODEL_DESCRIBE_H
#define XGNN_PDE_MODEL_DESCRIBE_H

#include "pde/model/problem.h"

enum { XGI_LISTED_TERMS = 6 };

typedef struct {
    size_t count, terms[XGI_LISTED_TERMS];
} xgi_term_list;

typedef struct {
    char text[160];
} xgi_phrase;

/* Terms come in ascending order. Repeats, and any beyond the room, are dropped. */
void xgi_list_term(xgi_term_list *list, size_t term);

/* "equations 2 and 3", counted from 1 as declared; from a problem file, "the equations on lines 6 and 7". */
xgi_phrase xgi_describe_terms(const xg_problem *problem, const xgi_term_list *list);
xgi_phrase xgi_describe_term(const xg_problem *problem, size_t term);

/* "edge 2" or "edge 1 of hole 0", after a prefix. */
xgi_phrase xgi_describe_edge(const xg_problem *problem, const char *prefix, size_t edge);

/* A reminder of what the boundary is, if one of the terms holds on all of it and another does not; else "". */
const char *xgi_boundary_hint(const xg_problem *problem, const xgi_term_list *list);

#endif
