/* Writing the patches of a solution. */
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

static void put_tile(xgi_json_writer *writer, const xgi_tile *tile) {
    double numbers[4 * XGI_CORNER_NUMBERS], *next = numbers;
    xgi_put_open(writer, NULL, '[');
    for (size_t k = 0; k < tile->count; k++) {
        next = put_complex(put_complex(next, tile->sides[k].from), tile->anchors[k]);
        *next++ = tile->sides[k].sweep;
        if (tile->on_boundary[k])
            xgi_put_size(writer, NULL, tile->corners[k].edge);
        else
            xgi_put_word(writer, NULL, "null");
    }
    xgi_put_packed(writer, NULL, (size_t)(next - numbers), numbers);
    xgi_put_close(writer, ']');
}

static void put_node(xgi_json_writer *writer, const xgi_tree_node *node) {
    if (node->children == 0) {
        xgi_put_size(writer, NULL, node->patch);
        return;
    }
    xgi_put_open(writer, NULL, '[');
    xgi_add_sizes(writer, 2, (size_t[]){node->children, node->axis});
    xgi_put_number(writer, NULL, node->cut);
    xgi_put_close(writer, ']');
}

static void put_series(xgi_json_writer *writer, const xgi_series *series) {
    double gradients[XGI_BRANCH_NUMBERS * XGI_MAX_BRANCHES];
    for (size_t b = 0; b < series->branch_count; b++)
        put_complex(put_complex(gradients + XGI_BRANCH_NUMBERS * b, series->gradients[b][0]), series->gradients[b][1]);
    xgi_put_numbers(writer, "origin", 2, series->origin);
    xgi_put_number(writer, "axis", series->axis);
    xgi_put_packed(writer, "branches", XGI_BRANCH_NUMBERS * series->branch_count, gradients);
    xgi_arena scratch = {.error = writer->error};
    double *numbers = XGI_NEW(&scratch, double, XGI_MONOMIAL_NUMBERS * series->monomial_count), *next = numbers;
    xgi_put_open(writer, "indices", '[');
    for (size_t m = 0; numbers && m < series->monomial_count; m++) {
        const xgi_monomial *one = &series->monomials[m];
        xgi_add_sizes(writer, 4, (size_t[]){one->column, one->field, one->branch, one->log});
        next = put_complex(put_complex(next, one->coefficient), one->exponent);
        *next++ = one->conjugate_exponent;
    }
    xgi_put_close(writer, ']');
    if (numbers)
        xgi_put_packed(writer, "monomials", (size_t)(next - numbers), numbers);
    xgi_arena_clear(&scratch);
}

static void put_source(xgi_json_writer *writer, const xgi_pieces *pieces, const xgi_source *source) {
    static const char *const kinds[] = {[XGI_POLYNOMIAL_SOURCE] = "polynomials",
                                        [XGI_SERIES_SOURCE] = "series",
                                        [XGI_NEURON_SOURCE] = "neurons",
                                        [XGI_EXPRESSION_SOURCE] = "given"};
    xgi_put_open(writer, NULL, '{');
    xgi_put_text(writer, "kind", kinds[source->kind]);
    if (source->kind == XGI_POLYNOMIAL_SOURCE)
        xgi_put_sizes(writer, "lags", pieces->field_count, source->lags);
    else if (source->kind == XGI_NEURON_SOURCE)
        xgi_put_packed(writer, "weights", source->neurons.count * (pieces->partition.dimension + 1),
                       source->neurons.weights);
    else
        xgi_put_size(writer, "columns", source->columns);
    if (source->kind == XGI_SERIES_SOURCE && source->multiples > 0) {
        xgi_put_size(writer, "along", source->along);
        xgi_put_size(writer, "multiples", source->multiples);
    }
    if (source->kind == XGI_SERIES_SOURCE)
        put_series(writer, &source->series);
    xgi_put_close(writer, '}');
}

/* `numbers` has room for those of any patch. */
static void put_patch(xgi_json_writer *writer, const xgi_local_function *function, double error, double *numbers) {
    const xgi_local_basis *basis = &function->basis;
    const size_t dimension = basis->frame.dimension;
    xgi_put_open(writer, NULL, '[');
    xgi_put_size(writer, NULL, basis->degree);
    xgi_put_number(writer, NULL, error);
    double *next = put(put(numbers, dimension, basis->frame.anchor), dimension, basis->frame.centre);
    for (size_t axis = 0; axis < dimension; axis++)
        next = put(next, dimension, basis->frame.gradients[axis]);
    for (size_t k = 1; k < basis->use_count; k++) {
        xgi_add_sizes(writer, 2, (size_t[]){basis->uses[k].source->index, basis->uses[k].columns});
        *next++ = basis->uses[k].angle;
    }
    next = put(next, basis->columns, function->coefficients);
    xgi_put_packed(writer, NULL, (size_t)(next - numbers), numbers);
    xgi_put_close(writer, ']');
}

static void put_patches(xgi_arena *arena, xgi_json_writer *writer, const xgi_pieces *pieces) {
    size_t most = 0;
    for (size_t k = 0; k < pieces->count; k++)
        most = pieces->functions[k].basis.columns > most ? pieces->functions[k].basis.columns : most;
    double *numbers = XGI_NEW(arena, double, xgi_frame_numbers(XGI_MAX_DIMENSION) + XGI_MAX_USES + most);
    xgi_put_open(writer, "functions", '[');
    for (size_t k = 0; numbers && k < pieces->count; k++)
        put_patch(writer, &pieces->functions[k], pieces->errors[k], numbers);
    xgi_put_close(writer, ']');
}

void xgi_put_pieces(xgi_arena *arena, xgi_json_writer *writer, const xgi_pieces *pieces) {
    const xgi_partition *partition = &pieces->partition;
    xgi_put_open(writer, "patches", '{');
    xgi_put_numbers(writer, "origin", partition->dimension, partition->origin);
    xgi_put_numbers(writer, "extent", partition->dimension, partition->extent);
    xgi_put_open(writer, "tiles", '[');
    for (size_t t = 0; t < partition->tile_count; t++)
        put_tile(writer, &partition->tiles[t]);
    xgi_put_close(writer, ']');
    xgi_put_open(writer, "tree", '[');
    for (size_t n = 0; n < partition->node_count; n++)
        put_node(writer, &partition->nodes[n]);
    xgi_put_close(writer, ']');
    xgi_put_open(writer, "sources", '[');
    for (size_t s = 0; s < pieces->source_count; s++)
        put_source(writer, pieces, &pieces->sources[s]);
    xgi_put_close(writer, ']');
    put_patches(arena, writer, pieces);
    xgi_put_close(writer, '}');
}
