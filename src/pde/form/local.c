#include "pde/form/local.h"

#include <string.h>

/* A number that a sampler computes, or else a constant. */
typedef struct {
    size_t output;
    double value;
} coefficient_source;

typedef struct {
    size_t entry_count;
    coefficient_source *sources;
    xgi_workspace **workspaces;
} group_sampler;

struct xgi_samplers {
    const xgi_form *form;
    group_sampler *groups;
};

static coefficient_source find_source(const xgi_group *group, xg_expr coefficient) {
    coefficient_source source = {SIZE_MAX, 0};
    for (size_t k = group->place_count; !xgi_is_constant(coefficient, &source.value) && k < group->leaf_count; k++)
        if (xgi_same(group->leaves[k], coefficient))
            source.output = k - group->place_count;
    return source;
}

static bool prepare_group(xgi_arena *arena, const xgi_group *group, size_t threads, group_sampler *sampler) {
    for (size_t r = 0; r < group->row_count; r++)
        sampler->entry_count += group->rows[r].linearised.count;
    sampler->sources = XGI_NEW(arena, coefficient_source, sampler->entry_count);
    sampler->workspaces = XGI_NEW(arena, xgi_workspace *, threads);
    if (!sampler->sources || !sampler->workspaces)
        return false;
    for (size_t r = 0, e = 0; r < group->row_count; r++)
        for (size_t k = 0; k < group->rows[r].linearised.count; k++)
            sampler->sources[e++] = find_source(group, group->rows[r].coefficients[k]);
    return true;
}

xgi_samplers *xgi_samplers_new(xgi_arena *arena, const xgi_form *form, size_t threads) {
    xgi_samplers *samplers = XGI_NEW(arena, xgi_samplers, 1);
    group_sampler *groups = XGI_NEW(arena, group_sampler, form->group_count);
    if (!samplers || !groups)
        return NULL;
    *samplers = (xgi_samplers){form, groups};
    for (size_t g = 0; g < form->group_count; g++)
        if (!prepare_group(arena, &form->groups[g], threads, &groups[g]))
            return NULL;
    return samplers;
}

static void fill(size_t count, double value, double *numbers) {
    for (size_t p = 0; p < count; p++)
        numbers[p] = value;
}

xgi_place xgi_place_of_point(const xgi_point_set *set, size_t point) {
    xgi_place place = {.curvature = set->curvature, .tile = set->tile};
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION && set->points.offsets[axis]; axis++) {
        place.anchor[axis] = set->points.anchor[axis];
        place.offset[axis] = set->points.offsets[axis][point];
        place.normal[axis] = set->normals[axis] ? set->normals[axis][point] - set->curvature * place.offset[axis] : 0;
    }
    return place;
}

bool xgi_tabulate_set(xgi_worker *worker, size_t dimension, const xgi_point_set *set, const double **leaves) {
    const size_t count = set->points.count;
    double *table = XGI_TAKE(worker, double, (3 * dimension + 2) * count);
    if (!table)
        return false;
    for (size_t axis = 0; axis < dimension; axis++, table += 3 * count) {
        const double *offset = set->points.offsets[axis];
        for (size_t p = 0; p < count; p++) {
            table[p] = set->points.anchor[axis] + offset[p];
            table[count + p] = set->points.anchor[axis];
            table[2 * count + p] = set->normals[axis] ? set->normals[axis][p] - set->curvature * offset[p] : 0;
        }
        leaves[axis] = table;
        leaves[dimension + axis] = table + count;
        leaves[2 * dimension + axis] = offset;
        leaves[3 * dimension + axis] = table + 2 * count;
    }
    fill(count, set->curvature, table);
    fill(count, (double)set->tile, table + count);
    leaves[4 * dimension] = table;
    leaves[4 * dimension + 1] = table + count;
    return true;
}

/* The outputs, one after the other; NULL on failure. */
static double *run_sampler(const xgi_samplers *samplers, xgi_worker *worker, const xgi_group *group,
                           const xgi_point_set *set, const double *jets) {
    const size_t count = set->points.count, output_count = group->leaf_count - group->place_count + group->row_count;
    xgi_workspace **workspace = &samplers->groups[group - samplers->form->groups].workspaces[worker->index];
    if (!*workspace && (*workspace = xgi_workspace_new(&worker->arena, group->sampler)))
        xgi_bind(*workspace, NULL);
    double *table = XGI_TAKE(worker, double, output_count *count);
    double **outputs = XGI_TAKE(worker, double *, output_count);
    const double **inputs = XGI_TAKE(worker, const double *, group->place_count + group->jet_count);
    if (!*workspace || !table || !outputs || !inputs ||
        !xgi_tabulate_set(worker, samplers->form->problem->dimension, set, inputs))
        return NULL;
    for (size_t k = 0; k < group->jet_count; k++)
        inputs[group->place_count + k] = jets + k * count;
    for (size_t k = 0; k < output_count; k++)
        outputs[k] = table + k * count;
    xgi_run(*workspace, count, inputs, count, outputs, count);
    return table;
}

static bool is_finite(const xg_problem *problem, const xgi_point_set *set, const double *values, const xgi_row *row,
                      const char *what, xgi_error *error) {
    size_t p = 0, dimension = 0;
    while (p < set->count && isfinite(values[p]))
        p++;
    if (p == set->count || !error)
        return p == set->count;
    double point[XGI_MAX_DIMENSION];
    for (; dimension < XGI_MAX_DIMENSION && set->points.offsets[dimension]; dimension++)
        point[dimension] = set->points.anchor[dimension] + set->points.offsets[dimension][p];
    return XGI_FAIL(error, "xg_solve: in %s, %s %s at the quadrature point %s",
                    xgi_describe_term(problem, row->term).text, what, isnan(values[p]) ? "NaN" : "infinite",
                    xgi_describe_point(dimension, point).text);
}

static bool take_rows(xgi_worker *worker, size_t count, size_t entry_count, size_t points, xgi_local_rows *rows) {
    *rows = (xgi_local_rows){.count = count,
                             .entry_count = entry_count,
                             .entries = XGI_TAKE(worker, xgi_operator_entry, entry_count + XGI_MAX_FIELDS),
                             .coefficients = XGI_TAKE(worker, double, entry_count *points)};
    return rows->entries && rows->coefficients;
}

bool xgi_sample_rows(const xgi_samplers *samplers, xgi_worker *worker, const xgi_group *group, const xgi_point_set *set,
                     const double *jets, bool strict, xgi_local_rows *rows) {
    const group_sampler *sampler = &samplers->groups[group - samplers->form->groups];
    const xg_problem *problem = samplers->form->problem;
    const size_t count = set->points.count;
    xgi_error *error = strict ? &worker->error : NULL;
    double *table = run_sampler(samplers, worker, group, set, jets);
    if (!table || !take_rows(worker, group->row_count, sampler->entry_count, count, rows))
        return false;
    rows->weights = table;
    rows->loads = table + (group->leaf_count - group->place_count) * count;
    for (size_t r = 0, e = 0; r < group->row_count; r++) {
        const xgi_row *row = &group->rows[r];
        for (size_t k = 0; k < row->linearised.count; k++, e++) {
            const coefficient_source source = sampler->sources[e];
            double *coefficient = rows->coefficients + e * count;
            if (source.output == SIZE_MAX)
                fill(count, source.value, coefficient);
            else
                memcpy(coefficient, table + source.output * count, count * sizeof *table);
            rows->entries[e] = (xgi_operator_entry){r, row->linearised.entries[k].jet, coefficient};
            if (!is_finite(problem, set, coefficient, row, "a coefficient is", error))
                return false;
        }
        if (!is_finite(problem, set, rows->weights + r * count, row, "the weight is", error) ||
            !is_finite(problem, set, rows->loads + r * count, row, "the data are", error))
            return false;
    }
    return true;
}

/* Steps through the jets of one field and order, from that with all its derivatives in x. */
static bool next_jet(size_t dimension, xgi_jet *jet) {
    unsigned *orders = jet->orders;
    if (dimension == 3 && orders[1] > 0) {
        orders[1]--;
        orders[2]++;
        return true;
    }
    if (dimension == 1 || orders[0] == 0)
        return false;
    orders[0]--;
    orders[1] += orders[2] + 1;
    orders[2] = 0;
    return true;
}

size_t xgi_jump_count(const xgi_system *system) {
    size_t count = 0;
    for (size_t j = 0; j < system->problem->field_count; j++)
        count += (size_t)system->orders[j];
    return count;
}

/* The axis in which a jet has an odd order, or XGI_MAX_DIMENSION for none; more than that if there are several. */
static size_t odd_axis(const xgi_jet *jet) {
    size_t found = XGI_MAX_DIMENSION;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        if (jet->orders[axis] % 2)
            found = found == XGI_MAX_DIMENSION ? axis : XGI_MAX_DIMENSION + 1;
    return found;
}

/* Writes the entries of the jumps, unless `entries` is NULL, and returns how many there are. */
static size_t list_jumps(const xgi_system *system, xgi_operator_entry *entries) {
    size_t count = 0;
    for (size_t j = 0, row = 0; j < system->problem->field_count; j++)
        for (unsigned order = 0; (int)order < system->orders[j]; order++, row++) {
            xgi_jet jet = {j, {order}};
            for (bool more = true; more; more = next_jet(system->problem->dimension, &jet)) {
                const bool occurs = odd_axis(&jet) <= XGI_MAX_DIMENSION;
                if (occurs && entries)
                    entries[count] = (xgi_operator_entry){.row = row, .jet = jet};
                count += occurs;
            }
        }
    return count;
}

bool xgi_jump_rows(const xgi_system *system, xgi_worker *worker, const xgi_point_set *set, xgi_local_rows *rows) {
    const size_t count = set->points.count;
    if (!take_rows(worker, xgi_jump_count(system), list_jumps(system, NULL), count, rows))
        return false;
    list_jumps(system, rows->entries);
    for (size_t e = 0; e < rows->entry_count; e++) {
        const xgi_jet *jet = &rows->entries[e].jet;
        double *coefficient = rows->coefficients + e * count;
        const xgi_jet half = {jet->field, {jet->orders[0] / 2, jet->orders[1] / 2, jet->orders[2] / 2}};
        const size_t axis = odd_axis(jet);
        fill(count, xgi_directional_weight(&half, (double[]){1, 1, 1}), coefficient);
        for (size_t p = 0; axis < XGI_MAX_DIMENSION && p < count; p++)
            coefficient[p] *= set->normals[axis][p];
        rows->entries[e].coefficient = coefficient;
    }
    return true;
}

typedef struct {
    xgi_arena *arena;
    size_t field_count, count;
    xgi_jet *jets;
} jet_list;

static bool add_jet(jet_list *list, xgi_jet jet) {
    for (size_t k = 0; k < list->count; k++)
        if (xgi_same_jet(&list->jets[k], &jet))
            return true;
    if (jet.field >= list->field_count)
        return true;
    if (!(list->jets = xgi_extend(list->arena, list->jets, list->count, sizeof jet)))
        return false;
    list->jets[list->count++] = jet;
    return true;
}

const xgi_jet *xgi_list_form_jets(xgi_arena *arena, const xgi_form *form, size_t *count) {
    jet_list list = {.arena = arena, .field_count = form->problem->field_count};
    xgi_operator_entry *jumps = XGI_NEW(arena, xgi_operator_entry, list_jumps(form->system, NULL));
    bool done = jumps;
    for (size_t j = 0; done && j < list.field_count; j++)
        done = add_jet(&list, (xgi_jet){.field = j});
    for (size_t e = 0, total = done ? list_jumps(form->system, jumps) : 0; done && e < total; e++)
        done = add_jet(&list, jumps[e].jet);
    for (const xgi_group *group = form->groups; group < form->groups + form->group_count; group++) {
        for (size_t k = 0; done && k < group->jet_count; k++)
            done = add_jet(&list, group->jets[k].jet);
        for (size_t r = 0; r < group->row_count; r++)
            for (size_t k = 0; done && k < group->rows[r].linearised.count; k++)
                done = add_jet(&list, group->rows[r].linearised.entries[k].jet);
    }
    *count = list.count;
    return done ? list.jets : NULL;
}

void xgi_scale_row(xgi_local_rows *rows, size_t row, size_t count, const double *factors) {
    for (size_t e = 0; e < rows->entry_count; e++)
        for (size_t p = 0; rows->entries[e].row == row && p < count; p++)
            rows->coefficients[e * count + p] *= factors[p];
    for (size_t p = 0; rows->loads && p < count; p++)
        rows->loads[row * count + p] *= factors[p];
}
