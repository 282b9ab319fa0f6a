#include "solver/adapt/measure.h"

#include "solver/adapt/unseen.h"

typedef struct {
    double square, merit, worst;
    size_t term; /* of the worst row */
} tally;

typedef struct {
    const xgi_model *model;
    const xgi_iterate *iterate;
    xgi_indicator *patches;
    tally *tallies; /* of the patches, and then of the conditions */
    double *means;  /* each patch's share of each */
} survey;

static void add_row(tally *sum, double square, size_t term) {
    sum->square += square;
    if (square > sum->worst) {
        sum->worst = square;
        sum->term = term;
    }
}

/* Sums of squares of the coefficients by total degree, and by their degree along each axis; and of the products of
 * neighbours along it. */
typedef struct {
    double shells[XGI_MAX_RULE_ORDER], along[XGI_MAX_DIMENSION][XGI_MAX_RULE_ORDER];
    double products[XGI_MAX_DIMENSION][XGI_MAX_RULE_ORDER];
} spectrum;

static void add_spectrum(size_t dimension, size_t order, size_t degree, const double *coefficients, spectrum *sums) {
    const size_t strides[] = {1, order, order * order};
    for (size_t k = 0; k <= (dimension > 2 ? degree : 0); k++)
        for (size_t j = 0; j <= (dimension > 1 ? degree - k : 0); j++)
            for (size_t i = 0; i + j + k <= degree; i++) {
                const size_t indices[] = {i, j, k};
                const double *own = coefficients + i + order * (j + order * k);
                sums->shells[i + j + k] += *own * *own;
                for (size_t axis = 0; axis < dimension && axis < XGI_MAX_DIMENSION; axis++) {
                    sums->along[axis][indices[axis]] += *own * *own;
                    sums->products[axis][indices[axis]] += indices[axis] > 0 ? *own * *(own - strides[axis]) : 0;
                }
            }
}

/* Degrees are taken in pairs, as a symmetric function has only every other one. */
static void read_spectrum(size_t dimension, const spectrum *sums, xgi_indicator *found) {
    const size_t last = found->degree, earlier = last > 6 ? last - 4 : 2;
    const double ratio =
        (sums->shells[earlier] + sums->shells[earlier - 1]) / (sums->shells[last] + sums->shells[last - 1]);
    for (size_t k = 0; k <= last; k++)
        found->shells[k] = sqrt(sums->shells[k]);
    found->rate = last > earlier && ratio >= 0 ? fmin(2, 0.5 * log10(ratio) / (double)(last - earlier)) : 1;
    for (size_t axis = 0; axis < dimension; axis++) {
        const double *along = sums->along[axis];
        double product = 0, bound = 0;
        found->tails[axis] = sqrt(along[last] + along[last - 1] + (last > 5 ? along[last - 2] : 0));
        for (size_t k = earlier + 1; k <= last; k++) {
            const double most = sqrt(along[k]) * sqrt(along[k - 1]);
            product += most > 0 ? sums->products[axis][k] / most *
                                      fmin(1, 10 * sqrt(fmin(along[k], along[k - 1]) / fmax(along[k], along[k - 1])))
                                : 0;
            bound++;
        }
        found->leanings[axis] = bound > 0 ? product / bound : 0;
    }
}

static bool describe_values(const xgi_subject *subject, const xgi_point_set *set, size_t order, xgi_matrix values,
                            xgi_indicator *found) {
    const size_t dimension = subject->model->form->problem->dimension;
    spectrum sums = {0};
    for (size_t j = 0; j * set->points.count < values.rows; j++) {
        double *field = values.data + j * set->points.count;
        const bool lags = xgi_field_lag(subject->model->form->system, j) > 0;
        found->sizes[lags] = fmax(found->sizes[lags], fabs(field[cblas_idamax((blasint)set->count, field, 1)]));
        if (lags)
            continue;
        if (!xgi_legendre_transform(subject->worker, dimension, order, field))
            return false;
        add_spectrum(dimension, order, found->degree, field, &sums);
    }
    read_spectrum(dimension, &sums, found);
    return true;
}

/* Appends a row for each field. */
static bool add_value_rows(const xgi_system *system, xgi_worker *worker, size_t count, xgi_local_rows *rows) {
    double *loads = xgi_take_zeros(worker, (rows->count + system->problem->field_count) * count);
    double *factors = XGI_TAKE(worker, double, count * system->problem->field_count);
    if (!loads || !factors)
        return false;
    rows->loads = memcpy(loads, rows->loads, rows->count * count * sizeof *loads);
    for (size_t j = 0; j < system->problem->field_count; j++, factors += count) {
        for (size_t p = 0; p < count; p++)
            factors[p] = 1 / system->units[j];
        rows->entries[rows->entry_count++] = (xgi_operator_entry){rows->count++, {.field = j}, factors};
    }
    return true;
}

/* Each point has its own scale, so that a large coefficient hides nothing beside it. The fit has made the mean vanish
 * on its own rule; what this one finds of it acts over the whole patch. */
static bool weigh_inside(const xgi_subject *subject, const xgi_point_set *set, const xgi_local_rows *rows,
                         const double *values, const double *unseen, tally *sum) {
    const xgi_form *form = subject->model->form;
    const xgi_elimination *own = &subject->model->eliminations[subject->patch];
    const size_t count = set->points.count;
    double *sizes = XGI_TAKE(subject->worker, double, 2 * count), *wide = sizes ? sizes + count : NULL;
    for (size_t r = 0; sizes && r < form->groups->row_count; r++, values += count) {
        xgi_row_profile(form->system, rows, r, count, own->length, sizes);
        xgi_row_profile(form->system, rows, r, count, own->length * (double)own->basis.degree / 2, wide);
        double square = unseen[r], fitted = 0, mean = 0, size = 0;
        for (size_t p = 0; p < set->count; p++) {
            const double scaled = own->scales[r] * values[p], local = sizes[p] > 0 ? values[p] / sizes[p] : scaled;
            square += set->weights[p] * local * local;
            fitted += set->weights[p] * scaled * scaled;
            mean += set->weights[p] * values[p];
            size += set->weights[p] * wide[p];
        }
        add_row(sum, square + (size > 0 ? pow(mean / size, 2) : 0), form->groups->rows[r].term);
        sum->merit += fitted;
    }
    return sizes != NULL;
}

static bool measure_patch(const survey *self, xgi_worker *worker, size_t patch) {
    const xgi_model *model = self->model;
    const xgi_subject subject = {model, worker, self->iterate, patch, true};
    const xgi_patch_part part = xgi_inside_of(model->space, &model->space->patches[patch]);
    const size_t order = model->eliminations[patch].order + (model->form->problem->dimension == 3 ? 1 : 2);
    xgi_point_set set;
    xgi_local_rows rows;
    if (!xgi_tensor_rule(worker, &part, order, &set) ||
        !xgi_linearise_rows(&subject, model->form->groups, &set, &rows) ||
        !add_value_rows(model->form->system, worker, set.points.count, &rows))
        return false;
    const xgi_matrix values = xgi_apply_rows(&subject, &set, &rows);
    const size_t equations = model->form->groups->row_count * set.points.count;
    self->patches[patch].degree = part.patch->degree;
    if (!values.data || !describe_values(&subject, &set, order, xgi_rows_of(values, equations, values.rows - equations),
                                         &self->patches[patch]))
        return false;
    const double *unseen = xgi_find_unseen(&subject, &set, order, &rows, values.data, &self->patches[patch]);
    bool done = unseen && weigh_inside(&subject, &set, &rows, values.data, unseen, &self->tallies[patch]);
    for (size_t k = 0; done && k < model->mean_count; k++)
        done = xgi_apply_mean(&subject, model->means[k], xgi_as_column(1, self->means + patch * model->mean_count + k));
    return done;
}

static bool measure_condition(const survey *self, xgi_worker *worker, size_t index) {
    const xgi_condition *condition = &self->model->conditions[index];
    const size_t count = xgi_condition_rows(self->model, condition, true);
    double *values = xgi_take_zeros(worker, count);
    if (!values || !xgi_apply_condition(&(xgi_subject){self->model, worker, self->iterate, condition->patches[0], true},
                                        condition, 0, xgi_as_column(count, values)))
        return false;
    tally *sum = &self->tallies[self->model->space->count + index];
    const size_t rows = condition->group ? condition->group->row_count : 1;
    for (size_t r = 0; r < rows; r++) {
        double square = 0;
        for (size_t k = r * count / rows; k < (r + 1) * count / rows; k++)
            square += values[k] * values[k];
        if (condition->group)
            add_row(sum, square, condition->group->rows[r].term);
        else
            sum->square += square;
    }
    sum->merit = sum->square;
    return true;
}

static bool measure_one(void *context, xgi_worker *worker, size_t index) {
    const survey *self = context;
    const size_t patches = self->model->space->count;
    return index < patches ? measure_patch(self, worker, index) : measure_condition(self, worker, index - patches);
}

static void add_tally(tally *total, const tally *part) {
    total->square += part->square;
    total->merit += part->merit;
    total->term = part->worst > total->worst ? part->term : total->term;
    total->worst = fmax(total->worst, part->worst);
}

static void sum_up(const survey *self, xgi_measurement *found) {
    const xgi_model *model = self->model;
    const size_t count = model->space->count;
    tally total = {0};
    for (size_t k = 0; k < model->mean_count; k++) {
        double mean = 0;
        for (size_t patch = 0; patch < count; patch++)
            mean += self->means[patch * model->mean_count + k] / model->means[k]->rows->equation->size;
        add_tally(&total, &(tally){mean * mean, mean * mean, mean * mean, model->means[k]->rows->term});
    }
    *found = (xgi_measurement){.patches = self->patches, .largest = sqrt(total.square)};
    for (size_t k = 0; k < count + model->condition_count; k++)
        add_tally(&total, &self->tallies[k]);
    for (size_t patch = 0; patch < count; patch++) {
        xgi_indicator *own = &self->patches[patch];
        double square = self->tallies[patch].square;
        own->inside = sqrt(square);
        for (size_t k = model->first_share[patch]; k < model->first_share[patch + 1]; k++)
            square += self->tallies[count + model->shares[k] / 2].square;
        own->error = sqrt(square);
        found->worst_patch = own->error > self->patches[found->worst_patch].error ? patch : found->worst_patch;
        found->largest = fmax(found->largest, own->error);
        found->size = fmax(found->size, own->sizes[0]);
        found->lagging_size = fmax(found->lagging_size, own->sizes[1]);
    }
    found->norm = sqrt(total.square);
    found->merit = sqrt(total.merit);
    found->worst_term = total.term;
}

bool xgi_measure_iterate(xgi_arena *arena, const xgi_model *model, const xgi_iterate *iterate, xgi_measurement *found) {
    const size_t count = model->space->count;
    xgi_arena scratch = {.error = arena->error};
    survey self = {model, iterate, XGI_NEW(arena, xgi_indicator, count),
                   XGI_NEW(&scratch, tally, count + model->condition_count),
                   XGI_NEW(&scratch, double, count * model->mean_count)};
    const bool done =
        !arena->error->failed && xgi_team_run(model->team, count + model->condition_count, measure_one, &self);
    if (done)
        sum_up(&self, found);
    xgi_arena_clear(&scratch);
    return done && isfinite(found->norm);
}

typedef struct {
    const xgi_model *model;
    const xgi_iterate *iterates[2];
    double *distances;
} comparison;

static bool compare_on_patch(void *context, xgi_worker *worker, size_t patch) {
    const comparison *self = context;
    const xgi_system *system = self->model->form->system;
    const xgi_patch_part part = xgi_inside_of(self->model->space, &self->model->space->patches[patch]);
    xgi_jet jets[XGI_MAX_FIELDS];
    size_t count = 0;
    for (size_t j = 0; j < system->problem->field_count; j++)
        if (xgi_field_lag(system, j) == 0)
            jets[count++] = (xgi_jet){.field = j};
    xgi_point_set set;
    if (!xgi_tensor_rule(worker, &part, 4, &set))
        return false;
    const size_t total = count * set.points.count;
    const xgi_operator operation = xgi_operator_of_jets(worker, set.points.count, count, jets);
    double *values = XGI_TAKE(worker, double, 2 * total);
    for (size_t k = 0; k < 2; k++)
        if (worker->error.failed || !xgi_apply_to_function(worker, &self->iterates[k]->functions[patch], &set,
                                                           operation, count, values + k * total))
            return false;
    for (size_t k = 0; k < total; k++)
        self->distances[patch] = fmax(self->distances[patch], fabs(values[k] - values[total + k]) /
                                                                  system->units[jets[k / set.points.count].field]);
    return true;
}

double xgi_iterate_distance(const xgi_model *model, const xgi_iterate *first, const xgi_iterate *second) {
    const size_t count = model->space->count;
    xgi_arena scratch = {.error = model->arena.error};
    comparison self = {model, {first, second}, XGI_NEW(&scratch, double, count)};
    const double distance = self.distances && xgi_team_run(model->team, count, compare_on_patch, &self)
                                ? self.distances[cblas_idamax((blasint)count, self.distances, 1)]
                                : NAN;
    xgi_arena_clear(&scratch);
    return distance;
}
