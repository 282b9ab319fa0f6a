/* Writing the patches of a solution. */
#include "io/files/json.h"
#include "io/files/packed.h"
#include "io/files/pieces.h"

#include <string.h>

static double *put(double *next, size_t count, const double *numbers) {
    memcpy(next, numbers, count * sizeof *next);
    return next + count;
}

static double *put_complex(double *next, double complex number) {
    xgi_point_store(number, next);
    return next + 2;
}

static json_t *describe_tile(const xgi_tile *tile) {
    double numbers[4 * XGI_CORNER_NUMBERS], *next = numbers;
    json_t *edges = json_array();
    for (size_t k = 0; k < tile->count; k++) {
        next = put_complex(put_complex(next, tile->sides[k].from), tile->anchors[k]);
        *next++ = tile->sides[k].sweep;
        edges = xgi_json_append(edges, tile->on_boundary[k] ? xgi_json_size(tile->corners[k].edge) : json_null());
    }
    return xgi_json_append(edges, xgi_pack((size_t)(next - numbers), numbers));
}

static json_t *describe_node(const xgi_tree_node *node) {
    if (node->children == 0)
        return xgi_json_size(node->patch);
    return xgi_json_append(xgi_json_add_sizes(json_array(), 2, (size_t[]){node->children, node->axis}),
                           xgi_json_number(node->cut));
}

static json_t *describe_series(xgi_arena *arena, json_t *object, const xgi_series *series) {
    double *numbers = XGI_NEW(arena, double, XGI_MONOMIAL_NUMBERS * series->monomial_count), *next = numbers;
    double gradients[XGI_BRANCH_NUMBERS * XGI_MAX_BRANCHES];
    for (size_t b = 0; b < series->branch_count; b++)
        put_complex(put_complex(gradients + XGI_BRANCH_NUMBERS * b, series->gradients[b][0]), series->gradients[b][1]);
    json_t *indices = json_array();
    for (size_t m = 0; numbers && m < series->monomial_count; m++) {
        const xgi_monomial *one = &series->monomials[m];
        indices = xgi_json_add_sizes(indices, 4, (size_t[]){one->column, one->field, one->branch, one->log});
        next = put_complex(put_complex(next, one->coefficient), one->exponent);
        *next++ = one->conjugate_exponent;
    }
    object = xgi_json_set(object, "origin", xgi_json_numbers(2, series->origin));
    object = xgi_json_set(object, "axis", xgi_json_number(series->axis));
    object = xgi_json_set(object, "branches", xgi_pack(XGI_BRANCH_NUMBERS * series->branch_count, gradients));
    object = xgi_json_set(object, "indices", indices);
    return xgi_json_set(object, "monomials", numbers ? xgi_pack((size_t)(next - numbers), numbers) : NULL);
}

static json_t *describe_source(xgi_arena *arena, const xgi_pieces *pieces, const xgi_source *source) {
    static const char *const kinds[] = {[XGI_POLYNOMIAL_SOURCE] = "polynomials",
                                        [XGI_SERIES_SOURCE] = "series",
                                        [XGI_NEURON_SOURCE] = "neurons",
                                        [XGI_EXPRESSION_SOURCE] = "given"};
    json_t *object = xgi_json_set(json_object(), "kind", json_string(kinds[source->kind]));
    if (source->kind == XGI_POLYNOMIAL_SOURCE)
        return xgi_json_set(object, "lags", xgi_json_add_sizes(json_array(), pieces->field_count, source->lags));
    if (source->kind == XGI_NEURON_SOURCE)
        return xgi_json_set(
            object, "weights",
            xgi_pack(source->neurons.count * (pieces->partition.dimension + 1), source->neurons.weights));
    object = xgi_json_set(object, "columns", xgi_json_size(source->columns));
    if (source->kind == XGI_SERIES_SOURCE && source->multiples > 0) {
        object = xgi_json_set(object, "along", xgi_json_size(source->along));
        object = xgi_json_set(object, "multiples", xgi_json_size(source->multiples));
    }
    return source->kind == XGI_SERIES_SOURCE ? describe_series(arena, object, &source->series) : object;
}

/* `numbers` has room for those of any patch. */
static json_t *describe_patch(const xgi_local_function *function, double error, double *numbers) {
    const xgi_local_basis *basis = &function->basis;
    const size_t dimension = basis->frame.dimension;
    json_t *array = xgi_json_append(json_array(), xgi_json_size(basis->degree));
    array = xgi_json_append(array, xgi_json_number(error));
    double *next = put(put(numbers, dimension, basis->frame.anchor), dimension, basis->frame.centre);
    for (size_t axis = 0; axis < dimension; axis++)
        next = put(next, dimension, basis->frame.gradients[axis]);
    for (size_t k = 1; k < basis->use_count; k++) {
        array = xgi_json_add_sizes(array, 2, (size_t[]){basis->uses[k].source->index, basis->uses[k].columns});
        *next++ = basis->uses[k].angle;
    }
    next = put(next, basis->columns, function->coefficients);
    return xgi_json_append(array, xgi_pack((size_t)(next - numbers), numbers));
}

static json_t *describe_patches(xgi_arena *arena, const xgi_pieces *pieces) {
    size_t most = 0;
    for (size_t k = 0; k < pieces->count; k++)
        most = pieces->functions[k].basis.columns > most ? pieces->functions[k].basis.columns : most;
    double *numbers = XGI_NEW(arena, double, xgi_frame_numbers(XGI_MAX_DIMENSION) + XGI_MAX_USES + most);
    json_t *array = numbers ? json_array() : NULL;
    for (size_t k = 0; array && k < pieces->count; k++)
        array = xgi_json_append(array, describe_patch(&pieces->functions[k], pieces->errors[k], numbers));
    return array;
}

json_t *xgi_json_pieces(xgi_arena *arena, const xgi_pieces *pieces) {
    const xgi_partition *partition = &pieces->partition;
    json_t *tiles = json_array(), *tree = json_array(), *sources = json_array();
    for (size_t t = 0; t < partition->tile_count; t++)
        tiles = xgi_json_append(tiles, describe_tile(&partition->tiles[t]));
    for (size_t n = 0; n < partition->node_count; n++)
        tree = xgi_json_append(tree, describe_node(&partition->nodes[n]));
    for (size_t s = 0; s < pieces->source_count; s++)
        sources = xgi_json_append(sources, describe_source(arena, pieces, &pieces->sources[s]));
    json_t *object = xgi_json_set(json_object(), "origin", xgi_json_numbers(partition->dimension, partition->origin));
    object = xgi_json_set(object, "extent", xgi_json_numbers(partition->dimension, partition->extent));
    object = xgi_json_set(object, "tiles", tiles);
    object = xgi_json_set(object, "tree", tree);
    object = xgi_json_set(object, "sources", sources);
    return xgi_json_set(object, "functions", describe_patches(arena, pieces));
}
