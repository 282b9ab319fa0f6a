/* Problems stated as text, and solved with a trace that tells which path the solver took. */
#ifndef XGNN_TESTS_ACCEPTANCE_SCRIPTS_H
#define XGNN_TESTS_ACCEPTANCE_SCRIPTS_H

#include "acceptance.h"

#define LSHAPE "polygon (0, 0) (0, -1) (1, -1) (1, 1) (-1, 1) (-1, 0)\n"

typedef struct {
    size_t lines, patch_stages, hand_overs;
} trace_counts;

typedef struct {
    xg_script *script;
    xg_solution *solution;
    trace_counts trace;
} scripted;

static inline void count_line(const char *line, void *context) {
    trace_counts *counts = context;
    counts->lines++;
    counts->patch_stages += strncmp(line, "stage ", 6) == 0 && strstr(line, " patches, ");
    counts->hand_overs += strstr(line, "going on with many") != NULL;
}

static inline xg_script *parse(const char *text) {
    xg_message error;
    xg_script *script = xg_script_parse(text, &error);
    if (!script)
        fail_msg("%s", error.text);
    return script;
}

/* Asserts that the solve converges, and ends on patches. */
static inline scripted converge_on_patches(const char *text, xg_options options) {
    scripted self = {.script = parse(text)};
    options.trace = count_line;
    options.context = &self.trace;
    self.solution = solve(xg_script_problem(self.script), options);
    if (!xg_solution_converged(self.solution))
        fail_msg("%s, at %.1e", xg_stop_text(xg_solution_stop(self.solution)), xg_solution_estimate(self.solution));
    assert_true(self.trace.patch_stages > 0);
    return self;
}

static inline void release(scripted self) {
    xg_solution_free(self.solution);
    xg_script_free(self.script);
}

static inline xg_expr formula(scripted self, const char *text) {
    size_t count;
    const xg_named *names = xg_script_names(self.script, &count);
    return xg_formula(xg_script_problem(self.script), text, count, names);
}

static inline const xg_stage *last_stage(const xg_solution *solution) {
    return xg_solution_stage(solution, xg_solution_stage_count(solution) - 1);
}

/* The largest size of a scalar formula at the points of a Kronecker sequence in [-1, 1]^d that lie in the domain. */
static inline double largest(scripted self, const char *text) {
    static const double steps[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    const size_t dimension = xg_problem_dimension(xg_script_problem(self.script));
    double points[3 * INNER_PROBES], values[INNER_PROBES][2], most = 0;
    for (size_t k = 0; k < INNER_PROBES; k++)
        for (size_t axis = 0; axis < dimension && axis < COUNT(steps); axis++)
            points[k * dimension + axis] = 2 * fmod((double)(k + 1) * steps[axis], 1) - 1;
    const xg_expr columns = pair(formula(self, "x"), formula(self, text));
    assert_true(xg_solution_values(self.solution, columns, INNER_PROBES, points, values[0]) > 300);
    for (size_t k = 0; k < INNER_PROBES; k++)
        if (!isnan(values[k][0]) && (fabs(values[k][1]) > most || isnan(values[k][1])))
            most = fabs(values[k][1]);
    return most;
}

/* For a script that names its solution `exact`. */
static inline double relative_error(scripted self) {
    return largest(self, "u - exact") / largest(self, "exact");
}

static inline void assert_exact(const char *text, double tolerance) {
    const scripted run = converge_on_patches(text, (xg_options){.tolerance = tolerance});
    assert_below(relative_error(run), tolerance);
    release(run);
}

#endif
