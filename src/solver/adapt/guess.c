/* A guess may hold a steep or singular part of the solution, and then saves many patches as one more function of each.
 * But a residual sees neither a kink, a cut or a pole of that function, nor a front that falls between its points: with
 * those a wrong function could seem to meet the equations. So the guess must be smooth inside the domain, and the
 * patches are cut until their points see its fronts and peaks. */
#include "solver/adapt/guess.h"

#include "solver/adapt/data.h"

enum { MOST_PATCHES = 2000, MOST_ARGUMENTS = 96, MOST_BREAKS = 96, SAMPLES = 5, GRID = SAMPLES * SAMPLES * SAMPLES };

/* The argument of an exp or a tanh may span the first on a patch; beyond the second, the front has died out. */
static const double front_span = 12, front_end = 20;

/* Polynomials that miss the guess by less than this share of it converge fast without it. */
static const double least_miss = 1e-6;

/* In the plane and in space, the tip of a cone hides no source from an equation of second order. */
static bool is_smooth_inside(xgi_arena *scratch, const xg_problem *problem, xg_expr guess, const xgi_mesh *mesh) {
    size_t count;
    const xg_expr *breaks = xgi_breaks(scratch, guess, problem->dimension == 1, &count);
    bool smooth = breaks && count <= MOST_BREAKS;
    for (size_t k = 0; smooth && k < count; k++)
        smooth = !xgi_is_broken_by(problem, guess, breaks[k], mesh);
    return smooth;
}

/* Evaluates on a grid that takes in the patch's sides, and returns the number of points. The first axis runs fastest.
 */
static size_t sample(const xgi_space *space, const xgi_patch *patch, const xgi_evaluator *evaluator, double *values) {
    const size_t dimension = space->partition.dimension;
    const size_t count = dimension == 1 ? SAMPLES : dimension == 2 ? SAMPLES * SAMPLES : GRID;
    xgi_place places[GRID];
    for (size_t p = 0; p < count; p++) {
        double fractions[XGI_MAX_DIMENSION];
        for (size_t axis = 0, rest = p; axis < XGI_MAX_DIMENSION; axis++, rest /= SAMPLES)
            fractions[axis] = (double)(rest % SAMPLES) / (SAMPLES - 1);
        places[p] = xgi_patch_place(space, patch, fractions);
    }
    xgi_evaluator_run(evaluator, count, places, values);
    return count;
}

/* The axis across which a front is too steep for the patch, or XGI_NONE. */
static size_t steep_axis(const xgi_space *space, const xgi_patch *patch, const xgi_evaluator *argument) {
    double values[GRID], steepest = front_span / (SAMPLES - 1);
    const size_t count = sample(space, patch, argument, values);
    size_t found = XGI_NONE;
    for (size_t axis = 0, stride = 1; stride < count; axis++, stride *= SAMPLES)
        for (size_t p = 0; p < count; p++) {
            const double from = values[p], to = p / stride % SAMPLES + 1 < SAMPLES ? values[p + stride] : from;
            const double nearest = from * to < 0 ? 0 : fmin(fabs(from), fabs(to));
            const double slope = fabs(to - from) / fmax(1, nearest / 2);
            if (nearest < front_end && slope > steepest && isfinite(slope)) {
                steepest = slope;
                found = axis;
            }
        }
    return found;
}

/* False also if the patches would be too many or too thin. */
static bool resolve_front(xgi_arena *scratch, xgi_space *space, xg_expr argument) {
    const xgi_evaluator *evaluator = xgi_evaluator_new(scratch, space->problem, 1, &argument, 1);
    for (size_t k = 0; evaluator && k < space->count;) {
        const size_t axis = steep_axis(space, &space->patches[k], evaluator);
        if (axis == XGI_NONE)
            k++;
        else if (space->count >= MOST_PATCHES || !xgi_patch_can_split(&space->patches[k], axis) ||
                 !xgi_space_split(space, k, axis, 0.5))
            return false;
    }
    return evaluator != NULL;
}

static bool resolve_features(xgi_arena *scratch, xgi_space *space, xg_expr guess, const xgi_mesh *mesh) {
    xgi_argument arguments[MOST_ARGUMENTS];
    const size_t count = xgi_inner_arguments(guess, MOST_ARGUMENTS, arguments);
    size_t peak_count = 0;
    xgi_peak *peaks = NULL;
    bool done = count < MOST_ARGUMENTS &&
                xgi_find_peaks(scratch, space->problem, guess, mesh, space->problem->domain->diameter / 50, &peak_count,
                               &peaks) &&
                xgi_resolve_peaks(space, peak_count, peaks, true);
    for (size_t k = 0; done && k < count; k++)
        done = arguments[k].kind == XGI_NEAR_ZERO || arguments[k].kind == XGI_HIGH_POWER ||
               resolve_front(scratch, space, arguments[k].value);
    return done;
}

/* NaN unless the field is finite on the sides of the patches too, at whose corners the fit takes its values. */
static double largest_value(xgi_arena *scratch, const xgi_space *space, xg_expr field) {
    const xgi_evaluator *evaluator = xgi_evaluator_new(scratch, space->problem, 1, &field, 1);
    double values[GRID], largest = 0;
    for (const xgi_patch *patch = space->patches; evaluator && patch < space->patches + space->count; patch++)
        for (size_t p = sample(space, patch, evaluator, values); p-- > 0;) {
            if (!isfinite(values[p]))
                return NAN;
            largest = fmax(largest, fabs(values[p]));
        }
    return largest;
}

/* Returns the size of the guess in the units of u, or 0 if it is constant or unfit. */
static double examine(xgi_arena *scratch, xgi_space *space, const xgi_system *system, const xg_expr *fields) {
    const xgi_domain *domain = space->problem->domain;
    xgi_mesh mesh = {0};
    double size = 0, value;
    for (size_t j = 0; j < space->problem->field_count; j++) {
        if (xgi_is_constant(fields[j], &value))
            continue;
        if ((mesh.count == 0 && !xgi_mesh_cover(scratch, domain, XGI_INSIDE, domain->diameter / 4, NULL, &mesh)) ||
            !is_smooth_inside(scratch, space->problem, fields[j], &mesh) ||
            !resolve_features(scratch, space, fields[j], &mesh))
            return 0;
        value = largest_value(scratch, space, fields[j]);
        if (isnan(value))
            return 0;
        size = fmax(size, value / system->units[j]);
    }
    return size;
}

bool xgi_follow_guess(xgi_arena *arena, xgi_space *space, const xgi_system *system, xgi_catalogue_options *options) {
    const xg_problem *problem = space->problem;
    xgi_arena scratch = {.error = problem->error};
    xg_expr fields[XGI_MAX_FIELDS];
    xgi_guessed_fields(problem, fields);
    const double size = examine(&scratch, space, system, fields);
    xgi_arena_clear(&scratch);
    for (size_t j = 0; size > 0 && j < problem->field_count; j++)
        fields[j] = xg_scale(1 / (size * system->units[j]), fields[j]);
    const xgi_evaluator *guess = size > 0 ? xgi_evaluator_new(arena, problem, problem->field_count, fields, 1) : NULL;
    for (size_t k = 0; guess && !options->guess && k < space->count; k++)
        if (xgi_polynomial_miss(space, &space->patches[k], guess) > fmax(least_miss, 0.1 * options->tolerance))
            options->guess = guess;
    return xgi_usable(problem);
}
