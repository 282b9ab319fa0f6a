/* The Galerkin loop on patches. Each stage solves on the present space, measures the residual, and enlarges the space
 * where that is large. */
#include "solver/patches.h"

#include "pde/system/well_posedness.h"
#include "solver/adapt/guess.h"
#include "solver/adapt/marking.h"
#include "solver/adapt/stopping.h"
#include "solver/solution/piecewise.h"
#include "solver/solution/states.h"

#include <omp.h>

/* The first stage may run this many seconds whatever the limit, so that there is a solution to return. */
static const double grace = 1;

/* A doubt about the stability is put to the test once the estimate is within this factor of the tolerance. */
static const double trial_margin = 100;

/* A residual above the first leaves any parameter uncertain. One that is uncertain below the second stays so. */
static const double poor_fit = 1e-3, good_fit = 1e-8;

/* The corners are first compared with the iterate at this estimate, and again each time that it has gained the second
 * factor. Within the third factor of the tolerance it is cheaper to go on with the modes at hand. */
static const double first_review = 2e-2, review_gain = 1e3, last_stretch = 100;

typedef struct {
    xgi_run_record *run;
    xgi_space *space;
    xgi_model *model;
    bool open_edge; /* whether an edge lacks a condition */
    xgi_approximant now, before;
    xgi_milestone milestone;
    xgi_stability stability;
    bool is_tried;   /* whether the space of the softest function has grown since the stability was last in doubt */
    double estimate; /* of `now` */
    const xgi_corner_state *states; /* at which the modes were derived */
    double next_review;             /* the estimate at which those are next compared with the iterate */
    bool are_modes_stale;
    /* Of the best stage, which is the solution. */
    xgi_place worst_place;
    size_t worst_term;
    double residual, amplification;
    bool is_lost;
} patch_loop;

static const xg_expr *list_given(xg_problem *problem, const xgi_pieces *pieces) {
    xg_expr *given = XGI_NEW(&problem->arena, xg_expr, xgi_given_count(pieces) * pieces->field_count), *next = given;
    for (const xgi_source *source = pieces->sources; given && source < pieces->sources + pieces->source_count; source++)
        for (size_t c = 0; source->kind == XGI_EXPRESSION_SOURCE && c < source->columns; c++)
            for (size_t j = 0; j < pieces->field_count; j++)
                *next++ = xgi_is_zero(source->fields[j]) ? xg_const(0) : xgi_flat_entry(source->fields[j], c);
    return given;
}

/* The rows are linear in the change of a parameter, so a difference gives the derivative exactly. */
static bool publish_responses(const patch_loop *self, xgi_pieces pieces) {
    const xg_solution *solution = self->run->solution;
    xg_problem *problem = solution->problem;
    xg_expr *next = self->run->responses =
        XGI_NEW(&problem->arena, xg_expr, problem->parameter_count * pieces.field_count);
    for (size_t k = 0; next && k < problem->parameter_count; k++) {
        pieces.functions = self->now.shifted[k].functions;
        xgi_piecewise *shifted = xgi_piecewise_new(problem, &pieces);
        if (!shifted || !xgi_piecewise_fields(shifted, problem, solution->given, false, next))
            return false;
        for (size_t j = 0; j < pieces.field_count; j++, next++)
            *next = xg_scale(1 / self->now.shifted[k].changes[k], xg_sub(*next, solution->fields[j]));
    }
    return next != NULL;
}

static bool publish(patch_loop *self) {
    xg_solution *solution = self->run->solution;
    xg_problem *problem = solution->problem;
    const xgi_measurement *found = &self->now.measurement;
    double *errors = XGI_NEW(&self->now.arena, double, self->space->count);
    for (size_t k = 0; errors && k < self->space->count; k++)
        errors[k] = found->patches[k].error / (found->size > 0 ? found->size : 1);
    const xgi_catalogue *catalogue = self->model->catalogue;
    const xgi_pieces pieces = {self->space->partition,
                               problem->field_count,
                               self->space->count,
                               catalogue->source_count,
                               catalogue->sources,
                               self->now.iterate.functions,
                               errors};
    for (size_t k = 0; k < problem->parameter_count; k++) {
        solution->parameters[k] = problem->parameters[k].start + self->now.iterate.changes[k];
        if (!problem->parameters[k].sharp)
            problem->parameters[k].error = xgi_parameter_error(self->model, &self->now, k);
    }
    solution->estimate = self->estimate;
    if (!solution->piecewise)
        xgi_solution_note_corners(solution, self->model->form->analysis, true);
    const xg_expr *given = errors ? list_given(problem, &pieces) : NULL;
    return given && xgi_solution_set_pieces(solution, &pieces, given) &&
           (!self->now.shifted || publish_responses(self, pieces));
}

/* The best stage is the solution, or the last within the tolerance. For nested spaces, the energy of a correction is
 * the fall of the squared error. */
static bool record_stage(patch_loop *self) {
    xg_solution *solution = self->run->solution;
    const xgi_measurement *found = &self->now.measurement;
    const bool first = solution->stage_count == 0;
    const double earlier = first ? 1 : solution->estimate;
    self->estimate = xgi_error_bound(self->model, &self->now);
    const bool better = first || self->estimate <= fmax(earlier, self->run->options.tolerance);
    if (better && !publish(self))
        return false;
    if (better || !solution->piecewise) {
        self->worst_place =
            xgi_patch_place(self->space, &self->space->patches[found->worst_patch], (double[]){0.5, 0.5, 0.5});
        self->worst_term = found->worst_term;
        self->residual = found->largest / found->size;
        self->amplification = self->now.sensitivity.amplification;
        self->is_lost = xgi_is_lost(&self->now);
    }
    xgi_trace(self->run,
              "stage %zu: %zu patches, %zu columns, %zu fit%s; residual %.1e on the worst patch and %.1e in all, "
              "amplification %.1e with roughness %.2f, pollution %.1e, estimate %.1e",
              solution->stage_count + 1, self->space->count, self->now.size.columns, self->now.steps,
              self->now.steps == 1 ? "" : "s", found->largest / found->size, found->norm / found->size,
              self->now.sensitivity.amplification, self->now.sensitivity.roughness,
              self->now.sensitivity.pollution / found->size, self->estimate);
    if (self->now.path.is_open)
        xgi_trace(self->run, "  continuation has reached t = %.3g", self->now.path.reached);
    const xg_stage stage = {.width = self->run->options.patch_neurons * self->space->count,
                            .columns = self->now.size.columns,
                            .rows = self->now.size.rows,
                            .eta = sqrt(fmax(0, earlier * earlier - self->estimate * self->estimate))};
    return xgi_note_stage(self->run, stage, solution->parameters);
}

static bool has_undetermined(const patch_loop *self) {
    const xgi_measurement *found = &self->now.measurement;
    bool any = false;
    for (size_t k = 0; k < self->run->solution->problem->parameter_count; k++)
        any |= self->now.sensitivity.undetermined[k];
    return any && found->largest <= good_fit * found->size;
}

/* Sets the reason, and returns whether there is one. */
static bool should_stop(patch_loop *self, bool cancelled) {
    const xg_options *options = &self->run->options;
    xg_solution *solution = self->run->solution;
    const xgi_measurement *found = &self->now.measurement;
    self->stability = xgi_judge_stability(self->model->form->system, &self->now, self->is_tried ? &self->before : NULL);
    const bool fits = found->largest <= fmax(options->tolerance, 1e-12) * found->size;
    const bool stalled = xgi_has_stalled(&self->milestone, self->model, self->estimate, &self->now);
    if ((self->stability == XGI_SINGULAR || self->open_edge || has_undetermined(self)) && fits)
        solution->stop = XG_NOT_UNIQUE;
    else if (self->estimate <= options->tolerance && self->stability == XGI_STABLE)
        solution->stop = XG_CONVERGED;
    else if (cancelled)
        solution->stop = XG_CANCELLED;
    else if (omp_get_wtime() > self->run->deadline)
        solution->stop = XG_TIME_LIMIT;
    else if (stalled &&
             (self->stability != XGI_IN_DOUBT || self->milestone.is_hopeless || self->milestone.stages_since > 5))
        solution->stop = XG_STALLED;
    else if (solution->stage_count >= options->max_stages)
        solution->stop = XG_STAGE_LIMIT;
    else
        return false;
    return true;
}

static bool refine(patch_loop *self, bool *grown) {
    const xgi_measurement *found = &self->now.measurement;
    const double tolerance = self->run->options.tolerance;
    double *excesses = XGI_NEW(&self->now.arena, double, self->space->count);
    if (!excesses)
        return false;
    xgi_find_excesses(self->model, &self->now, tolerance, excesses);
    const bool on_trial = self->stability == XGI_IN_DOUBT &&
                          (self->estimate <= trial_margin * tolerance || found->largest < 1e-12 * found->size);
    self->is_tried = on_trial || (self->is_tried && self->stability == XGI_STABLE);
    xgi_refinement done;
    if (!xgi_refine_space(self->space, self->model, found,
                          self->before.iterate.functions ? &self->before.measurement : NULL, excesses,
                          on_trial ? self->now.sensitivity.strains : NULL, &done))
        return false;
    xgi_trace(self->run, "  %zu patches get a higher degree, and %zu are cut%s", done.raised, done.split,
              on_trial ? ", also to test the stability" : "");
    *grown = done.raised + done.split > 0 || self->now.remaining > tolerance * found->size;
    xgi_arena_clear(&self->before.arena);
    self->before = self->now;
    self->now = (xgi_approximant){.arena.error = self->before.arena.error};
    return true;
}

static void note_halt(const xgi_team *team, xg_solution *solution) {
    solution->stop = team->was_interrupted ? XG_CANCELLED : team->halted ? XG_TIME_LIMIT : XG_COLUMN_LIMIT;
}

/* Whether the iterate, if it is the solution, has exponents that differ from the modes' by more than its error. */
static bool review_corners(patch_loop *self) {
    const xg_solution *solution = self->run->solution;
    const double estimate = self->estimate, tolerance = self->run->options.tolerance;
    if (self->model->form->system->linear || self->run->options.manual_enrichment || estimate > self->next_review ||
        estimate != solution->estimate || estimate < last_stretch * tolerance)
        return false;
    const double shift = xgi_follow_corners(solution) ? xgi_exponent_shift(solution->problem, self->states) : 0;
    self->next_review = shift > 0 ? estimate / review_gain : 0;
    self->are_modes_stale = shift > estimate;
    if (self->are_modes_stale)
        xgi_trace(self->run, "  exponents have moved by %.1e; deriving the corner modes again", shift);
    return self->are_modes_stale;
}

static bool run_stages(patch_loop *self) {
    const xg_options *options = &self->run->options;
    xg_solution *solution = self->run->solution;
    for (bool grown = true; grown;) {
        const bool first = !self->before.iterate.functions;
        const xgi_newton_start start = {first ? NULL : &self->before,
                                        first ? SIZE_MAX : 3 * options->max_columns * options->max_columns};
        bool too_large = false;
        if (!xgi_solve_on_space(self->model, &start, &self->now, &too_large)) {
            note_halt(self->model->team, solution);
            return xgi_usable(solution->problem);
        }
        self->model->team->deadline = self->run->deadline;
        if (!record_stage(self))
            return false;
        if (should_stop(self, xgi_show_stage(self->run)) || review_corners(self))
            return true;
        if (!refine(self, &grown))
            return false;
    }
    solution->stop = XG_STALLED;
    return true;
}

/* A large residual leaves any parameter uncertain, and is then the cause. */
static void warn_of_parameters(const patch_loop *self) {
    xg_problem *problem = self->run->solution->problem;
    const xgi_sensitivity *last =
        self->now.sensitivity.undetermined ? &self->now.sensitivity : &self->before.sensitivity;
    for (size_t k = 0; k < problem->parameter_count; k++)
        if (last->undetermined[k] && (isinf(last->amplification) || !(self->residual > poor_fit)))
            xgi_warn_of_parameter(problem, k);
}

static void explain_plateau(const patch_loop *self) {
    const xg_solution *solution = self->run->solution;
    const xgi_analysis *analysis = self->model->form->analysis;
    const double amplification = fmax(self->amplification, self->now.sensitivity.amplification);
    if (self->is_lost && solution->stop != XG_NOT_UNIQUE)
        xgi_warn_of_iteration(solution->problem);
    else if (solution->stop == XG_NOT_UNIQUE || amplification > 1e6 * xgi_usual_amplification(analysis->system))
        xgi_warn_of_null_function(solution->problem, 1 / amplification);
    else if (solution->estimate < (self->residual < 1e-11 ? poor_fit : 1e-10))
        xgi_warn_of_rounding(solution->problem, self->run->options.tolerance, solution->estimate);
    else if (self->milestone.columns > 0)
        xgi_warn_of_residual(analysis, self->worst_term, &self->worst_place, self->residual);
}

static bool explain_stop(const patch_loop *self, const xgi_system *system) {
    const xg_solution *solution = self->run->solution;
    xg_problem *problem = solution->problem;
    const size_t before = problem->warning_count;
    if (solution->stop == XG_TIME_LIMIT && solution->stage_count == 0)
        xgi_warn_of_no_stage(problem, self->space->count,
                             xgi_wavenumber(system) * problem->domain->diameter / (2 * M_PI));
    if (solution->stop == XG_CONVERGED || !(self->now.sensitivity.undetermined || self->before.iterate.functions))
        return xgi_usable(problem);
    if (!xgi_check_balance(system))
        return false;
    if (solution->stop != XG_CANCELLED)
        warn_of_parameters(self);
    const bool is_explained = problem->warning_count > before || self->open_edge;
    if (solution->stop != XG_CANCELLED && !is_explained && problem->parameter_count == 0 && self->residual > 1e-9 &&
        self->milestone.stages_since > 0)
        xgi_warn_of_crowded_edge(system);
    if (!is_explained &&
        (solution->stop == XG_NOT_UNIQUE || solution->stop == XG_STALLED || solution->stop == XG_COLUMN_LIMIT))
        explain_plateau(self);
    return xgi_usable(problem);
}

static bool check_problem(xgi_arena *arena, const xgi_system *system, bool *open_edge) {
    const xgi_domain *domain = system->problem->domain;
    xgi_mesh mesh;
    return xgi_mesh_cover(arena, domain, XGI_INSIDE, domain->diameter / 4, NULL, &mesh) &&
           xgi_check_coefficients(system, &mesh) && xgi_warn_of_open_edge(system, open_edge);
}

static bool prepare(xgi_arena *arena, patch_loop *self, const xgi_analysis *analysis, xgi_team *team) {
    const xg_options *options = &self->run->options;
    const xgi_form *form = xgi_form_new(arena, analysis, XGI_LOCAL_NORMS);
    if (!form || !check_problem(arena, analysis->system, &self->open_edge))
        return false;
    xgi_catalogue_options wanted = {options->tolerance, !options->manual_enrichment, options->patch_neurons,
                                    options->seed, NULL};
    const xgi_catalogue *catalogue = xgi_catalogue_new(arena, form, team, &wanted);
    self->space = catalogue ? xgi_space_new(arena, form->problem, catalogue->inner_count, catalogue->foci) : NULL;
    if (!self->space || !xgi_start_space(self->space, form, team, options->tolerance) ||
        !xgi_follow_guess(arena, self->space, form->system, &wanted) ||
        (wanted.guess && !(catalogue = xgi_catalogue_new(arena, form, team, &wanted))))
        return false;
    xgi_trace(self->run, "start: %zu patches of degree %zu, and %zu sources of functions", self->space->count,
              self->space->patches->degree, catalogue->source_count);
    return (self->model = xgi_model_new(arena, form, catalogue, self->space, team, options->tolerance)) != NULL;
}

/* Makes the solution the first iterate of a new loop, and analyses the corners there. NULL on failure. */
static const xgi_analysis *start_again(xgi_arena *arena, patch_loop *self) {
    const xg_solution *solution = self->run->solution;
    xg_problem *problem = solution->problem;
    for (xgi_unknown *one = problem->unknowns; one < problem->unknowns + problem->unknown_count; one++) {
        one->saved = xg_vector(one->field_count, solution->fields + one->first_field);
        one->has_saved = true;
    }
    problem->piecewise_guess = true;
    self->states = problem->corner_states;
    self->milestone = (xgi_milestone){.estimate = INFINITY};
    self->are_modes_stale = self->is_tried = false;
    xgi_arena_clear(&self->now.arena);
    xgi_arena_clear(&self->before.arena);
    self->now = self->before = (xgi_approximant){.arena.error = arena->error};
    return xgi_analyse(arena, self->model->form->system);
}

bool xgi_solve_on_patches(xgi_arena *arena, xgi_run_record *run, const xgi_analysis *analysis) {
    xg_solution *solution = run->solution;
    xg_problem *problem = solution->problem;
    patch_loop self = {.run = run,
                       .now.arena.error = arena->error,
                       .before.arena.error = arena->error,
                       .milestone.estimate = INFINITY,
                       .next_review = first_review};
    xgi_team *team = xgi_team_new(arena, run->options.threads);
    if (!team)
        return false;
    team->deadline = fmax(run->deadline, run->start + grace);
    team->interrupted = run->options.interrupt;
    team->context = run->options.context;
    solution->estimate = solution->stage_count > 0 ? solution->estimate : 1;
    for (size_t k = 0; solution->stage_count == 0 && k < problem->parameter_count; k++)
        solution->parameters[k] = problem->parameters[k].start;
    bool prepared =
        xgi_note_parameters(problem, &solution->path, solution->parameters) && prepare(arena, &self, analysis, team);
    note_halt(team, solution);
    while (prepared && run_stages(&self) && self.are_modes_stale) {
        prepared = (analysis = start_again(arena, &self)) && prepare(arena, &self, analysis, team);
        note_halt(team, solution);
    }
    const bool done = xgi_usable(problem) && (!prepared || explain_stop(&self, analysis->system));
    xgi_arena_clear(&self.now.arena);
    xgi_arena_clear(&self.before.arena);
    return done;
}
