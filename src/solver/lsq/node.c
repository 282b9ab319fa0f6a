/* All the rows of one patch. Its columns are made orthonormal, so that the normal equations lose no more digits than
 * the problem itself does, and functions that the others span are dropped. */
#include "solver/lsq/model.h"
#include "solver/lsq/reflections.h"

/* The inner probes lie off centre, where no symmetry has a node. The others are at corners, where errors peak. */
enum { INNER_PROBES = XGI_INNER_PROBES, PROBES = XGI_PROBES };
static const double inner_fractions[INNER_PROBES][XGI_MAX_DIMENSION] = {{0.23, 0.31, 0.37}, {0.81, 0.67, 0.72}};

/* How far a probe keeps from a focus: for the fields of the top order, and for others, which may be unbounded there. */
static const double clearances[] = {1e-9, 0.1};

/* A patch whose diameter times this is below the domain's length is small: a pressure on it counts in its own units. */
static const double small_patch = 2;

/* A polynomial this small beside the others is zero. */
static const double vanishing = 1e-15;

/* In 3D the corners start from the one that is on the most walls. */
static size_t corner_in_box(const xgi_patch *patch, size_t probe) {
    size_t corner = probe - INNER_PROBES;
    for (size_t axis = 0; axis < 3; axis++)
        corner ^= (size_t)(patch->box.high[axis] == 1) << axis;
    return corner;
}

/* Whether a probe lies at a focus, or on an edge of a box. */
static bool is_at_singularity(const xgi_space *space, const xgi_patch *patch, size_t probe) {
    if (space->partition.dimension < 3)
        return probe % 4 == patch->focus_corner && probe + 1 < PROBES;
    size_t walls = 0;
    for (size_t axis = 0; axis < 3; axis++)
        walls += corner_in_box(patch, probe) >> axis & 1 ? patch->box.high[axis] == 1 : patch->box.low[axis] == 0;
    return walls > 1;
}

/* In the plane, the corners come twice: that of the focus is last, at the second clearance. */
static xgi_place probe_place(const xgi_space *space, const xgi_patch *patch, size_t probe) {
    if (probe < INNER_PROBES)
        return xgi_patch_place(space, patch, inner_fractions[probe]);
    const bool last = probe + 1 == PROBES && patch->focus != XGI_NONE;
    const size_t corner = last                              ? patch->focus_corner
                          : space->partition.dimension == 3 ? corner_in_box(patch, probe)
                                                            : probe % 4;
    const double gap = corner == patch->focus_corner ? clearances[last] : 0;
    double fractions[XGI_MAX_DIMENSION];
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        fractions[axis] = corner >> axis & 1 ? 1 - gap : gap;
    return xgi_patch_place(space, patch, fractions);
}

static bool apply_probes(const xgi_subject *subject, xgi_matrix out) {
    const xgi_system *system = subject->model->form->system;
    const xgi_patch *patch = &subject->model->space->patches[subject->patch];
    const size_t field_count = system->problem->field_count, outer = PROBES - INNER_PROBES;
    xgi_place places[PROBES];
    for (size_t p = 0; p < PROBES; p++)
        places[p] = probe_place(subject->model->space, patch, p);
    xgi_operator_entry entries[XGI_MAX_FIELDS];
    double weights[XGI_MAX_FIELDS][PROBES];
    for (size_t j = 0; j < field_count; j++) {
        entries[j] = (xgi_operator_entry){j, {.field = j}, weights[j]};
        for (size_t p = 0; p < PROBES; p++) {
            const bool unbounded =
                xgi_field_lag(system, j) > 0 && p >= INNER_PROBES && is_at_singularity(subject->model->space, patch, p);
            weights[j][p] =
                p < INNER_PROBES
                    ? 1 / xgi_field_unit(system, j, fmin(system->length, patch->diameter))
                    : !unbounded / xgi_field_unit(system, j, fmin(system->length, small_patch * patch->diameter));
        }
    }
    xgi_point_set set;
    if (!xgi_rule_of_places(subject->worker, system->problem->dimension, PROBES, places, &set))
        return false;
    const xgi_matrix values =
        xgi_apply_rows(subject, &set, &(xgi_local_rows){field_count, field_count, .entries = entries});
    for (size_t j = 0; values.data && j < field_count; j++) {
        xgi_copy_matrix(xgi_rows_of(values, j * PROBES, INNER_PROBES),
                        xgi_rows_of(out, j * INNER_PROBES, INNER_PROBES));
        xgi_copy_matrix(xgi_rows_of(values, j * PROBES + INNER_PROBES, outer),
                        xgi_rows_of(out, field_count * INNER_PROBES + j * outer, outer));
    }
    return values.data != NULL;
}

/* With orthonormal columns, the norm of a probe's row is the most that a function can be there. */
static void find_peaks(const xgi_system *system, xgi_matrix probes, double *peaks) {
    const size_t outer = PROBES - INNER_PROBES;
    for (size_t r = 0; r < probes.rows; r++) {
        double *peak = &peaks[xgi_field_lag(system, r / outer) > 0];
        *peak = fmax(*peak, cblas_dnrm2((blasint)probes.columns, probes.data + r, (blasint)probes.stride));
    }
}

/* The probes follow the rows. */
static xgi_matrix stack_rows(const xgi_subject *subject, size_t probe_rows) {
    const xgi_model *model = subject->model;
    const xgi_elimination *own = &model->eliminations[subject->patch];
    const size_t *first = model->shares + model->first_share[subject->patch];
    const size_t *end = model->shares + model->first_share[subject->patch + 1];
    size_t count = model->mean_count + own->leftover.rows;
    for (const size_t *share = first; share < end; share++)
        count += model->conditions[*share / 2].rows;
    const xgi_matrix rows = xgi_take_matrix(subject->worker, count + probe_rows, own->leftover.columns);
    bool done = rows.data && apply_probes(subject, xgi_rows_of(rows, count, probe_rows));
    for (size_t r = 0; done && r < model->mean_count; r++) {
        const xgi_row *mean = model->means[r]->rows;
        done = xgi_apply_mean(subject, model->means[r], xgi_rows_of(rows, r, 1));
        cblas_dscal((blasint)rows.columns, sqrt(model->form->problem->terms[mean->term].penalty) / mean->equation->size,
                    rows.data + r, (blasint)rows.stride);
    }
    if (done)
        xgi_copy_matrix(own->leftover, xgi_rows_of(rows, model->mean_count, own->leftover.rows));
    count = model->mean_count + own->leftover.rows;
    for (const size_t *share = first; done && share < end; count += model->conditions[*share++ / 2].rows) {
        const xgi_condition *condition = &model->conditions[*share / 2];
        done = xgi_apply_condition(subject, condition, *share % 2, xgi_rows_of(rows, count, condition->rows));
    }
    return done ? rows : (xgi_matrix){0};
}

/* A function that is dropped costs its coefficient times its distance from the others, which must stay below the
 * tolerance. The emphasis on moments inflates the norm that this is measured against by several digits. */
static void set_floors(const xgi_subject *subject, xgi_matrix rows, double *floors) {
    const size_t free = subject->model->eliminations[subject->patch].free;
    const double drop = xgi_clamp(1e-5 * subject->model->tolerance, 1e-15, 1e-10);
    double largest = 0;
    for (size_t c = 0; c < rows.columns; c++) {
        const double norm = sqrt(xgi_inner_product(rows.rows, xgi_column(rows, c), xgi_column(rows, c)));
        largest = c < free ? fmax(largest, norm) : largest;
        floors[c] = fmax(drop * norm, 1e-280);
    }
    /* On an interval the jumps see every polynomial, and a short patch's derivatives far more than its values. */
    const bool on_interval = subject->model->form->problem->dimension == 1;
    for (size_t c = 0; c < free; c++)
        floors[c] = on_interval ? fmax(vanishing / drop * floors[c], 1e-280) : vanishing * largest;
}

bool xgi_assemble_node(const xgi_subject *subject) {
    xgi_worker *worker = subject->worker;
    xgi_node_rows *node = &subject->model->nodes[subject->patch];
    xgi_arena *arena = &node->arena;
    xgi_arena_clear(arena);
    *node = (xgi_node_rows){.arena.error = &worker->error,
                            .share_count = subject->model->first_share[subject->patch + 1] -
                                           subject->model->first_share[subject->patch]};
    const xg_problem *problem = subject->model->form->problem;
    const size_t probe_rows = PROBES * problem->field_count, loads = problem->parameter_count + 1;
    const size_t inner_rows = INNER_PROBES * problem->field_count;
    const xgi_matrix stack = stack_rows(subject, probe_rows);
    if (!stack.data)
        return false;
    const size_t rows = stack.rows - probe_rows, count = stack.columns - loads;
    const xgi_matrix factor = xgi_take_matrix(worker, rows, count);
    double *reflector = xgi_take_zeros(worker, factor.stride);
    double *floors = XGI_TAKE(worker, double, count);
    const xgi_pivoting pivoting = {count, subject->model->eliminations[subject->patch].free, floors,
                                   XGI_NEW(arena, size_t, count)};
    if (worker->error.failed)
        return false;
    xgi_copy_matrix((xgi_matrix){rows, count, stack.stride, stack.data}, factor);
    set_floors(subject, factor, floors);
    const size_t rank = XGI_PICK(worker->set, xgi_triangularise)(factor, &pivoting, reflector);
    const xgi_matrix kept = xgi_new_matrix(arena, stack.rows, rank);
    node->rows = xgi_rows_of(kept, 0, rows);
    node->triangle = xgi_new_matrix(arena, rank, rank);
    node->loads = xgi_new_matrix(arena, rows, loads);
    node->probes = xgi_rows_of(kept, rows, probe_rows);
    node->order = pivoting.order;
    if (worker->error.failed)
        return false;
    for (size_t c = rank; c < count; c++)
        node->has_null |= pivoting.order[c] < pivoting.ordered;
    for (size_t c = 0; c < rank; c++)
        xgi_copy_matrix(xgi_columns_of(stack, pivoting.order[c], 1), xgi_columns_of(kept, c, 1));
    xgi_copy_matrix((xgi_matrix){rank, rank, factor.stride, factor.data}, node->triangle);
    xgi_copy_matrix(xgi_rows_of(xgi_columns_of(stack, count, loads), 0, rows), node->loads);
    xgi_divide_by_triangle(worker->set, kept, factor);
    find_peaks(subject->model->form->system, xgi_rows_of(kept, rows + inner_rows, probe_rows - inner_rows),
               node->peaks);
    return node->is_current = true;
}
