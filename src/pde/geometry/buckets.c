/* Finding a point's tile through a grid of buckets, each of which lists the tiles that may meet it. Tiles shrink toward
 * a fine boundary, so a crowded bucket has a grid of its own. */
#include "pde/geometry/tiling.h"

/* A bucket with more tiles than CROWD is divided, unless a tile would then meet more than MOST_COPIES of its parts on
 * average: no grid separates long tiles that lie side by side. */
enum { CROWD = 8, MOST_COPIES = 8, MOST_LEVELS = 4 };

typedef struct {
    xgi_arena *arena;
    const xgi_tiling *tiling;
    const xgi_bounds *bounds; /* by tile */
} filling;

static size_t bucket_index(const xgi_buckets *buckets, size_t axis, double coordinate) {
    const double place = (coordinate - buckets->low[axis]) * buckets->density;
    return place > 0 ? (uint32_t)xgi_clamp(place, 0, (uint32_t)buckets->counts[axis] - 1) : 0;
}

static size_t bucket_of(const xgi_buckets *buckets, xgi_point point) {
    return bucket_index(buckets, 1, cimag(point)) * buckets->counts[0] + bucket_index(buckets, 0, creal(point));
}

/* Whether the square with this centre and half width lies beyond a side of the tile. */
static bool is_beyond(const xgi_tile *tile, xgi_point centre, double half, double slack) {
    for (const xgi_curve *side = tile->sides; side < tile->sides + tile->count; side++)
        if (side->sweep == 0 ? xgi_cross(side->tangent, centre - side->from) <
                                   -half * (fabs(creal(side->tangent)) + fabs(cimag(side->tangent))) - slack
                             : xgi_side_margin(side, centre) < -1.42 * half - slack)
            return true;
    return false;
}

/* Advances the cursor of each bucket that a tile may meet, and writes the tile there if the lists exist. */
static void enter_tile(const filling *f, const xgi_buckets *buckets, uint32_t t, uint32_t *cursors) {
    const double slack = 4 * f->tiling->outline.tolerance, width = 1 / buckets->density;
    const double *low = f->bounds[t].low, *high = f->bounds[t].high;
    const size_t first_column = bucket_index(buckets, 0, low[0] - slack);
    const size_t last_column = bucket_index(buckets, 0, high[0] + slack);
    const size_t last_row = bucket_index(buckets, 1, high[1] + slack);
    for (size_t row = bucket_index(buckets, 1, low[1] - slack); row <= last_row; row++)
        for (size_t column = first_column; column <= last_column; column++) {
            const xgi_point centre =
                xgi_xy(buckets->low[0], buckets->low[1]) + width * xgi_xy((double)column + 0.5, (double)row + 0.5);
            if (is_beyond(&f->tiling->tiles[t], centre, width / 2, slack))
                continue;
            const size_t slot = cursors[row * buckets->counts[0] + column]++;
            if (buckets->tiles)
                buckets->tiles[slot] = t;
        }
}

static bool fill(const filling *f, xgi_buckets *buckets, size_t count, const uint32_t *tiles, size_t level);

static bool divide(const filling *f, xgi_buckets *buckets, size_t b, size_t level) {
    const size_t count = buckets->first[b + 1] - buckets->first[b], side = 1 + (size_t)sqrt((double)count);
    const size_t column = b % buckets->counts[0], row = b / buckets->counts[0];
    xgi_buckets *finer = XGI_NEW(f->arena, xgi_buckets, 1);
    if (!buckets->finer)
        buckets->finer = XGI_NEW(f->arena, const xgi_buckets *, buckets->counts[0] * buckets->counts[1]);
    if (!finer || !buckets->finer)
        return false;
    *finer = (xgi_buckets){
        .low = {buckets->low[0] + (double)column / buckets->density, buckets->low[1] + (double)row / buckets->density},
        .density = buckets->density * (double)side,
        .counts = {side, side}};
    const bool filled = fill(f, finer, count, buckets->tiles + buckets->first[b], level + 1);
    buckets->finer[b] = finer->tiles ? finer : NULL;
    return filled;
}

/* Leaves a finer grid without lists if it does not pay. */
static bool fill(const filling *f, xgi_buckets *buckets, size_t count, const uint32_t *tiles, size_t level) {
    const size_t bucket_count = buckets->counts[0] * buckets->counts[1];
    uint32_t *first = buckets->first = XGI_NEW(f->arena, uint32_t, bucket_count + 2);
    if (!first)
        return false;
    /* Counted two places ahead and filled one place ahead, the cursors end as the starts of the lists. */
    for (size_t k = 0; k < count; k++)
        enter_tile(f, buckets, tiles[k], first + 2);
    for (size_t b = 2; b < bucket_count + 2; b++)
        first[b] += first[b - 1];
    if (level > 1 && first[bucket_count + 1] > MOST_COPIES * count)
        return true;
    buckets->tiles = XGI_NEW(f->arena, uint32_t, first[bucket_count + 1]);
    if (!buckets->tiles)
        return false;
    for (size_t k = 0; k < count; k++)
        enter_tile(f, buckets, tiles[k], first + 1);
    for (size_t b = 0; level < MOST_LEVELS && b < bucket_count; b++) {
        const size_t listed = first[b + 1] - first[b];
        if (listed > CROWD && (level == 1 || 2 * listed <= count) && !divide(f, buckets, b, level))
            return false;
    }
    return true;
}

bool xgi_tiling_fill_buckets(xgi_arena *arena, xgi_tiling *tiling) {
    const double *low = tiling->outline.tree.bounds[1].low, *high = tiling->outline.tree.bounds[1].high;
    const double wanted = 256 + 8 * (double)tiling->count, x = high[0] - low[0], y = high[1] - low[1];
    const double density = 1 / fmax(sqrt(x * y / wanted), fmax(x, y) / wanted);
    tiling->buckets = (xgi_buckets){
        .low = {low[0], low[1]}, .density = density, .counts = {1 + (size_t)(x * density), 1 + (size_t)(y * density)}};
    xgi_arena scratch = {.error = arena->error};
    xgi_bounds *bounds = XGI_NEW(&scratch, xgi_bounds, tiling->count);
    uint32_t *tiles = XGI_NEW(&scratch, uint32_t, tiling->count);
    for (uint32_t t = 0; bounds && tiles && t < tiling->count; t++) {
        tiles[t] = t;
        bounds[t] = XGI_NO_BOUNDS;
        for (size_t k = 0; k < tiling->tiles[t].count; k++)
            xgi_curve_bound(&tiling->tiles[t].sides[k], bounds[t].low, bounds[t].high);
    }
    const bool filled =
        bounds && tiles && fill(&(filling){arena, tiling, bounds}, &tiling->buckets, tiling->count, tiles, 1);
    xgi_arena_clear(&scratch);
    return filled;
}

size_t xgi_tiling_find(const xgi_tiling *tiling, xgi_point point, double *margin) {
    const xgi_buckets *buckets = &tiling->buckets;
    size_t b = bucket_of(buckets, point), best = XGI_NONE;
    while (buckets->first[b + 1] - buckets->first[b] > CROWD && buckets->finer && buckets->finer[b]) {
        buckets = buckets->finer[b];
        b = bucket_of(buckets, point);
    }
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
