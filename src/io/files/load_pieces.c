/* Reading the patches of a solution. Nothing is trusted: what passes here can be evaluated within bounds, and in time
 * and memory that the size of the file limits. */
#include "io/files/packed.h"
#include "io/files/pieces.h"
#include "io/files/reading.h"

#include <string.h>

/* Far beyond any solve. Time grows as the monomials times the stems of a series, and as the square of the given
 * columns. */
enum { MOST_TREE_DEPTH = 1000, MOST_STEMS = 1000 };
enum { MOST_SOURCE_COLUMNS = 40000, MOST_GIVEN_COLUMNS = 5000 };

static const double *take(const double *next, size_t count, double *numbers) {
    memcpy(numbers, next, count * sizeof *next);
    return next + count;
}

/* Exactly `count` packed numbers; NULL on failure. */
static double *unpack_exactly(xgi_arena *arena, xgi_json value, size_t count, const char *what) {
    size_t found;
    double *numbers = xgi_unpack(arena, value, what, &found);
    return found == count || xgi_malformed(arena, what) ? numbers : NULL;
}

static bool read_point(xgi_arena *arena, xgi_json object, const char *key, size_t dimension, double *point) {
    const double *numbers = xgi_get_numbers(arena, object, key, dimension);
    for (size_t axis = 0; numbers && axis < dimension; axis++)
        if (!isfinite(point[axis] = numbers[axis]))
            return xgi_malformed(arena, key);
    return numbers != NULL;
}

static bool read_tile(xgi_arena *arena, xgi_json item, const xgi_domain *domain, xgi_tile *tile) {
    static const char what[] = "tiles";
    const size_t count = tile->count = xgi_json_length(item) - 1;
    if (count != 3 && count != 4)
        return xgi_malformed(arena, what);
    const double *numbers = unpack_exactly(arena, xgi_json_item(item, count), XGI_CORNER_NUMBERS * count, what);
    for (size_t k = 0; numbers && k < count; k++) {
        const double *own = numbers + XGI_CORNER_NUMBERS * k, *next = numbers + XGI_CORNER_NUMBERS * ((k + 1) % count);
        const xgi_json edge = xgi_json_item(item, k);
        tile->sides[k] = xgi_curve_between(xgi_xy(own[0], own[1]), xgi_xy(next[0], next[1]), own[4]);
        tile->anchors[k] = xgi_xy(own[2], own[3]);
        tile->on_boundary[k] = edge.kind != XGI_JSON_NULL;
        tile->corners[k].at = tile->sides[k].from;
        tile->corners[k].edge = tile->on_boundary[k] ? xgi_index_of(arena, edge, domain->edge_count, what) : XGI_NONE;
        if (!(fabs(own[4]) <= 2 * XGI_TILE_SWEEP && tile->sides[k].length > 0))
            return xgi_malformed(arena, what);
    }
    return !arena->error->failed;
}

/* Triangles of corners, and the segments beyond them. */
static double area_of(const xgi_tile *tile) {
    double area = 0;
    for (const xgi_curve *side = tile->sides; side < tile->sides + tile->count; side++)
        area +=
            xgi_cross(side->from - tile->sides->from, side->to - tile->sides->from) / 2 + xgi_curve_segment_area(side);
    return area;
}

static bool read_tiles(xgi_arena *arena, xgi_json object, const xgi_domain *domain, xgi_partition *partition) {
    const xgi_json items = xgi_get_array(arena, object, "tiles", domain->tiling ? 8 * domain->tile_count + 1024 : 0);
    xgi_tile *tiles = XGI_NEW(arena, xgi_tile, partition->tile_count = xgi_json_length(items));
    double measure = domain->tiling ? 0 : 1;
    for (size_t t = 0;
         tiles && t < partition->tile_count && read_tile(arena, xgi_json_item(items, t), domain, &tiles[t]); t++)
        measure += area_of(&tiles[t]) > 0 ? area_of(&tiles[t]) : NAN;
    for (size_t axis = 0; !domain->tiling && axis < partition->dimension; axis++)
        measure *= partition->extent[axis] > 0 ? partition->extent[axis] : NAN;
    if (!(fabs(measure - domain->measure) <= 1e-6 * domain->measure))
        xgi_error_set(arena->error, "the solution is malformed: its tiles do not fill its domain");
    partition->tiles = tiles;
    return !arena->error->failed && xgi_partition_find_roots(arena, partition);
}

/* What a node has from its parent. A node without one has depth 0. */
typedef struct {
    size_t depth;
    xgi_box box;
} descent;

static bool read_cut(xgi_arena *arena, xgi_json item, xgi_partition *partition, size_t n, descent *from) {
    static const char what[] = "tree";
    xgi_tree_node *node = &partition->nodes[n];
    node->children = xgi_index_of(arena, xgi_json_item(item, 0), partition->node_count - 1, what);
    node->axis = xgi_index_of(arena, xgi_json_item(item, 1), partition->dimension, what);
    node->cut = xgi_number_of(arena, xgi_json_item(item, 2), what);
    if (arena->error->failed || node->children <= n || from[n].depth == MOST_TREE_DEPTH ||
        !(node->cut > from[n].box.low[node->axis] && node->cut < from[n].box.high[node->axis]))
        return xgi_malformed(arena, what);
    for (size_t high = 0; high < 2; high++) {
        descent *child = &from[node->children + high];
        if (child->depth > 0)
            return xgi_malformed(arena, what);
        *child = (descent){from[n].depth + 1, from[n].box};
        (high ? child->box.low : child->box.high)[node->axis] = node->cut;
    }
    return true;
}

/* Each node but a root's has one parent, which comes before it, so there is no cycle; and each patch has one leaf. */
static bool read_tree(xgi_arena *arena, xgi_json object, size_t patch_count, xgi_partition *partition) {
    static const char what[] = "tree";
    const xgi_json items = xgi_get_array(arena, object, what, SIZE_MAX);
    const size_t count = partition->node_count = xgi_json_length(items);
    if (patch_count < partition->root_count || count != 2 * patch_count - partition->root_count)
        return xgi_malformed(arena, what);
    partition->nodes = XGI_NEW(arena, xgi_tree_node, count);
    descent *from = XGI_NEW(arena, descent, count);
    bool *has_leaf = XGI_NEW(arena, bool, patch_count);
    if (!partition->nodes || !from || !has_leaf)
        return false;
    for (size_t r = 0; r < partition->root_count; r++)
        from[r] = (descent){1, {{0, 0, 0}, {1, 1, 1}}};
    for (size_t n = 0; n < count && !arena->error->failed; n++) {
        const xgi_json item = xgi_json_item(items, n);
        if (from[n].depth == 0)
            return xgi_malformed(arena, what);
        if (item.kind == XGI_JSON_ARRAY) {
            read_cut(arena, item, partition, n, from);
            continue;
        }
        const size_t patch = partition->nodes[n].patch = xgi_index_of(arena, item, patch_count, what);
        if (has_leaf[patch])
            return xgi_malformed(arena, what);
        has_leaf[patch] = true;
    }
    return !arena->error->failed;
}

static bool read_monomials(xgi_arena *arena, xgi_json item, size_t field_count, xgi_series *series) {
    static const char what[] = "indices";
    const xgi_json indices = xgi_get_array(arena, item, what, (size_t)4 * XGI_MAX_MONOMIALS);
    const size_t count = series->monomial_count = (xgi_json_length(indices) + 3) / 4;
    const double *next =
        unpack_exactly(arena, xgi_json_member(item, "monomials"), XGI_MONOMIAL_NUMBERS * count, "monomials");
    series->monomials = next ? XGI_NEW(arena, xgi_monomial, count) : NULL;
    for (size_t m = 0; series->monomials && m < count; m++, next += XGI_MONOMIAL_NUMBERS) {
        xgi_monomial *one = &series->monomials[m];
        one->column = xgi_index_of(arena, xgi_json_item(indices, 4 * m), series->column_count, what);
        one->field = xgi_index_of(arena, xgi_json_item(indices, 4 * m + 1), field_count, what);
        one->branch = xgi_index_of(arena, xgi_json_item(indices, 4 * m + 2), series->branch_count, what);
        one->log = xgi_index_of(arena, xgi_json_item(indices, 4 * m + 3), XGI_MAX_SERIES_LOGS + 1, what);
        one->coefficient = xgi_xy(next[0], next[1]);
        one->exponent = xgi_xy(next[2], next[3]);
        one->conjugate_exponent = next[4];
        if (m > 0 && one->column < one[-1].column)
            return xgi_malformed(arena, what);
        if (fmax(fabs(next[2]), fabs(next[4])) > XGI_MAX_SERIES_POWER)
            return xgi_malformed(arena, "monomials");
    }
    return !arena->error->failed;
}

static bool same_stem(const xgi_monomial *a, const xgi_monomial *b) {
    const double gap = creal(a->exponent - b->exponent), conjugate_gap = a->conjugate_exponent - b->conjugate_exponent;
    return a->branch == b->branch && fabs(cimag(a->exponent - b->exponent)) <= 1e-13 &&
           fabs(gap - rint(gap)) + fabs(conjugate_gap - rint(conjugate_gap)) <= 1e-13;
}

/* Monomials whose exponents differ by whole numbers have one stem, as in xgi_plan_series. */
static bool has_few_stems(const xgi_series *series) {
    const xgi_monomial *stems[MOST_STEMS];
    for (size_t m = 0, count = 0; m < series->monomial_count; m++) {
        size_t k = count;
        while (k > 0 && !same_stem(stems[k - 1], &series->monomials[m]))
            k--;
        if (k == 0 && count == MOST_STEMS)
            return false;
        if (k == 0)
            stems[count++] = &series->monomials[m];
    }
    return true;
}

/* In 3D a series belongs to an edge of the box. */
static bool read_edge(xgi_arena *arena, xgi_json item, xgi_source *source) {
    source->along = xgi_index_of(arena, xgi_json_member(item, "along"), XGI_MAX_DIMENSION, "along");
    source->multiples = xgi_index_of(arena, xgi_json_member(item, "multiples"), XGI_MAX_DEGREE + 2, "multiples");
    return (source->multiples > 0 && source->columns % source->multiples == 0) || xgi_malformed(arena, "multiples");
}

static bool read_series(xgi_arena *arena, xgi_json item, xgi_source *source) {
    xgi_series *series = &source->series;
    size_t count;
    const double *next = xgi_unpack(arena, xgi_json_member(item, "branches"), "branches", &count);
    series->branch_count = count / XGI_BRANCH_NUMBERS;
    series->column_count = source->multiples > 0 ? source->columns / source->multiples : source->columns;
    if (!next || count % XGI_BRANCH_NUMBERS != 0 || series->branch_count > XGI_MAX_BRANCHES)
        return xgi_malformed(arena, "branches");
    for (size_t k = 0; k < count / 2; k++)
        series->gradients[k / 2][k % 2] = xgi_xy(next[2 * k], next[2 * k + 1]);
    if (!isfinite(series->axis = xgi_get_number(arena, item, "axis")))
        return xgi_malformed(arena, "axis");
    return read_point(arena, item, "origin", 2, series->origin) &&
           read_monomials(arena, item, source->field_count, series) &&
           (has_few_stems(series) || xgi_malformed(arena, "monomials"));
}

static bool read_lags(xgi_arena *arena, xgi_json item, xgi_source *source) {
    const xgi_json lags = xgi_get_array(arena, item, "lags", source->field_count);
    for (size_t j = 0; j < source->field_count; j++)
        source->lags[j] = xgi_index_of(arena, xgi_json_item(lags, j), XGI_MAX_DEGREE + 1, "lags");
    return !arena->error->failed;
}

static bool read_neurons(xgi_arena *arena, xgi_json item, size_t dimension, xgi_source *source) {
    size_t count;
    source->neurons.weights = xgi_unpack(arena, xgi_json_member(item, "weights"), "weights", &count);
    source->neurons.count = count / (dimension + 1);
    source->columns = source->neurons.count * source->field_count;
    return (source->neurons.weights && count % (dimension + 1) == 0 && source->columns <= MOST_SOURCE_COLUMNS) ||
           xgi_malformed(arena, "weights");
}

/* The polynomials are the first source, and no other is. */
static bool read_source(xgi_arena *arena, xgi_json item, size_t dimension, xgi_source *source) {
    const char *kind = xgi_text_of(arena, xgi_json_member(item, "kind"), "kind");
    if (source->index == 0) {
        source->kind = XGI_POLYNOMIAL_SOURCE;
        return strcmp(kind, "polynomials") == 0 ? read_lags(arena, item, source) : xgi_malformed(arena, "kind");
    }
    if (strcmp(kind, "neurons") == 0) {
        source->kind = XGI_NEURON_SOURCE;
        return read_neurons(arena, item, dimension, source);
    }
    const bool series = strcmp(kind, "series") == 0 && dimension > 1;
    if (!series && strcmp(kind, "given") != 0)
        return xgi_malformed(arena, "kind");
    source->kind = series ? XGI_SERIES_SOURCE : XGI_EXPRESSION_SOURCE;
    source->columns = xgi_index_of(arena, xgi_json_member(item, "columns"), MOST_SOURCE_COLUMNS + 1, "columns");
    return !arena->error->failed &&
           (!series || ((dimension == 2 || read_edge(arena, item, source)) && read_series(arena, item, source)));
}

static bool read_sources(xgi_arena *arena, xgi_json object, const xgi_domain *domain, xgi_pieces *pieces) {
    const xgi_json items = xgi_get_array(arena, object, "sources", 8 * domain->vertex_count + 10000);
    pieces->source_count = xgi_json_length(items);
    xgi_source *sources = XGI_NEW(arena, xgi_source, pieces->source_count);
    for (size_t s = 0; sources && s < pieces->source_count; s++) {
        sources[s] = (xgi_source){.index = s, .field_count = pieces->field_count};
        if (!read_source(arena, xgi_json_item(items, s), domain->dimension, &sources[s]))
            return false;
    }
    pieces->sources = sources;
    return sources && ((pieces->source_count > 0 && xgi_given_count(pieces) <= MOST_GIVEN_COLUMNS) ||
                       xgi_malformed(arena, "sources"));
}

/* A patch uses a source once at most, and all or none of its neurons, or of the functions of an edge. */
static bool read_use(xgi_arena *arena, xgi_json item, const xgi_pieces *pieces, xgi_local_basis *basis) {
    static const char what[] = "functions";
    const size_t first = 2 * basis->use_count;
    const xgi_source *source =
        &pieces->sources[xgi_index_of(arena, xgi_json_item(item, first), pieces->source_count, what)];
    const size_t columns = xgi_index_of(arena, xgi_json_item(item, first + 1), source->columns + 1, what);
    bool sound = columns > 0 && (columns == source->columns || source->kind == XGI_EXPRESSION_SOURCE ||
                                 (source->kind == XGI_SERIES_SOURCE && source->multiples == 0));
    for (size_t k = 0; k < basis->use_count; k++)
        sound &= basis->uses[k].source != source;
    xgi_basis_add(basis, (xgi_source_use){source, columns, 0});
    return sound || xgi_malformed(arena, what);
}

static bool read_function(xgi_arena *arena, xgi_json item, const xgi_pieces *pieces, xgi_local_function *function) {
    static const char what[] = "functions";
    const size_t size = xgi_json_length(item), uses = size / 2, dimension = pieces->partition.dimension;
    if (size % 2 == 0 || uses == 0 || uses > XGI_MAX_USES)
        return xgi_malformed(arena, what);
    xgi_local_basis *basis = &function->basis;
    *basis = xgi_polynomial_basis(pieces->sources, &(xgi_affine_frame){.dimension = dimension},
                                  xgi_index_of(arena, xgi_json_item(item, 0), XGI_MAX_DEGREE + 1, what));
    while (basis->use_count < uses)
        if (!read_use(arena, item, pieces, basis))
            return false;
    const size_t head = xgi_frame_numbers(dimension) + uses - 1;
    double *numbers = unpack_exactly(arena, xgi_json_item(item, size - 1), head + basis->columns, what);
    if (!numbers)
        return false;
    const double *next = take(take(numbers, dimension, basis->frame.anchor), dimension, basis->frame.centre);
    for (size_t axis = 0; axis < dimension; axis++)
        next = take(next, dimension, basis->frame.gradients[axis]);
    for (size_t k = 1; k < uses; k++)
        basis->uses[k].angle = *next++;
    function->coefficients = numbers + head;
    return true;
}

/* Before anything is allocated for them: each has a packed list at its end. */
static bool are_patches(xgi_json items, size_t dimension) {
    for (size_t k = 0; k < xgi_json_length(items); k++) {
        const xgi_json item = xgi_json_item(items, k);
        const xgi_json packed = xgi_json_item(item, xgi_json_length(item) - 1);
        if (packed.kind != XGI_JSON_TEXT || packed.count < 8 * xgi_frame_numbers(dimension))
            return false;
    }
    return xgi_json_length(items) > 0;
}

const xgi_pieces *xgi_pieces_from_json(xgi_arena *arena, xgi_json object, const xg_problem *problem) {
    const xgi_json items = xgi_get_array(arena, object, "functions", SIZE_MAX);
    const size_t count = xgi_json_length(items), dimension = problem->dimension;
    if (!are_patches(items, dimension)) {
        xgi_malformed(arena, "functions");
        return NULL;
    }
    xgi_pieces *pieces = XGI_NEW(arena, xgi_pieces, 1);
    xgi_local_function *functions = XGI_NEW(arena, xgi_local_function, count);
    double *errors = XGI_NEW(arena, double, count);
    if (!pieces || !functions || !errors)
        return NULL;
    *pieces = (xgi_pieces){.partition.dimension = dimension,
                           .field_count = problem->field_count,
                           .count = count,
                           .functions = functions,
                           .errors = errors};
    xgi_partition *partition = &pieces->partition;
    bool sound = read_point(arena, object, "origin", dimension, partition->origin) &&
                 read_point(arena, object, "extent", dimension, partition->extent) &&
                 read_tiles(arena, object, problem->domain, partition) && read_tree(arena, object, count, partition) &&
                 read_sources(arena, object, problem->domain, pieces);
    for (size_t k = 0; sound && k < count; k++) {
        const xgi_json item = xgi_json_item(items, k);
        errors[k] = xgi_number_of(arena, xgi_json_item(item, 1), "functions");
        sound = read_function(arena, item, pieces, &functions[k]);
    }
    return arena->error->failed ? NULL : pieces;
}
