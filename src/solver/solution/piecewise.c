/* Three primitives join the engine: the index of the patch at a place, a jet of a field on that patch, and the
 * coefficient that the patch has for one of the user's functions. The derivative of a jet is the next jet. */
#include "solver/solution/piecewise.h"

#include <pthread.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = 64, STACK_BYTES = 1 << 16 };

/* The context of a jet's primitive. Its sources have plans for that jet alone, made when a point first needs them. */
typedef struct jet_context {
    xgi_piecewise *owner;
    xgi_jet jet;
    _Atomic(const xgi_source *) *sources;
    struct jet_context *next;
} jet_context;

typedef struct {
    const xgi_piecewise *owner;
    size_t source, column;
} weight_context;

struct xgi_piecewise {
    xgi_pieces pieces;
    size_t tile_count; /* of the domain */
    xgi_instruction_set set;
    atomic_size_t holders;
    atomic_bool ran_out; /* of memory, in a primitive */
    weight_context *weights;
    pthread_mutex_t lock; /* guards the members below */
    xgi_error error;
    xgi_arena arena;
    jet_context *jets;
};

static void retain(void *object) {
    ((xgi_piecewise *)object)->holders++;
}

static void release(void *object) {
    xgi_piecewise *self = object;
    if (--self->holders > 0)
        return;
    xgi_arena_clear(&self->arena);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

bool xgi_piecewise_share(xgi_piecewise *piecewise, xg_problem *problem) {
    return xgi_problem_hold(problem, (xgi_shared){piecewise, retain, release});
}

bool xgi_piecewise_ran_out(xgi_piecewise *piecewise) {
    return atomic_exchange(&piecewise->ran_out, false);
}

const xgi_pieces *xgi_piecewise_pieces(const xgi_piecewise *piecewise) {
    return &piecewise->pieces;
}

size_t xgi_given_count(const xgi_pieces *pieces) {
    size_t count = 0;
    for (size_t s = 0; s < pieces->source_count; s++)
        count += pieces->sources[s].kind == XGI_EXPRESSION_SOURCE ? pieces->sources[s].columns : 0;
    return count;
}

static void copy_sources(xgi_piecewise *self, xgi_source *sources) {
    const size_t dimension = self->pieces.partition.dimension;
    for (size_t s = 0, given = 0; s < self->pieces.source_count; s++) {
        xgi_source *source = &sources[s];
        if (source->kind == XGI_SERIES_SOURCE) {
            source->plan = NULL;
            source->series.monomials = xgi_duplicate(&self->arena, source->series.monomials,
                                                     source->series.monomial_count, sizeof(xgi_monomial));
        } else if (source->kind == XGI_NEURON_SOURCE) {
            source->neurons.weights = xgi_duplicate(&self->arena, source->neurons.weights, source->neurons.count,
                                                    (dimension + 1) * sizeof(double));
        } else if (source->kind == XGI_EXPRESSION_SOURCE) {
            source->fields = NULL;
            source->jets = NULL;
            for (size_t c = 0; c < source->columns; c++)
                self->weights[given++] = (weight_context){self, s, c};
        }
    }
}

static bool copy_pieces(xgi_piecewise *self, const xgi_domain *domain) {
    xgi_arena *arena = &self->arena;
    xgi_pieces *own = &self->pieces;
    xgi_partition *partition = &own->partition;
    size_t total = 0;
    for (size_t k = 0; k < own->count; k++)
        total += own->functions[k].basis.columns;
    xgi_source *sources = xgi_duplicate(arena, own->sources, own->source_count, sizeof *sources);
    xgi_local_function *functions = xgi_duplicate(arena, own->functions, own->count, sizeof *functions);
    double *coefficients = XGI_NEW(arena, double, total);
    self->weights = XGI_NEW(arena, weight_context, xgi_given_count(own));
    own->errors = xgi_duplicate(arena, own->errors, own->count, sizeof *own->errors);
    partition->tiles = xgi_duplicate(arena, partition->tiles, partition->tile_count, sizeof *partition->tiles);
    partition->nodes = xgi_duplicate(arena, partition->nodes, partition->node_count, sizeof *partition->nodes);
    if (self->error.failed || !xgi_partition_find_roots(arena, partition) ||
        !xgi_partition_attach(arena, partition, domain))
        return false;
    copy_sources(self, sources);
    for (xgi_local_function *one = functions; one < functions + own->count; coefficients += one++->basis.columns) {
        one->coefficients = memcpy(coefficients, one->coefficients, one->basis.columns * sizeof *coefficients);
        for (size_t k = 0; k < one->basis.use_count; k++)
            one->basis.uses[k].source = &sources[one->basis.uses[k].source->index];
    }
    own->sources = sources;
    own->functions = functions;
    return !self->error.failed;
}

xgi_piecewise *xgi_piecewise_new(xg_problem *problem, const xgi_pieces *pieces) {
    xgi_piecewise *self = calloc(1, sizeof *self);
    if (!self || pthread_mutex_init(&self->lock, NULL) != 0) {
        free(self);
        xgi_error_set(problem->error, "out of memory");
        return NULL;
    }
    self->pieces = *pieces;
    self->tile_count = problem->domain->tile_count;
    self->set = xgi_choose_instruction_set(&self->error);
    self->holders = 1; /* until the problem holds it */
    self->arena.error = &self->error;
    if (!copy_pieces(self, problem->domain))
        xgi_error_set(problem->error, "%s", self->error.message);
    else if (xgi_piecewise_share(self, problem)) {
        self->holders--;
        return self;
    }
    release(self);
    return NULL;
}

/* The arguments of all three are an index, of a tile or a patch, then the anchor, and then the offset. */

static bool is_index(double number, size_t count) {
    return number >= 0 && number < (double)count;
}

static void find_patches(size_t count, const double *const *arguments, double *values, void *context) {
    const xgi_piecewise *self = context;
    const size_t dimension = self->pieces.partition.dimension;
    for (size_t p = 0; p < count; p++) {
        double anchor[XGI_MAX_DIMENSION], offset[XGI_MAX_DIMENSION];
        for (size_t axis = 0; axis < dimension; axis++) {
            anchor[axis] = arguments[1 + axis][p];
            offset[axis] = arguments[1 + dimension + axis][p];
        }
        values[p] = is_index(arguments[0][p], self->tile_count)
                        ? (double)xgi_partition_find(&self->pieces.partition, (size_t)arguments[0][p], anchor, offset)
                        : NAN;
    }
}

static void find_weights(size_t count, const double *const *arguments, double *values, void *context) {
    const weight_context *self = context;
    const xgi_pieces *pieces = &self->owner->pieces;
    for (size_t p = 0; p < count; p++) {
        const xgi_local_function *own =
            is_index(arguments[0][p], pieces->count) ? &pieces->functions[(size_t)arguments[0][p]] : NULL;
        values[p] = own ? 0 : NAN;
        for (size_t k = 0, first = 0; own && k < own->basis.use_count; first += own->basis.uses[k++].columns)
            if (own->basis.uses[k].source->index == self->source && self->column < own->basis.uses[k].columns)
                values[p] = own->coefficients[first + self->column];
    }
}

static xg_expr no_slope(const xg_expr *arguments, xg_expr value, size_t index, void *context) {
    (void)arguments, (void)value, (void)index, (void)context;
    return xg_const(0);
}

/* NULL if memory runs out. */
static const xgi_source *planned_source(jet_context *self, const xgi_source *source) {
    if (source->kind != XGI_SERIES_SOURCE)
        return source;
    if (!self->sources[source->index]) {
        pthread_mutex_lock(&self->owner->lock);
        xgi_arena *arena = &self->owner->arena;
        xgi_source *copy = self->sources[source->index] ? NULL : xgi_duplicate(arena, source, 1, sizeof *source);
        if (copy &&
            (copy->plan = xgi_plan_series(arena, &copy->series, 1, (xgi_jet[]){xgi_jet_across(source, self->jet)})))
            self->sources[source->index] = copy;
        pthread_mutex_unlock(&self->owner->lock);
    }
    return self->sources[source->index];
}

/* At most a batch of points, from `first` on, that lie in one patch. The given functions are not a part of the jet. */
static bool evaluate_run(jet_context *self, xgi_worker *worker, const double *const *arguments, size_t first,
                         size_t count, double *values) {
    const xgi_local_function *function = &self->owner->pieces.functions[(size_t)arguments[0][first]];
    const xgi_local_basis *basis = &function->basis;
    const size_t dimension = basis->frame.dimension;
    alignas(64) double offsets[XGI_MAX_DIMENSION][BATCH], found[BATCH];
    xgi_point_set set = {.points.count = xgi_padded(count), .count = count};
    for (size_t axis = 0; axis < dimension; axis++) {
        const double *anchors = arguments[1 + axis] + first, *own = arguments[1 + dimension + axis] + first;
        set.points.anchor[axis] = basis->frame.anchor[axis];
        set.points.offsets[axis] = offsets[axis];
        for (size_t p = 0; p < count; p++)
            offsets[axis][p] = own[p] + (anchors[p] - basis->frame.anchor[axis]);
        for (size_t p = count; p < set.points.count; p++)
            offsets[axis][p] = offsets[axis][0];
    }
    worker->used = 0;
    double *coefficients = XGI_TAKE(worker, double, basis->columns);
    xgi_local_function planned = {{basis->frame, basis->degree, .columns = 0}, coefficients};
    for (size_t k = 0, column = 0; coefficients && k < basis->use_count; column += basis->uses[k++].columns) {
        xgi_source_use use = basis->uses[k];
        if (!(use.source = planned_source(self, use.source)))
            return false;
        if (k > 0 && use.source->kind == XGI_EXPRESSION_SOURCE)
            continue;
        memcpy(coefficients + planned.basis.columns, function->coefficients + column, use.columns * sizeof(double));
        planned.basis.uses[planned.basis.use_count++] = use;
        planned.basis.columns += use.columns;
    }
    const xgi_operator operation = xgi_operator_of_jets(worker, set.points.count, 1, &self->jet);
    if (!coefficients || operation.count == 0 || !xgi_apply_to_function(worker, &planned, &set, operation, 1, found))
        return false;
    memcpy(values + first, found, count * sizeof *values);
    return true;
}

static void evaluate_jet(size_t count, const double *const *arguments, double *values, void *context) {
    jet_context *self = context;
    alignas(64) char block[STACK_BYTES];
    xgi_worker worker = {.set = self->owner->set, .arena.error = &worker.error, .block = block, .size = sizeof block};
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && end - first < BATCH && arguments[0][end] == arguments[0][first];)
            end++;
        if (is_index(arguments[0][first], self->owner->pieces.count)) {
            if (evaluate_run(self, &worker, arguments, first, end - first, values))
                continue;
            self->owner->ran_out = true;
        }
        for (size_t p = first; p < end; p++)
            values[p] = NAN;
    }
    xgi_arena_clear(&worker.arena);
}

static jet_context *context_of(xgi_piecewise *self, xgi_jet jet) {
    pthread_mutex_lock(&self->lock);
    jet_context *found = self->jets;
    while (found && !xgi_same_jet(&found->jet, &jet))
        found = found->next;
    if (!found && (found = XGI_NEW(&self->arena, jet_context, 1))) {
        *found = (jet_context){self, jet, xgi_allocate(&self->arena, self->pieces.source_count, sizeof *found->sources),
                               self->jets};
        self->jets = found->sources ? found : self->jets;
    }
    pthread_mutex_unlock(&self->lock);
    return found && found->sources ? found : NULL;
}

static xg_expr next_jet(const xg_expr *arguments, xg_expr value, size_t index, void *context);

static xg_expr apply_jet(xgi_piecewise *self, xgi_jet jet, const xg_expr *arguments) {
    if (xgi_jet_order(&jet) > XGI_MAX_JET_ORDER)
        return xgi_failure(NULL, "a solution on patches has derivatives up to order 12");
    jet_context *context = context_of(self, jet);
    const xg_primitive primitive = {"piece", 1 + 2 * self->pieces.partition.dimension, evaluate_jet, next_jet, context};
    return context ? xg_apply(&primitive, arguments) : xgi_failure(NULL, "out of memory");
}

static xg_expr next_jet(const xg_expr *arguments, xg_expr value, size_t index, void *context) {
    const jet_context *self = context;
    xgi_jet jet = self->jet;
    if (index == 0)
        return no_slope(arguments, value, index, context);
    jet.orders[(index - 1) % self->owner->pieces.partition.dimension]++;
    return apply_jet(self->owner, jet, arguments);
}

bool xgi_piecewise_fields(xgi_piecewise *piecewise, const xg_problem *problem, const xg_expr *given, bool located,
                          xg_expr *fields) {
    const size_t dimension = problem->dimension, field_count = piecewise->pieces.field_count;
    xg_expr arguments[1 + 2 * XGI_MAX_DIMENSION] = {problem->place.tile};
    for (size_t axis = 0; axis < dimension; axis++) {
        arguments[1 + axis] = problem->place.anchor[axis];
        arguments[1 + dimension + axis] = problem->place.offset[axis];
    }
    const xg_primitive search = {"patch", 1 + 2 * dimension, find_patches, no_slope, piecewise};
    arguments[0] = located ? problem->place.piece : xg_apply(&search, arguments);
    for (size_t j = 0; j < field_count; j++)
        fields[j] = xgi_import(problem->tape, apply_jet(piecewise, (xgi_jet){.field = j}, arguments), "a solution");
    for (size_t c = 0, count = xgi_given_count(&piecewise->pieces); c < count; c++) {
        const xg_expr weight =
            xg_apply(&(xg_primitive){"weight", 1, find_weights, no_slope, &piecewise->weights[c]}, arguments);
        for (size_t j = 0; j < field_count; j++)
            if (!xgi_is_zero(given[c * field_count + j]))
                fields[j] =
                    xg_add(fields[j], xg_select(weight, xg_mul(weight, given[c * field_count + j]), xg_const(0)));
    }
    return xgi_usable(problem);
}
