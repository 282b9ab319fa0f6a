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

enum { MOST_SATURATION = 63 }; /* a set of colours is a word */

/* Columns that wait for a colour, on a stack for each number of colours that is barred to them. Each stack is a ring
 * through an item of its own, and those follow the columns. */
typedef struct {
    uint32_t previous, next;
    uint64_t barred;
} waiting;

static void remove_item(waiting *all, uint32_t item) {
    all[all[item].previous].next = all[item].next;
    all[all[item].next].previous = all[item].previous;
}

static void push_item(waiting *all, uint32_t item, uint32_t stack) {
    all[item].previous = all[stack].previous;
    all[item].next = stack;
    all[all[stack].previous].next = item;
    all[stack].previous = item;
}

/* Brelaz's rule: the column to which most colours are barred goes next, and at a tie the last to get there. On a
 * stencil that grows one periodic colouring. Gives up, with the result `limit`, unless fewer colours than that are
 * enough. */
static size_t colour_by_saturation(const xg_pattern *a, const xg_pattern *turned, size_t limit, waiting *all,
                                   double *colours) {
    const uint32_t stacks = (uint32_t)a->columns;
    for (uint32_t q = stacks; q <= stacks + limit; q++)
        all[q] = (waiting){q, q, 0};
    for (uint32_t c = stacks; c-- > 0;)
        push_item(all, c, stacks);
    size_t count = 0;
    for (size_t done = 0; done < stacks; done++) {
        uint32_t stack = stacks + (uint32_t)count;
        while (all[stack].next == stack)
            stack--;
        const uint32_t c = all[stack].previous;
        const size_t colour = (size_t)__builtin_ctzll(~all[c].barred);
        count = colour < count ? count : colour + 1;
        if (count == limit)
            break;
        colours[c] = (double)colour;
        remove_item(all, c);
        all[c].barred = UINT64_MAX;
        for (size_t k = turned->starts[c]; k < turned->starts[c + 1]; k++)
            for (size_t e = a->starts[turned->indices[k]]; e < a->starts[turned->indices[k] + 1]; e++) {
                const uint32_t other = (uint32_t)a->indices[e];
                if (all[other].barred >> colour & 1)
                    continue;
                all[other].barred |= (uint64_t)1 << colour;
                remove_item(all, other);
                push_item(all, other, stacks + (uint32_t)__builtin_popcountll(all[other].barred));
            }
    }
    return count;
}

static bool try_fewer(xgi_arena *arena, const xg_pattern *a, const xg_pattern *turned, xgi_colouring *colouring) {
    if (colouring->count == longest_row(a) || colouring->count > MOST_SATURATION)
        return true;
    waiting *all = XGI_NEW(arena, waiting, a->columns + colouring->count + 1);
    double *colours = XGI_NEW(arena, double, a->columns);
    if (!all || !colours)
        return false;
    const size_t count = colour_by_saturation(a, turned, colouring->count, all, colours);
    if (count < colouring->count)
        *colouring = (xgi_colouring){colouring->of_rows, count, colours};
    return true;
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
    return try_fewer(arena, a, of_rows ? pattern : &turned, colouring);
}
