/* Finding a point's tile through a grid of buckets, each of which lists the tiles that may meet it. */
#include "pde/geometry/tiling.h"

static size_t bucket_index(const xgi_buckets *buckets, size_t axis, double coordinate) {
    return (size_t)xgi_clamp((coordinate - buckets->low[axis]) / buckets->width, 0,
                             (double)(buckets->counts[axis] - 1));
}

/* Advances the cursor of each bucket that a tile may meet, and writes the tile there if the lists exist. */
static void enter_tile(const xgi_tiling *tiling, size_t t, size_t *cursors) {
    const xgi_buckets *buckets = &tiling->buckets;
    const xgi_tile *tile = &tiling->tiles[t];
    const double slack = 4 * tiling->outline.tolerance;
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (size_t k = 0; k < tile->count; k++)
        xgi_curve_bound(&tile->sides[k], low, high);
    const size_t last_column = bucket_index(buckets, 0, high[0] + slack);
    const size_t last_row = bucket_index(buckets, 1, high[1] + slack);
    for (size_t row = bucket_index(buckets, 1, low[1] - slack); row <= last_row; row++)
        for (size_t column = bucket_index(buckets, 0, low[0] - slack); column <= last_column; column++) {
            const xgi_point centre = xgi_xy(buckets->low[0], buckets->low[1]) +
                                     buckets->width * xgi_xy((double)column + 0.5, (double)row + 0.5);
            if (xgi_tile_margin(tile, centre) < -0.71 * buckets->width - slack)
                continue;
            const size_t slot = cursors[row * buckets->counts[0] + column]++;
            if (buckets->tiles)
                buckets->tiles[slot] = t;
        }
}

bool xgi_tiling_fill_buckets(xgi_arena *arena, xgi_tiling *tiling, const double low[2], const double high[2]) {
    xgi_buckets *buckets = &tiling->buckets;
    const double wanted = fmin(256 + 16 * (double)tiling->count, 65536), x = high[0] - low[0], y = high[1] - low[1];
    const double width = fmax(sqrt(x * y / wanted), fmax(x, y) / wanted);
    *buckets = (xgi_buckets){{low[0], low[1]}, width, {1 + (size_t)(x / width), 1 + (size_t)(y / width)}, NULL, NULL};
    const size_t count = buckets->counts[0] * buckets->counts[1];
    size_t *first = buckets->first = XGI_NEW(arena, size_t, count + 2);
    if (!first)
        return false;
    /* Counted two places ahead and filled one place ahead, the cursors end as the starts of the lists. */
    for (size_t t = 0; t < tiling->count; t++)
        enter_tile(tiling, t, first + 2);
    for (size_t b = 2; b < count + 2; b++)
        first[b] += first[b - 1];
    buckets->tiles = XGI_NEW(arena, size_t, first[count + 1]);
    for (size_t t = 0; t < tiling->count && buckets->tiles; t++)
        enter_tile(tiling, t, first + 1);
    return buckets->tiles != NULL;
}

size_t xgi_tiling_find(const xgi_tiling *tiling, xgi_point point, double *margin) {
    const xgi_buckets *buckets = &tiling->buckets;
    const size_t b =
        bucket_index(buckets, 1, cimag(point)) * buckets->counts[0] + bucket_index(buckets, 0, creal(point));
    size_t best = XGI_NONE;
    *margin = -INFINITY;
    for (size_t k = buckets->first[b]; k < buckets->first[b + 1] && *margin <= 0; k++) {
        const double candidate = xgi_tile_margin(&tiling->tiles[buckets->tiles[k]], point);
        if (candidate > *margin) {
            *margin = candidate;
            best = buckets->tiles[k];
        }
    }
    return best;
}
