/* A derivative of order m of a ridge function is a factor of its weights times its derivative of order m in the bias.
 * So a row of the network is a sum of terms d(neuron) F(point, neuron), where the feature F is such a derivative times
 * the row's scale and a coefficient. Rows and fields share their features, and only those need products over the
 * points. */
#include "ad/closed/ridges.h"
#include "solver/published/gram.h"

#include <math.h>
#include <omp.h>

typedef struct {
    size_t row;
    const double *coefficient; /* at each point, or NULL for 1 */
} profile;

typedef struct {
    profile weight;
    unsigned order;
} feature;

/* One jet of a row. Its coefficient times the scale is `factor` times the feature's profile. */
typedef struct {
    size_t row, feature;
    xgi_jet jet;
    double factor, *by_neuron;
} term;

typedef struct {
    xgi_workspace *workspace;
    const double **inputs;
    double **outputs;
    xgi_matrix values;   /* the features side by side */
    xgi_matrix products; /* of the features, where a row needs them */
    xgi_matrix mixed;    /* of each row's tabulated columns with the features */
} thread_state;

struct xgi_separated {
    const xgi_sample *sample;
    const xgi_member *network;
    size_t width, tabulated, thread_count, feature_count, term_count;
    feature *features;
    xg_expr *exprs; /* of the features */
    term *terms;
    const double **uniform;
    thread_state *threads;
};

static double profile_at(const xgi_separated *self, profile weight, size_t p) {
    return self->sample->outputs[weight.row][p] * (weight.coefficient ? weight.coefficient[p] : 1);
}

/* The constant by which a exceeds b at every point, to rounding; or NaN. */
static double ratio_of(const xgi_separated *self, profile a, profile b) {
    double ratio = NAN;
    for (size_t p = 0; p < self->sample->rule.count; p++) {
        const double own = profile_at(self, a, p), other = profile_at(self, b, p);
        ratio = isnan(ratio) && other != 0 ? own / other : ratio;
        if (other == 0 ? own != 0 : !(fabs(own - ratio * other) <= 4 * 0x1p-52 * fabs(own)))
            return NAN;
    }
    return ratio;
}

static void add_term(xgi_separated *self, xg_expr neurons, size_t r, size_t k) {
    const xgi_group *group = self->sample->group;
    const xgi_row *row = &group->rows[r];
    term own = {.row = r, .jet = row->linearised.entries[k].jet, .factor = 1};
    feature wanted = {{r, NULL}, 0};
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        wanted.order += own.jet.orders[axis];
    const bool constant = xgi_is_constant(row->coefficients[k], &own.factor);
    for (size_t column = 0; !constant && column < group->leaf_count; column++)
        if (xgi_same(row->coefficients[k], group->leaves[column]))
            wanted.weight.coefficient = xgi_sample_column(self->sample, column);
    for (; own.feature < self->feature_count; own.feature++) {
        const feature *known = &self->features[own.feature];
        const double ratio = known->order == wanted.order ? ratio_of(self, wanted.weight, known->weight) : NAN;
        if (isfinite(ratio)) {
            own.factor *= ratio;
            break;
        }
    }
    if (own.feature == self->feature_count) {
        const xgi_block *block = self->network->block;
        for (unsigned m = 0; m < wanted.order; m++)
            neurons = xg_diff_along(neurons, block->leaves[block->leaf_count - 1], xg_const(1));
        self->exprs[self->feature_count] =
            xg_mul(xg_mul(row->scale_leaf, constant ? xg_const(1) : row->coefficients[k]), neurons);
        self->features[self->feature_count++] = wanted;
    }
    self->terms[self->term_count++] = own;
}

static bool row_has_feature(const xgi_separated *self, size_t row, size_t j) {
    for (const term *one = self->terms; one < self->terms + self->term_count; one++)
        if (one->row == row && one->feature == j)
            return true;
    return false;
}

static bool share_row(const xgi_separated *self, size_t i, size_t j) {
    for (size_t r = 0; r < self->sample->group->row_count; r++)
        if (row_has_feature(self, r, i) && row_has_feature(self, r, j))
            return true;
    return false;
}

/* Either way, the work is in proportion to the ordered pairs that meet in a row. */
static bool pays(const xgi_separated *self) {
    size_t of_features = 0, of_fields = 0;
    for (size_t i = 0; i < self->feature_count; i++)
        for (size_t j = 0; j < self->feature_count; j++)
            of_features += share_row(self, i, j);
    for (size_t r = 0; r < self->sample->group->row_count; r++) {
        bool seen[XGI_MAX_FIELDS] = {false};
        size_t fields = 0;
        for (const term *one = self->terms; one < self->terms + self->term_count; one++) {
            fields += one->row == r && !seen[one->jet.field];
            seen[one->jet.field] |= one->row == r;
        }
        of_fields += fields * fields;
    }
    return of_features < of_fields;
}

static bool make_room(xgi_arena *arena, xg_tape *tape, size_t most_points, xgi_separated *self) {
    const xgi_group *group = self->sample->group;
    const xgi_block *block = self->network->block;
    const xgi_signature signature = {.varying_count = group->leaf_count,
                                     .varying = group->leaves,
                                     .uniform_count = block->leaf_count,
                                     .uniform = block->leaves,
                                     .output_count = self->feature_count,
                                     .outputs = self->exprs};
    const xgi_program *program = xgi_compile(arena, tape, &signature);
    const size_t columns = self->feature_count * self->width;
    self->threads = XGI_NEW(arena, thread_state, self->thread_count);
    for (size_t t = 0; program && self->threads && t < self->thread_count; t++)
        self->threads[t] = (thread_state){xgi_workspace_new(arena, program),
                                          XGI_NEW(arena, const double *, group->leaf_count),
                                          XGI_NEW(arena, double *, self->feature_count),
                                          xgi_new_matrix(arena, most_points + XGI_LANES, columns),
                                          xgi_new_matrix(arena, columns, columns),
                                          xgi_new_matrix(arena, group->row_count * self->tabulated, columns)};
    self->uniform = XGI_NEW(arena, const double *, block->leaf_count);
    for (size_t k = 0; self->uniform && k < block->leaf_count; k++)
        self->uniform[k] = self->network->values + k * self->width;
    for (size_t k = 0; k < self->term_count; k++)
        self->terms[k].by_neuron = XGI_NEW(arena, double, self->width);
    return !arena->error->failed;
}

xgi_separated *xgi_separated_new(xgi_arena *arena, const xgi_published *method, size_t tabulated, size_t threads,
                                 size_t most_points) {
    const xgi_sample *sample = method->solver->training.samples;
    const xgi_member *network = &method->trial.members[method->trial.count - 1];
    const xgi_family *family = network->block->families;
    size_t jets = 0;
    for (size_t r = 0; r < sample->group->row_count; r++)
        jets += sample->group->rows[r].linearised.count;
    xgi_separated *self = method->has_ridges ? XGI_NEW(arena, xgi_separated, 1) : NULL;
    if (!self)
        return NULL;
    *self = (xgi_separated){sample,
                            network,
                            family->count,
                            tabulated,
                            threads,
                            .features = XGI_NEW(arena, feature, jets),
                            .exprs = XGI_NEW(arena, xg_expr, jets),
                            .terms = XGI_NEW(arena, term, jets)};
    if (!self->features || !self->exprs || !self->terms)
        return NULL;
    for (size_t r = 0; r < sample->group->row_count; r++)
        for (size_t k = 0; k < sample->group->rows[r].linearised.count; k++)
            add_term(self, family->fields[0], r, k);
    /* A derivative that vanishes, as of a ramp, has lost its shape. */
    for (size_t j = 0; j < self->feature_count; j++)
        if (xg_rows(self->exprs[j]) != self->width)
            return NULL;
    return pays(self) && make_room(arena, method->with_loads.problem->tape, most_points, self) ? self : NULL;
}

void xgi_separated_begin(xgi_separated *self) {
    for (const thread_state *own = self->threads; own < self->threads + self->thread_count; own++) {
        xgi_bind(own->workspace, self->uniform);
        xgi_clear_matrix(own->products);
        xgi_clear_matrix(own->mixed);
    }
    const xgi_matrix slopes = {self->width, self->network->block->leaf_count - 1, self->width, self->network->values};
    for (const term *one = self->terms; one < self->terms + self->term_count; one++)
        xgi_ridge_factors(slopes, &one->jet, one->factor, one->by_neuron);
}

static xgi_matrix of_feature(const xgi_separated *self, xgi_matrix matrix, size_t j) {
    return xgi_columns_of(matrix, j * self->width, self->width);
}

static xgi_matrix product_of(const xgi_separated *self, size_t thread, size_t i, size_t j) {
    return xgi_rows_of(of_feature(self, self->threads[thread].products, j), i * self->width, self->width);
}

static xgi_matrix mixed_of(const xgi_separated *self, size_t thread, size_t row, size_t j) {
    return xgi_rows_of(of_feature(self, self->threads[thread].mixed, j), row * self->tabulated, self->tabulated);
}

double xgi_separated_add(const xgi_separated *self, size_t thread, const xgi_gram_batch *batch) {
    const thread_state *own = &self->threads[thread];
    const xgi_group *group = self->sample->group;
    const xgi_matrix values = xgi_rows_of(own->values, 0, batch->count);
    for (size_t k = 0; k < group->leaf_count; k++)
        own->inputs[k] = xgi_sample_column(self->sample, k) + batch->first;
    for (size_t j = 0; j < self->feature_count; j++)
        own->outputs[j] = of_feature(self, values, j).data;
    xgi_run(own->workspace, batch->count, own->inputs, self->sample->rule.count, own->outputs, values.stride);
    for (size_t j = 0; j < self->feature_count; j++)
        for (size_t r = 0; r < group->row_count; r++)
            if (row_has_feature(self, r, j))
                xgi_add_gram_block(xgi_rows_of(batch->tabulated, r * batch->count, batch->count),
                                   of_feature(self, values, j), mixed_of(self, thread, r, j));
    const double start = omp_get_wtime();
    for (size_t j = 0; j < self->feature_count; j++)
        for (size_t i = 0; i <= j; i++)
            if (share_row(self, i, j))
                xgi_add_gram_block(of_feature(self, values, i), of_feature(self, values, j),
                                   product_of(self, thread, i, j));
    return omp_get_wtime() - start;
}

static void add_matrix(xgi_matrix from, xgi_matrix to) {
    cblas_daxpy((blasint)(from.stride * from.columns), 1, from.data, 1, to.data, 1);
}

/* The block of a's field and b's. What lands below the diagonal is not read. */
static void add_pair(const xgi_separated *self, const term *a, const term *b, xgi_matrix block) {
    const xgi_matrix product = product_of(self, 0, a->feature, b->feature);
    for (size_t n = 0; n < self->width; n++) {
        const double *from = xgi_column(product, n), *left = a->by_neuron, right = b->by_neuron[n];
        double *to = xgi_column(block, n);
        const size_t count = a->jet.field == b->jet.field ? n + 1 : self->width;
        for (size_t m = 0; m < count; m++)
            to[m] += left[m] * right * from[m];
    }
}

void xgi_separated_end(const xgi_separated *self, xgi_matrix gram) {
    const xgi_matrix products = self->threads[0].products;
    for (size_t t = 1; t < self->thread_count; t++) {
        add_matrix(self->threads[t].products, products);
        add_matrix(self->threads[t].mixed, self->threads[0].mixed);
    }
    for (size_t c = 1; c < products.columns; c++)
        cblas_dcopy((blasint)c, xgi_column(products, c), 1, products.data + c, (blasint)products.stride);
    for (const term *b = self->terms; b < self->terms + self->term_count; b++) {
        const xgi_matrix strip = xgi_columns_of(gram, self->tabulated + b->jet.field * self->width, self->width);
        for (size_t n = 0; n < self->width; n++)
            cblas_daxpy((blasint)self->tabulated, b->by_neuron[n], xgi_column(mixed_of(self, 0, b->row, b->feature), n),
                        1, xgi_column(strip, n), 1);
        for (const term *a = self->terms; a < self->terms + self->term_count; a++)
            if (a->row == b->row && a->jet.field <= b->jet.field)
                add_pair(self, a, b, xgi_rows_of(strip, self->tabulated + a->jet.field * self->width, self->width));
    }
}
