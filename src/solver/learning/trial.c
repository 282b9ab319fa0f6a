#include "solver/learning/trial.h"

#include "solver/adapt/lift.h"
#include "solver/patches.h"

xgi_run_record xgi_trial_new(const xgi_run_record *run, double tolerance) {
    xgi_run_record trial = *run;
    trial.options.tolerance = tolerance;
    trial.options.progress = NULL;
    trial.options.trace = NULL;
    trial.solution = xgi_solution_new(run->solution->problem, run->options.threads);
    return trial;
}

const xgi_analysis *xgi_run_trial(xgi_arena *arena, xgi_run_record *trial) {
    xg_problem *problem = trial->solution->problem;
    arena->error = problem->error;
    const xgi_system *system = xgi_system_new(arena, problem, "xg_solve");
    system = system ? xgi_lift_start(arena, system) : NULL;
    const xgi_analysis *analysis = system ? xgi_analyse(arena, system) : NULL;
    return analysis && xgi_solve_on_patches(arena, trial, analysis) ? analysis : NULL;
}
