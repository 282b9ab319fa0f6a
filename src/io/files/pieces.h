/* The member "patches" of a saved solution, as docs/files.md describes it. */
#ifndef XGNN_IO_FILES_PIECES_H
#define XGNN_IO_FILES_PIECES_H

#include "io/json/parser.h"
#include "io/json/writer.h"
#include "solver/solution/piecewise.h"

/* The numbers that each of these has in its packed list. */
enum { XGI_CORNER_NUMBERS = 5, XGI_BRANCH_NUMBERS = 4, XGI_MONOMIAL_NUMBERS = 5 };

/* A patch has an anchor, a centre and a matrix of gradients. */
static inline size_t xgi_frame_numbers(size_t dimension) {
    return dimension * (dimension + 2);
}

/* As a member of the open object. (save_pieces.c) */
void xgi_put_pieces(xgi_arena *arena, xgi_json_writer *writer, const xgi_pieces *pieces);

/* Pieces on the problem's domain and fields, in the arena; NULL on failure. (load_pieces.c) */
const xgi_pieces *xgi_pieces_from_json(xgi_arena *arena, xgi_json object, const xg_problem *problem);

#endif
