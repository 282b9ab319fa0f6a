/* Gauss-Newton on the misfit. Each step solves the problem with the parameters held, so the equations hold to the
 * tolerance however noisy the measurements are. The solve also gives the response of its solution to each parameter,
 * from the same factor. Far from the minimum a rough solve is enough. */
#include "solver/learning/measured.h"

#include "pde/system/linearise.h"
#include "solver/learning/trial.h"
#include "solver/lsq/dense.h"
#include "solver/lsq/factor.h"

enum { MAX_STEPS = 60, MAX_HALVINGS = 14 };

static const double rough_tolerance = 1e-4;

/* A formula may hold derivatives, whose error can be this many times the tolerance. */
static const double noise_ratio = 100;

/* A parameter is undetermined if the others cancel all but this share of its effect, or ten times the tolerance. */
static const double least_independence = 1e-6;

/* The misfit's linear model at some parameters. Rows are divided by their deviations. */
typedef struct {
    double *parameters;
    xgi_factor factor;  /* of [J, measured - computed] */
    double misfit;      /* the norm of the last column; infinite where the solve has failed */
    double tolerance;   /* of its solve */
    double size;        /* that of the measured values */
    double *step, gain; /* the latter is |J step| */
} linear_model;

typedef struct {
    xgi_arena *arena;
    xgi_run_record *run;
    size_t count, rows; /* of parameters, and of measurements */
    double tolerance;   /* of the next solve */
    bool halted;
} fitter;

/* The formula, and its derivative in each parameter as the fields follow. */
static void list_columns(const xgi_run_record *trial, xg_expr formula, xg_expr *columns) {
    const xg_solution *solution = trial->solution;
    const xg_problem *problem = solution->problem;
    const xg_expr t = xg_input(problem->tape), zero = xg_const(0);
    for (size_t k = 0; k < problem->parameter_count; k++) {
        xg_expr moved[XGI_MAX_FIELDS];
        for (size_t j = 0; j < problem->field_count; j++)
            moved[j] = xg_add(solution->fields[j], xg_mul(t, trial->responses[k * problem->field_count + j]));
        const xg_expr value = xgi_insert_functions(problem, formula, moved);
        const xg_expr slope = xg_add(xg_diff(value, t), xg_diff(value, problem->parameters[k].leaf));
        columns[k] = xgi_fix_parameters(problem, xgi_substitute(slope, 1, &t, &zero), solution->parameters);
    }
    columns[problem->parameter_count] = xgi_insert_fields(problem, formula, solution->fields, solution->parameters);
}

static bool add_table(xgi_arena *arena, const xgi_run_record *trial, const xgi_measured *table, linear_model *model) {
    const xg_problem *problem = trial->solution->problem;
    const size_t count = problem->parameter_count;
    xgi_place *places = XGI_NEW(arena, xgi_place, table->count);
    xg_expr *columns = XGI_NEW(arena, xg_expr, count + 1);
    const xgi_matrix rows = xgi_new_matrix(arena, table->count, count + 1);
    if (!places || !columns || !rows.data)
        return false;
    for (size_t p = 0; p < table->count; p++)
        if (!xgi_locate(problem->domain, table->points + p * problem->dimension, &places[p]))
            return XGI_FAIL(arena->error, "xg_solve: the measurement at %s is outside the domain",
                            xgi_describe_point(problem->dimension, table->points + p * problem->dimension).text);
    list_columns(trial, table->formula, columns);
    if (!xgi_evaluate_once(problem, count + 1, columns, table->count, places, rows.data))
        return false;
    for (size_t p = 0; p < table->count; p++) {
        const double weight = table->deviations ? 1 / table->deviations[p] : 1;
        xgi_column(rows, count)[p] = table->values[p] - xgi_column(rows, count)[p];
        cblas_dscal((blasint)count + 1, weight, rows.data + p, (blasint)rows.stride);
        model->size = hypot(model->size, weight * table->values[p]);
        if (!isfinite(cblas_dasum((blasint)count + 1, rows.data + p, (blasint)rows.stride)))
            return XGI_FAIL(arena->error,
                            "xg_solve: the measured formula, or its derivative in a parameter, is not finite at %s",
                            xgi_describe_place(problem->dimension, &places[p]).text);
    }
    xgi_factor_add_rows(&model->factor, rows.rows, rows.data, rows.stride);
    return xgi_factor_check(&model->factor, arena->error);
}

static bool model_new(const fitter *self, linear_model *model) {
    *model = (linear_model){XGI_NEW(self->arena, double, self->count), .misfit = INFINITY,
                            .step = XGI_NEW(self->arena, double, self->count)};
    return model->parameters && model->step && xgi_factor_new(self->arena, self->count + 1, &model->factor);
}

/* Solves at the model's parameters. A failure stays with the run's own problem. */
static bool solve_at(xgi_run_record *run, linear_model *model) {
    xg_problem *problem = run->solution->problem;
    for (size_t k = 0; k < problem->parameter_count; k++)
        problem->parameters[k].start = model->parameters[k];
    xgi_arena scratch = {0};
    bool done = xgi_run_trial(&scratch, run) != NULL;
    for (size_t t = 0; done && run->solution->piecewise && t < problem->measured_count; t++)
        done = add_table(&scratch, run, &problem->measured[t], model);
    if (done && run->solution->piecewise)
        model->misfit = xgi_factor_column_norm(&model->factor, problem->parameter_count);
    xgi_arena_clear(&scratch);
    return done;
}

/* A parameter that the step would take past the end of its range, where it stands, is held by a large ridge. */
static bool find_step(const fitter *self, linear_model *model) {
    const xgi_parameter *parameters = self->run->solution->problem->parameters;
    double *ridge = XGI_NEW(self->arena, double, self->count);
    xgi_factor damped, spare;
    if (!ridge || !xgi_factor_new(self->arena, self->count + 1, &damped) ||
        !xgi_factor_new(self->arena, self->count + 1, &spare))
        return false;
    for (size_t k = 0; k < self->count; k++) {
        const double norm = xgi_factor_column_norm(&model->factor, k);
        ridge[k] = norm > 0 ? fmax(least_independence, self->tolerance) * norm : 1;
    }
    for (bool again = true; again;) {
        again = false;
        memcpy(damped.r, model->factor.r, damped.size * damped.size * sizeof(double));
        xgi_factor_add_diagonal(&damped, self->count, ridge, &spare);
        xgi_factor_solve(&damped, self->count, model->step);
        for (size_t k = 0; k < self->count; k++) {
            const double end = model->step[k] > 0 ? parameters[k].high : parameters[k].low;
            if (model->parameters[k] == end && ridge[k] < 1e100) {
                ridge[k] = 1e100;
                again = true;
            }
        }
    }
    model->gain = cblas_dnrm2((blasint)self->count, damped.r + self->count * damped.size, 1);
    return xgi_factor_check(&damped, self->arena->error);
}

/* The first failure is the caller's; a later one only shows that a step was too long. So does a solve that is far from
 * its tolerance, as where a coefficient has changed its sign. */
static bool try_parameters(fitter *self, bool is_first, linear_model *model) {
    xgi_run_record trial = xgi_trial_new(self->run, self->tolerance);
    if (!trial.solution)
        return false;
    model->tolerance = self->tolerance;
    if (!solve_at(&trial, model) && is_first)
        xgi_error_set(self->arena->error, "%s", trial.solution->problem->error->message);
    self->halted = xgi_was_halted(&trial) && xgi_usable(trial.solution->problem);
    if (trial.solution->estimate > 0.1 || trial.solution->stop == XG_NOT_UNIQUE)
        model->misfit = INFINITY;
    xg_solution_free(trial.solution);
    return !self->arena->error->failed && (isinf(model->misfit) || find_step(self, model));
}

/* Zero is often a pole of the solution, with a false valley beyond. So a share of the step that changes a sign must
 * gain what the linear model foretells. Within the error of the solves, it is enough to come nearer to the minimum. */
static bool is_better(const fitter *self, const linear_model *now, double share, const linear_model *next) {
    const double slack = fmin(noise_ratio * now->tolerance, 1e-3) * now->size;
    const double gained = (now->misfit - next->misfit) * (now->misfit + next->misfit);
    const double foretold = share * (2 - share) * now->gain * now->gain;
    bool crosses = false;
    for (size_t k = 0; k < self->count; k++)
        crosses |= now->parameters[k] * next->parameters[k] < 0;
    return (crosses ? fabs(gained - foretold) < 0.02 * foretold : gained > 0) ||
           (fabs(next->misfit - now->misfit) < slack && next->gain < now->gain);
}

/* Moves `now` to a lower misfit, and sets whether it has. */
static bool search_line(fitter *self, int tries, linear_model *now, bool *moved) {
    const xgi_parameter *parameters = self->run->solution->problem->parameters;
    *moved = false;
    for (int halvings = 0; halvings < tries && !*moved && !self->halted; halvings++) {
        linear_model next;
        if (!model_new(self, &next))
            return false;
        for (size_t k = 0; k < self->count; k++)
            next.parameters[k] = xgi_cut_to_range(&parameters[k], now->parameters[k] + ldexp(now->step[k], -halvings));
        if (!try_parameters(self, false, &next))
            return false;
        *moved = !self->halted && is_better(self, now, ldexp(1, -halvings), &next);
        *now = *moved ? next : *now;
    }
    return true;
}

/* The scatter of one row: its deviation, or without those what the misfit shows. */
static double scatter_of(const fitter *self, double misfit) {
    if (self->run->solution->problem->measured->deviations)
        return 1;
    return self->rows > self->count ? misfit / sqrt((double)(self->rows - self->count)) : INFINITY;
}

/* The gain, in deviations of the measurements, is also the distance from the minimum, in standard errors. */
static bool is_settled(const fitter *self, const linear_model *now) {
    return now->gain <=
           noise_ratio * self->run->options.tolerance * now->size + 0.02 * now->misfit / sqrt((double)self->rows);
}

static bool minimise(fitter *self, linear_model *now) {
    xg_solution *solution = self->run->solution;
    const double tolerance = self->run->options.tolerance;
    bool moved = try_parameters(self, true, now);
    for (size_t step = 0; moved && step < MAX_STEPS && isfinite(now->misfit) && !self->halted; step++) {
        xgi_trace(self->run, "fit, step %zu: misfit %.6e", step, now->misfit / sqrt((double)self->rows));
        if (!xgi_note_parameters(solution->problem, &solution->path, now->parameters))
            return false;
        const bool is_rough = now->tolerance > tolerance, was_settled = is_settled(self, now);
        const double gain = now->gain;
        if (!is_rough && gain <= tolerance * now->size)
            break;
        self->tolerance = gain < noise_ratio * self->tolerance * now->size ? tolerance : self->tolerance;
        if (!search_line(self, was_settled ? 1 : MAX_HALVINGS, now, &moved))
            return false;
        /* A rough solve may have found a misfit that no accurate one matches. */
        if (!moved && is_rough && !self->halted) {
            self->tolerance = tolerance;
            const double *parameters = now->parameters;
            moved = model_new(self, now) && memcpy(now->parameters, parameters, self->count * sizeof *parameters) &&
                    try_parameters(self, false, now);
        }
        moved &= is_rough || !was_settled || now->gain < gain / 2;
    }
    return xgi_usable(solution->problem);
}

static void report(const fitter *self, const linear_model *model) {
    xg_solution *solution = self->run->solution;
    xg_problem *problem = solution->problem;
    const double freedom = (double)self->rows - (double)self->count, noise = solution->estimate * model->size;
    solution->misfit = model->misfit / sqrt((double)self->rows);
    for (size_t k = 0; k < self->count; k++) {
        const double left = xgi_factor_independent_norm(&model->factor, self->count, k);
        const bool determined =
            left > fmax(least_independence, 10 * solution->estimate) * xgi_factor_column_norm(&model->factor, k) &&
            left * xgi_parameter_scale(&problem->parameters[k], model->parameters[k]) > noise;
        problem->parameters[k].error =
            determined ? hypot(scatter_of(self, model->misfit), noise + model->gain) / left : INFINITY;
        if (!determined && solution->stop == XG_CONVERGED)
            xgi_warn(problem, "the measurements do not determine the parameter \"%s\"", problem->parameters[k].name);
    }
    if (solution->stop != XG_CONVERGED)
        return;
    for (size_t k = 0; k < self->count; k++)
        if (isinf(problem->parameters[k].error) && isfinite(scatter_of(self, model->misfit)))
            solution->stop = XG_NOT_UNIQUE;
    if (self->rows < self->count)
        solution->stop = XG_NOT_UNIQUE;
    if (solution->stop == XG_CONVERGED && !is_settled(self, model)) {
        solution->stop = XG_STALLED;
        xgi_warn(problem, "the fit has not reached a minimum of the misfit; try other starts, or ranges");
    }
    if (problem->measured->deviations && freedom > 0 &&
        model->misfit * model->misfit > freedom + 6 * sqrt(2 * freedom) + 12)
        xgi_warn(problem,
                 "the measurements are missed by %.3g deviations: the model, the deviations or the minimum is wrong, "
                 "and the standard errors are too small",
                 solution->misfit);
}

static bool check_problem(const xgi_run_record *run) {
    const xg_problem *problem = run->solution->problem;
    if (run->options.method != XG_ADAPTIVE)
        return XGI_FAIL(problem->error, "xg_solve: the published method takes no measurements");
    for (size_t e = 0; e < problem->enrichment_count; e++)
        if (xgi_enrichment_has(problem, e, SIZE_MAX))
            return XGI_FAIL(problem->error, "xg_solve: with measurements, no enrichment may have a parameter");
    return true;
}

bool xgi_fit_measurements(xgi_arena *arena, xgi_run_record *run) {
    xg_solution *solution = run->solution;
    const xg_problem *problem = solution->problem;
    fitter self = {arena, run, problem->parameter_count, .tolerance = fmax(run->options.tolerance, rough_tolerance)};
    for (size_t t = 0; t < problem->measured_count; t++)
        self.rows += problem->measured[t].count;
    linear_model now, last;
    if (!check_problem(run) || !model_new(&self, &now) || !model_new(&self, &last))
        return false;
    for (size_t k = 0; k < self.count; k++)
        now.parameters[k] = xgi_cut_to_range(&problem->parameters[k], problem->parameters[k].start);
    if (self.count > 0 && !minimise(&self, &now))
        return false;
    last.parameters = now.parameters;
    self.tolerance = run->options.tolerance;
    if (!solve_at(run, &last) || (isfinite(last.misfit) && !find_step(&self, &last)))
        return false;
    if (isfinite(last.misfit))
        report(&self, &last);
    return xgi_usable(problem);
}
