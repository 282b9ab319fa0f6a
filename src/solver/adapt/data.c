/* Formulas tell where their peaks and breaks are. A scan then finds what they do not. */
#include "solver/adapt/data.h"

#include "pde/form/sample.h"
#include "pde/singular/breaks.h"
#include "solver/adapt/scan.h"

/* The most that a patch spans, in widths of a peak. */
static const double peak_span = 8;

/* A break this close to a cut, in lengths of the interval, lies on it. */
static const double on_cut = 1e-13;

static void mark_long_axes(const xgi_patch *patch, double *fractions) {
    const double longest = fmax(patch->heights[0], fmax(patch->heights[1], patch->heights[2]));
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        fractions[axis] = patch->heights[axis] > 0.6 * longest ? 0.5 : fractions[axis];
}

bool xgi_halve_patch(xgi_space *space, size_t index, bool *split) {
    const size_t count = space->count;
    double fractions[XGI_MAX_DIMENSION] = {0};
    if (count < XGI_MOST_FIRST_PATCHES)
        mark_long_axes(&space->patches[index], fractions);
    const bool done = xgi_space_divide(space, index, fractions);
    *split = space->count > count;
    return done;
}

xg_expr *xgi_list_data(xgi_arena *arena, const xg_problem *problem, const xgi_group *group, size_t *count) {
    size_t total = group->row_count;
    for (size_t r = 0; r < group->row_count; r++)
        total += group->rows[r].linearised.count;
    xg_expr *data = XGI_NEW(arena, xg_expr, total);
    *count = 0;
    for (size_t r = 0; data && r < group->row_count; r++)
        for (size_t k = 0; k < group->rows[r].linearised.count; k++)
            data[(*count)++] = xgi_at_start(problem, group->rows[r].linearised.entries[k].coefficient);
    for (size_t r = 0; data && r < group->row_count; r++)
        data[(*count)++] = xgi_at_start(problem, group->rows[r].linearised.load);
    return data;
}

/* The distance between two places, in the coordinates along which a peak does not extend. */
static double distance_across(const xgi_peak *peak, xgi_place from, xgi_place to) {
    double distance = 0;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        if (!peak->extends[axis])
            distance = hypot(distance, (to.anchor[axis] - from.anchor[axis]) + (to.offset[axis] - from.offset[axis]));
    return distance;
}

/* Marks the axes of a patch that are too long for a peak. A ridge that runs along the other axes is followed over its
 * whole length. Any other is shown at one place, from which the residual follows it. */
static void mark_cuts(const xgi_space *space, const xgi_patch *patch, const xgi_place *middle, const xgi_peak *peak,
                      bool inside, double *fractions) {
    if (patch->diameter <= peak_span * peak->width ||
        distance_across(peak, *middle, peak->place) > 0.6 * patch->diameter + peak->width)
        return;
    size_t along = 0, parallel = 0;
    double spans[XGI_MAX_DIMENSION] = {0}, span = 0;
    for (size_t axis = 0; axis < space->partition.dimension; axis++) {
        double low[] = {0.5, 0.5, 0.5}, high[] = {0.5, 0.5, 0.5};
        low[axis] = 0;
        high[axis] = 1;
        spans[axis] = distance_across(peak, xgi_patch_place(space, patch, low), xgi_patch_place(space, patch, high));
        span = hypot(span, spans[axis]);
        along += peak->extends[axis];
        parallel += spans[axis] < peak->width;
    }
    if (span <= peak_span * peak->width || distance_across(peak, *middle, peak->place) > 0.6 * span + peak->width)
        return;
    if (inside && along > 0 && parallel >= along) {
        for (size_t axis = 0; axis < space->partition.dimension; axis++)
            fractions[axis] = spans[axis] > peak_span * peak->width ? 0.5 : fractions[axis];
    } else if (xgi_place_distance(middle, &peak->place) < 0.6 * patch->diameter + peak->width) {
        mark_long_axes(patch, fractions);
    }
}

bool xgi_resolve_peaks(xgi_space *space, size_t count, const xgi_peak *peaks, bool inside) {
    for (size_t k = 0; count > 0 && k < space->count && space->count < XGI_MOST_FIRST_PATCHES;) {
        const size_t before = space->count;
        const xgi_place middle = xgi_patch_place(space, &space->patches[k], (double[]){0.5, 0.5, 0.5});
        double fractions[XGI_MAX_DIMENSION] = {0};
        for (const xgi_peak *peak = peaks; peak < peaks + count; peak++)
            mark_cuts(space, &space->patches[k], &middle, peak, inside, fractions);
        if (!xgi_space_divide(space, k, fractions))
            return false;
        k += space->count == before;
    }
    return true;
}

static bool resolve_breaks(xgi_space *space, const xgi_interval_breaks *breaks) {
    for (size_t k = 0; k < space->count; k++)
        for (size_t b = 0; b < breaks->count; b++) {
            const double low = space->patches[k].box.low[0], high = space->patches[k].box.high[0];
            const double at = breaks->fractions[b];
            if (at > low + on_cut && at < high - on_cut && !xgi_space_split(space, k, 0, (at - low) / (high - low)))
                return false;
        }
    return true;
}

/* Keeps the data that vary, and gives each its floor. */
static size_t keep_varying(const xgi_form *form, const xgi_group *group, double tolerance, xg_expr *data,
                           double *floors) {
    size_t count = 0, next = 0;
    for (size_t pass = 0; pass < 2; pass++)
        for (const xgi_row *row = group->rows; row < group->rows + group->row_count; row++)
            for (size_t k = 0; k < (pass == 0 ? row->linearised.count : 1); k++, next++) {
                double value;
                bool known = xgi_is_constant(data[next], &value);
                for (size_t earlier = 0; earlier < count; earlier++)
                    known |= xgi_same(data[earlier], data[next]);
                floors[count] = fmax(1e-13, 0.1 * tolerance) *
                                (pass == 0 ? row->equation->sizes[k] : row->equation->size * form->system->data_size);
                data[count] = data[next];
                count += !known;
            }
    return count;
}

bool xgi_resolve_data(xgi_arena *scratch, xgi_space *space, const xgi_form *form, const xgi_group *group,
                      xgi_worker *worker, double tolerance) {
    const xg_problem *problem = form->problem;
    size_t count;
    xg_expr *data = xgi_list_data(scratch, problem, group, &count);
    double *floors = XGI_NEW(scratch, double, count);
    if (!data || !floors || (count = keep_varying(form, group, tolerance, data, floors)) == 0)
        return xgi_usable(problem);
    const bool inside = group->edge_count == 0;
    xgi_mesh mesh;
    xgi_peak_list found = {.arena = scratch};
    bool done = xgi_group_cover(scratch, form, group, problem->domain->diameter / 4, NULL, &mesh);
    for (size_t k = 0; done && k < count; k++) {
        done = xgi_find_peaks(scratch, problem, data[k], &mesh, problem->domain->diameter / 50, &found.count,
                              &found.peaks);
        const bool is_formula = xgi_is_differentiable(data[k]);
        space->has_rough_data |= inside && (found.count > 0 || !is_formula);
        done = done && (!inside || problem->dimension == 1 || xgi_resolve_switches(space, data[k]));
        if (!done || is_formula)
            continue;
        const xgi_scanner one = {space, group, worker, xgi_evaluator_new(scratch, problem, 1, &data[k], 1), &floors[k]};
        done = one.data && xgi_find_sampled_peaks(&one, &found);
    }
    xgi_interval_breaks breaks;
    if (done && problem->dimension == 1)
        done = xgi_find_interval_breaks(scratch, problem, count, data, found.count, found.peaks, tolerance, &breaks) &&
               resolve_breaks(space, &breaks);
    const xgi_scanner all = {space, group, worker, done ? xgi_evaluator_new(scratch, problem, count, data, 1) : NULL,
                             floors};
    done = all.data && xgi_resolve_peaks(space, found.count, found.peaks, inside) && xgi_scan_patches(&all);
    return worker->error.failed ? XGI_FAIL(problem->error, "%s", worker->error.message) : done;
}
