/* A cell is judged on a grid of three points along each axis: by its distance from the peaks, and by how much the inner
 * arguments change over it. */
#include "pde/model/features.h"

enum { MOST_ARGUMENTS = 32, GRID = 27, MOST_ADDED_CELLS = 20000 };

/* A rule sees a peak in a cell of so many widths, and an exponential whose argument changes by so much. */
static const double visible_widths = 8, visible_change = 40;

bool xgi_find_features(xgi_arena *arena, const xg_problem *problem, xg_region region, xg_expr formula,
                       xgi_features *features) {
    const xgi_domain *domain = problem->domain;
    xgi_argument arguments[MOST_ARGUMENTS];
    xg_expr steep[MOST_ARGUMENTS];
    *features = (xgi_features){.may_jump = xgi_switches(formula, 1, arguments) > 0};
    const size_t count = xgi_inner_arguments(formula, MOST_ARGUMENTS, arguments);
    size_t steep_count = 0;
    for (size_t k = 0; k < count; k++)
        if (arguments[k].kind == XGI_FRONT || arguments[k].kind == XGI_EXPONENT)
            steep[steep_count++] = arguments[k].value;
    features->arguments = steep_count > 0 ? xgi_evaluator_new(arena, problem, steep_count, steep, 1) : NULL;
    xgi_mesh mesh;
    if (count > 0 && xgi_region_cover(arena, domain, region, domain->diameter / 4, NULL, &mesh))
        xgi_find_peaks(arena, problem, formula, &mesh, domain->diameter / 50, &features->peak_count, &features->peaks);
    return xgi_usable(problem);
}

typedef struct {
    size_t count, strides[XGI_MAX_DIMENSION]; /* a stride is 0 where the cell is flat */
    xgi_place places[GRID];
} grid;

static void sample(const xgi_cell_family *family, const xgi_cell *cell, grid *on) {
    const unsigned axes = family->rule(family->context, cell).axes;
    double fractions[GRID][XGI_MAX_DIMENSION] = {{0}}, jacobians[GRID];
    size_t pieces[GRID];
    on->count = 1;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++) {
        on->strides[axis] = axes >> axis & 1 ? on->count : 0;
        on->count *= on->strides[axis] ? 3 : 1;
    }
    for (size_t p = 0; p < on->count; p++)
        for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
            fractions[p][axis] = on->strides[axis] ? 0.01 + 0.49 * (double)(p / on->strides[axis] % 3) : 0;
    family->map(family->context, cell, &(xgi_cell_points){on->count, fractions, on->places, jacobians, pieces});
}

static double largest_of(const double *sizes) {
    return fmax(sizes[0], fmax(sizes[1], sizes[2]));
}

static unsigned largest_axes(const double *sizes) {
    unsigned axes = 0;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        axes |= (sizes[axis] > 0.4 * largest_of(sizes) ? 1U : 0U) << axis;
    return axes;
}

static unsigned axes_at_peaks(const xgi_features *features, const grid *on) {
    const xgi_place *middle = &on->places[on->count / 2];
    double lengths[XGI_MAX_DIMENSION];
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        lengths[axis] = xgi_place_distance(middle - on->strides[axis], middle + on->strides[axis]);
    const double longest = largest_of(lengths);
    for (size_t k = 0; k < features->peak_count; k++)
        if (longest > visible_widths * features->peaks[k].width &&
            xgi_place_distance(&features->peaks[k].place, middle) < 1.2 * longest)
            return largest_axes(lengths);
    return 0;
}

/* An argument may reach zero on a cell if it is nowhere farther from that than it changes. */
static unsigned axes_at_ridge(const double *values, const grid *on) {
    double changes[XGI_MAX_DIMENSION] = {0}, nearest = INFINITY;
    for (size_t p = 0; p < on->count; p++) {
        if (!isfinite(values[p]))
            return 0;
        nearest = fmin(nearest, fabs(values[p]));
        for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
            if (on->strides[axis] && p / on->strides[axis] % 3 > 0)
                changes[axis] = fmax(changes[axis], fabs(values[p] - values[p - on->strides[axis]]));
    }
    const double change = largest_of(changes);
    return change > visible_change && nearest < 0.7 * change ? largest_axes(changes) : 0;
}

static unsigned axes_to_cut(const xgi_cell_family *family, const xgi_features *features, const xgi_cell *cell) {
    grid on;
    sample(family, cell, &on);
    unsigned axes = axes_at_peaks(features, &on);
    if (features->arguments) {
        double values[MOST_ARGUMENTS * GRID];
        xgi_evaluator_run(features->arguments, on.count, on.places, values);
        for (size_t k = 0; k < features->arguments->entry_count; k++)
            axes |= axes_at_ridge(values + k * on.count, &on);
    }
    return axes;
}

bool xgi_grade_to_features(xgi_arena *arena, const xgi_cell_family *family, const xgi_features *features,
                           xgi_mesh *mesh) {
    if (features->peak_count == 0 && !features->arguments)
        return true;
    xgi_mesh queue = {0}, graded = {0};
    bool done = xgi_mesh_join(arena, &queue, mesh);
    for (size_t k = 0; done && k < queue.count; k++) {
        xgi_cell cell = queue.cells[k], children[8];
        const unsigned axes = queue.count < mesh->count + MOST_ADDED_CELLS ? axes_to_cut(family, features, &cell) : 0;
        const size_t count = axes ? family->split(family->context, &cell, axes, children) : 0;
        done = count > 0 ? xgi_mesh_join(arena, &queue, &(xgi_mesh){count, children})
                         : xgi_mesh_join(arena, &graded, &(xgi_mesh){1, &cell});
    }
    *mesh = graded;
    return done;
}
