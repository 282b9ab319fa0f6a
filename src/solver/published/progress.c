/* A long run: how far it is, when it is cut short, and how it goes on. */
#include "solver/published/published.h"

#include <math.h>
#include <omp.h>
#include <string.h>

static const double seconds_between_reports = 10;

/* The seconds of the epochs to come. The products grow as the square of the width, and the rest as the width. */
static double time_left(const xgi_published *self, size_t epochs, double products, double rest) {
    const xg_options *options = &self->solver->run->options;
    double left = (double)(options->epochs - epochs) * (products + rest);
    double columns = (double)self->trial.members[self->trial.count - 1].block->columns;
    for (size_t stage = self->solver->run->solution->stage_count + 1; stage < options->max_stages; stage++) {
        columns *= options->width_growth;
        products *= options->width_growth * options->width_growth;
        rest *= options->width_growth;
        if (columns > (double)options->max_columns)
            break;
        left += (double)options->epochs * (products + rest);
    }
    return fmin(left, self->solver->run->deadline - omp_get_wtime());
}

bool xgi_keep_pace(xgi_published *self, const xgi_training *state, double eta, double product_seconds, xgi_pace pace) {
    const xgi_run_record *run = self->solver->run;
    const double now = omp_get_wtime(), count = (double)(state->epochs - pace.first_epoch) + 1;
    if (count > 2 && now > fmax(self->last_report, run->start) + seconds_between_reports) {
        const double products = (product_seconds - pace.product_seconds) / count;
        xgi_trace(run, "stage %zu, epoch %zu of %zu: eta %.3e; about %.0f s left to the last stage",
                  run->solution->stage_count + 1, state->epochs, run->options.epochs,
                  xgi_relative_norm(self->solver, eta),
                  time_left(self, state->epochs, products, (now - pace.start) / count - products));
        self->last_report = now;
    }
    self->cancelled = run->options.interrupt && run->options.interrupt(run->options.context);
    self->cut_short = self->cancelled || now >= run->deadline;
    return !self->cut_short;
}

bool xgi_resume_training(xgi_published *self) {
    const xg_solution *saved = self->solver->run->options.resume;
    xg_solution *solution = self->solver->run->solution;
    xg_problem *problem = solution->problem;
    if (!saved || saved->training_count == 0)
        return true;
    if (!xgi_is_like(saved, problem) || saved->problem->parameter_count != problem->parameter_count)
        return XGI_FAIL(problem->error, "xg_solve: the solution to resume has another domain, unknowns or parameters");
    for (size_t k = 0; k < saved->path.steps; k++)
        if (!xgi_note_parameters(problem, &solution->path, saved->path.values + k * problem->parameter_count))
            return false;
    return true;
}

xgi_training *xgi_stage_training(xgi_published *self, bool *is_last) {
    xg_solution *solution = self->solver->run->solution;
    const xg_solution *saved = self->solver->run->options.resume;
    const size_t stage = solution->training_count, known = saved ? saved->training_count : 0;
    xgi_training fresh = {0};
    for (size_t m = self->first_trained; m < self->trial.count; m++)
        fresh.count += self->trial.members[m].block->value_count;
    if (stage < known && saved->training[stage].count != fresh.count) {
        xgi_error_set(solution->problem->error,
                      "xg_solve: stage %zu of the solution to resume trained %zu values, but these options give %zu",
                      stage + 1, saved->training[stage].count, fresh.count);
        return NULL;
    }
    *is_last = stage + 1 >= known;
    return xgi_add_training(solution, stage < known ? &saved->training[stage] : &fresh);
}
