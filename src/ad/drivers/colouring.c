#include "ad/drivers/colouring.h"

static bool transpose(xgi_arena *arena, const xg_pattern *a, xg_pattern *turned) {
    size_t *starts = XGI_NEW(arena, size_t, a->columns + 2), *indices = XGI_NEW(arena, size_t, a->starts[a->rows]);
    if (!starts || !indices)
        return false;
    for (size_t e = 0; e < a->starts[a->rows]; e++)
        starts[a->indices[e] + 2]++;
    for (size_t c = 2; c <= a->columns; c++)
        starts[c] += starts[c - 1];
    for (size_t r = 0; r < a->rows; r++)
        for (size_t e = a->starts[r]; e < a->starts[r + 1]; e++)
            indices[starts[a->indices[e] + 1]++] = r;
    *turned = (xg_pattern){.rows = a->columns, .columns = a->rows, .starts = starts, .indices = indices};
    return true;
}

static size_t longest_row(const xg_pattern *a) {
    size_t longest = 0;
    for (size_t r = 0; r < a->rows; r++)
        longest = a->starts[r + 1] - a->starts[r] > longest ? a->starts[r + 1] - a->starts[r] : longest;
    return longest;
}

/* Each column in turn takes the first colour that no earlier one in its rows has. `barred` holds, for each colour, the
 * last column, from 1, that could not take it. */
static size_t colour_columns(const xg_pattern *a, const xg_pattern *turned, size_t *barred, double *colours) {
    size_t count = 0;
    for (size_t c = 0; c < a->columns; c++) {
        for (size_t k = turned->starts[c]; k < turned->starts[c + 1]; k++)
            for (size_t e = a->starts[turned->indices[k]]; a->indices[e] < c; e++)
                barred[(size_t)colours[a->indices[e]]] = c + 1;
        size_t colour = 0;
        while (barred[colour] == c + 1)
            colour++;
        colours[c] = (double)colour;
        count = colour < count ? count : colour + 1;
    }
    return count;
}

/* Columns need at least as many colours as the longest row has entries, and rows as the longest column. */
bool xgi_colour(xgi_arena *arena, const xg_pattern *pattern, xgi_colouring *colouring) {
    xg_pattern turned;
    if (!transpose(arena, pattern, &turned))
        return false;
    const bool of_rows = longest_row(&turned) < longest_row(pattern);
    const xg_pattern *a = of_rows ? &turned : pattern;
    size_t *barred = XGI_NEW(arena, size_t, a->columns);
    double *colours = XGI_NEW(arena, double, a->columns);
    if (!barred || !colours)
        return false;
    *colouring = (xgi_colouring){of_rows, colour_columns(a, of_rows ? pattern : &turned, barred, colours), colours};
    return true;
}
