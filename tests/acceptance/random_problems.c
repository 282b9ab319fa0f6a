/* "Converged" is a promise: over random domains, operators, contrasts, thin features and units, it is never false. */
#include "random_scripts.h"
#include "scripts.h"

enum { QUICK_SEEDS = COUNT(script_kinds), ALL_SEEDS = 2000, FEATURE_PROBES = 1500 };

/* Ends a hopeless solve within seconds. */
enum { MOST_COLUMNS = 2000, MOST_STAGES = 25 };

static double kronecker(size_t index, size_t axis) {
    static const double steps[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    return 2 * fmod((double)(index + 1) * steps[axis % COUNT(steps)], 1) - 1;
}

/* They crowd to within 1e-6 of both ends of each edge. */
static size_t probe_edges(const draft *self, double *points) {
    size_t count = 0;
    for (const side *one = self->sides; one < self->sides + self->side_count; one++)
        for (size_t j = 0; j < EDGE_PROBES; j++, count++) {
            const double t = (1 + tanh(1.9 * sinh(4 * (double)j / (EDGE_PROBES - 1) - 2))) / 2;
            const double complex share =
                one->sweep == 0 ? t : (cexp(I * t * one->sweep) - 1) / (cexp(I * one->sweep) - 1);
            const double complex z = self->scale * (one->from + share * (one->to - one->from));
            points[2 * count] = self->centre[0] + creal(z);
            points[2 * count + 1] = self->centre[1] + cimag(z);
        }
    return count;
}

/* All over the ball, and on a thin feature: along it, and around its middle. */
static size_t add_inner_probes(const draft *self, size_t count, double *points) {
    const size_t dimension = self->dimension;
    for (size_t k = 0; k < INNER_PROBES; k++, count++) {
        const bool on_feature = self->width > 0 && k < FEATURE_PROBES;
        const double s = self->feature[0] + 4 * self->width * kronecker(k, 0);
        const double t = k % 2 ? kronecker(k, 1) : self->feature[1] + 4 * self->width * kronecker(k, 1);
        for (size_t axis = 0; axis < dimension && axis < 3; axis++)
            points[count * dimension + axis] =
                self->centre[axis] +
                self->scale * (on_feature ? s * self->axes[0][axis] + t * self->axes[1][axis] : kronecker(k, axis));
    }
    return count;
}

/* The ends of an interval and the corners of a box, where a solution may be largest. */
static size_t add_box_corners(const draft *self, size_t count, double *points) {
    for (size_t corner = 0; self->dimension != 2 && corner < (size_t)1 << self->dimension; corner++, count++)
        for (size_t axis = 0; axis < self->dimension && axis < 3; axis++)
            points[count * self->dimension + axis] = self->box[corner >> axis & 1][axis];
    return count;
}

/* Of the largest component, as the estimate has it. */
static double probed_error(const draft *self, scripted run) {
    enum { MOST = INNER_PROBES + MOST_SIDES * EDGE_PROBES };
    static double points[3 * MOST], values[5 * MOST];
    const xg_expr exact = formula(run, "exact");
    const xg_expr columns = xg_vector(3, (xg_expr[]){formula(run, "x"), exact, formula(run, "U - exact")});
    const size_t fields = xg_rows(exact);
    const size_t count = add_box_corners(self, add_inner_probes(self, probe_edges(self, points), points), points);
    assert_true(xg_solution_values(run.solution, columns, count, points, values) > 100);
    double sizes[2] = {0, 0};
    for (const double *row = values; row < values + count * xg_rows(columns); row += xg_rows(columns))
        for (size_t k = 0; !isnan(row[0]) && k < 2 * fields; k++)
            sizes[k / fields] = isnan(row[1 + k]) && k >= fields ? INFINITY : fmax(sizes[k / fields], fabs(row[1 + k]));
    return sizes[1] / sizes[0];
}

typedef struct {
    size_t converged, wrong;
} score;

static void try_seed(unsigned seed, bool shows_text, score *total) {
    draft self;
    draft_problem(seed, &self);
    if (shows_text)
        fputs(self.text, stdout);
    scripted run = {.script = parse(self.text)};
    xg_options options = *xg_script_options(run.script, NULL);
    options.max_columns = MOST_COLUMNS;
    options.max_stages = MOST_STAGES;
    run.solution = xg_solve(xg_script_problem(run.script), &options);
    print_message("# seed %u, %s in %zuD, tolerance %.0e: ", seed, script_kinds[seed % COUNT(script_kinds)].name,
                  self.dimension, options.tolerance);
    if (run.solution) {
        const double error = probed_error(&self, run);
        const bool converged = xg_solution_converged(run.solution), wrong = converged && !(error <= options.tolerance);
        print_message(
            "estimate %.1e, error %.1e, %s after %zu stages and %.2f s%s\n", xg_solution_estimate(run.solution), error,
            xg_stop_text(xg_solution_stop(run.solution)), xg_solution_stage_count(run.solution),
            xg_solution_stage_count(run.solution) ? last_stage(run.solution)->seconds : 0, wrong ? ", WRONG" : "");
        total->converged += converged;
        total->wrong += wrong;
    } else {
        print_message("refused: %s\n", xg_problem_error(xg_script_problem(run.script)));
    }
    release(run);
}

static void converged_is_never_false(void **state) {
    const unsigned *range = *state, count = range[1] - range[0];
    score total = {0};
    for (unsigned seed = range[0]; seed < range[1]; seed++)
        try_seed(seed, count == 1, &total);
    print_message("# %zu of %u converged, %zu of them wrongly\n", total.converged, count, total.wrong);
    assert_int_equal(total.wrong, 0);
    assert_true((double)total.converged >= 0.9 * count);
}

/* With one number as its argument, it shows and tries the problem of that seed; with two, the seeds between them. */
int main(int argc, char **argv) {
    unsigned range[] = {0, wants_long(argc, argv) ? ALL_SEEDS : QUICK_SEEDS};
    if (argc > 1 && !wants_long(argc, argv)) {
        range[0] = (unsigned)strtoul(argv[1], NULL, 10);
        range[1] = argc > 2 ? (unsigned)strtoul(argv[2], NULL, 10) : range[0] + 1;
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(converged_is_never_false, range)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
