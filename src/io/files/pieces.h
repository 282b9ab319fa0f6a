/* The member "patches" of a saved solution, as docs/files.md describes it. */
#ifndef XGNN_IO_FILES_PIECES_H
#define XGNN_IO_FILES_PIECES_H

#include "solver/solution/piecewise.h"

#include <jansson.h>

/* The numbers that each of these has in its packed list. */
enum { XGI_CORNER_NUMBERS = 5, XGI_BRANCH_NUMBERS = 4, XGI_MONOMIAL_NUMBERS = 5 };

/* A patch has an anchor, a centre and a matrix of gradients. */
static inline size_t xgi_frame_numbers(size_t dimension) {
    return dimension * (dimension + 2);
}

/* NULL if memory runs out. (save_pieces.c) */
json_t *xgi_json_pieces(xgi_arena *arena, const xgi_pieces *pieces);

/* Pieces on the problem's domain and fields, in the arena; NULL on failure. (load_pieces.c) */
const xgi_pieces *xgi_pieces_from_json(xgi_arena *arena, const json_t *object, const xg_problem *problem);

#endif
