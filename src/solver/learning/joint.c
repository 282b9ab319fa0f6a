/* The joint objective, by turns outside and inside a sector about the corner. First the problem is solved on patches,
 * with no derived modes at that corner. The sector then holds only the family and the corner's other terms, so that
 * nothing can stand in for the family, and the exponent minimises its residual and its jump from that solution. While
 * the exponent is less certain than the tolerance, the solve is repeated more finely, with the family as learned.
 *
 * Which mode the family is to replace is not known. Each of a few is left out in turn, and the result that lies nearest
 * to the start wins. The descent never sees the exponent of the one that is left out. */
#include "solver/learning/corner_fit.h"
#include "solver/learning/trial.h"

#include <omp.h>
#include <string.h>

enum { MAX_STEPS = 40, MAX_HALVINGS = 6, CANDIDATES = 4, RADII = 7, PASSES = 3, STAGES_PER_PASS = 5 };

/* An error is this many times its first-order estimate, which holds only while that is small. */
static const double safety = 10, largest_error = 1e-2;
static const double longest_step = 0.5, radius_ratio = 32;

typedef struct {
    xgi_cluster *cluster;
    xgi_corner_fit *fit;
    double goal, deadline, *step, *direction;
} learner;

static double worst_error(const xgi_cluster *cluster, const xgi_lesson *lesson) {
    double worst = lesson->steps > 0 ? 0 : INFINITY;
    for (size_t k = 0; lesson->steps > 0 && k < cluster->count; k++)
        if (cluster->has_parameter[k])
            worst = isnan(lesson->errors[k]) ? INFINITY : fmax(worst, lesson->errors[k]);
    return worst;
}

/* A copy with room for one more descent; of the start, if the lesson is empty. */
static bool branch(const xgi_cluster *cluster, const xgi_lesson *from, xgi_lesson *to) {
    const size_t steps = from->steps > 0 ? from->steps : 1;
    *to = (xgi_lesson){steps, XGI_NEW(cluster->arena, double, (steps + MAX_STEPS + 1) * cluster->count),
                       XGI_NEW(cluster->arena, double, cluster->count), 0};
    if (to->path)
        memcpy(to->path, from->steps > 0 ? from->path : cluster->start, steps * cluster->count * sizeof(double));
    return to->path && to->errors;
}

static bool descend(const learner *self, xgi_lesson *run) {
    xgi_cluster *cluster = self->cluster;
    double residual, trial;
    if (!xgi_corner_fit_measure(self->fit, xgi_lesson_result(cluster, run), &residual, self->step, run->errors))
        return false;
    for (size_t steps = 0; steps < MAX_STEPS && isfinite(residual) && omp_get_wtime() < self->deadline;
         steps++, run->steps++) {
        const double length = xgi_cluster_distance(cluster, self->step, NULL);
        if (!(length > 1e-3 * fmin(worst_error(cluster, run), largest_error)))
            break;
        memcpy(self->direction, self->step, cluster->count * sizeof(double));
        trial = residual;
        for (int k = 0; k < MAX_HALVINGS && !(trial < residual); k++) {
            const double factor = ldexp(fmin(1, longest_step / length), -k);
            if (!xgi_corner_fit_measure(
                    self->fit, xgi_propose_step(cluster, xgi_lesson_result(cluster, run), factor, self->direction),
                    &trial, self->step, run->errors))
                return false;
        }
        if (!(trial < residual))
            break;
        residual = trial;
    }
    const double *found = xgi_lesson_result(cluster, run);
    if (!xgi_corner_fit_measure(self->fit, found, &residual, self->step, run->errors))
        return false;
    run->degree = xgi_patch_fill(&cluster->patch, XGI_WIDE_PATCH, found) ? cluster->patch.degree : NAN;
    for (size_t k = 0; k < cluster->count; k++)
        run->errors[k] = run->degree > 1e-3 ? safety * run->errors[k] + 1e-14 * fmax(1, fabs(found[k])) : INFINITY;
    return true;
}

/* A family of pure powers meets lower-order terms, variable coefficients and curved walls only as the sector shrinks.
 */
static bool learn_without(const learner *self, double radius, const xgi_mode *absent, const xgi_lesson *from,
                          xgi_lesson *best) {
    *best = (xgi_lesson){0};
    for (size_t k = 0; k < RADII && worst_error(self->cluster, best) > self->goal; k++, radius /= radius_ratio) {
        xgi_lesson run;
        if (!branch(self->cluster, k > 0 ? best : from, &run) || !xgi_corner_fit_choose(self->fit, radius, absent) ||
            !descend(self, &run))
            return false;
        if (k > 0 && !(worst_error(self->cluster, &run) < 0.7 * worst_error(self->cluster, best)))
            break;
        *best = run;
    }
    return true;
}

/* The mode that is nearest in degree among those not yet tried, or NULL. */
static const xgi_mode *next_candidate(const xgi_local_terms *terms, double degree, size_t count,
                                      const xgi_mode *const *tried) {
    const xgi_mode *nearest = NULL;
    for (const xgi_mode *mode = terms->modes; mode < terms->modes + terms->mode_count; mode++) {
        bool is_new = mode->real > 0;
        for (size_t k = 0; k < count; k++)
            is_new &= !xgi_same_exponent(mode, tried[k]);
        if (is_new && (!nearest || fabs(mode->real - degree) < fabs(nearest->real - degree)))
            nearest = mode;
    }
    return nearest;
}

/* Improves the lesson, if it can. A mode whose degree is further off than a result cannot give a nearer one. */
static bool learn_on_sector(learner *self, const xgi_sector *sector, double degree, xgi_lesson *lesson) {
    const xgi_cluster *cluster = self->cluster;
    const xgi_lesson from = *lesson;
    const double *origin = from.steps > 0 ? xgi_lesson_result(cluster, &from) : cluster->start;
    const xgi_mode *tried[CANDIDATES];
    double nearest = INFINITY;
    if (!(self->fit = xgi_corner_fit_new(cluster, sector)))
        return false;
    for (size_t k = 0; k < CANDIDATES && (tried[k] = next_candidate(&sector->terms, degree, k, tried)); k++) {
        xgi_lesson run;
        if (fabs(tried[k]->real - degree) > 2 * nearest + 0.1)
            break;
        if (!learn_without(self, sector->radius, tried[k], &from, &run))
            return false;
        const double distance = xgi_cluster_distance(cluster, origin, xgi_lesson_result(cluster, &run));
        const double error = worst_error(cluster, &run), known = worst_error(cluster, lesson);
        if (error < fmin(largest_error, worst_error(cluster, &from)) &&
            (fabs(distance - nearest) < error + known && isfinite(nearest) ? error < known : distance < nearest)) {
            nearest = distance;
            *lesson = run;
        }
    }
    return true;
}

/* Until something is learned, the solve goes without the family; and always without those of other clusters. */
static void prepare_trial(const xgi_cluster *cluster, const xgi_lesson *lesson, xg_problem *problem) {
    for (size_t k = 0; lesson->steps > 0 && k < cluster->count; k++)
        if (cluster->has_parameter[k])
            xgi_freeze_parameter(problem, k, xgi_lesson_result(cluster, lesson)[k]);
    size_t kept = 0;
    for (size_t e = 0; e < problem->enrichment_count; e++)
        if (!xgi_enrichment_has(problem, e, SIZE_MAX))
            problem->enrichments[kept++] = problem->enrichments[e];
    problem->enrichment_count = kept;
    for (size_t k = 0; k < cluster->count; k++)
        problem->parameters[k].sharp = true;
    size_t *manual = XGI_NEW(&problem->arena, size_t, problem->manual_corner_count + 1);
    for (size_t k = 0; manual && k <= problem->manual_corner_count; k++)
        manual[k] = k < problem->manual_corner_count ? problem->manual_corners[k] : cluster->vertex;
    problem->manual_corners = manual;
    problem->manual_corner_count = manual ? problem->manual_corner_count + 1 : 0;
}

/* A pass that fails teaches nothing: the solve itself will report the cause, if it meets it too. Returns whether
 * another pass may follow. */
static bool run_pass(const xgi_run_record *run, learner *self, size_t pass, double degree, xgi_lesson *lesson) {
    const xgi_cluster *cluster = self->cluster;
    xgi_run_record trial = xgi_trial_new(run, pow(1e-3, (double)pass));
    if (!trial.solution)
        return false;
    trial.options.max_stages = pass * STAGES_PER_PASS;
    prepare_trial(cluster, lesson, trial.solution->problem);
    xgi_arena arena = {0};
    const xgi_analysis *analysis = xgi_run_trial(&arena, &trial);
    xgi_sector sector;
    const bool learned = analysis && trial.solution->piecewise && analysis->corners[cluster->vertex].pencil &&
                         xgi_sector_new(&arena, trial.solution, analysis, cluster->vertex, degree, true, &sector) &&
                         learn_on_sector(self, &sector, degree, lesson) && !xgi_was_halted(&trial);
    xgi_trace(run, "joint learning, pass %zu: a solve with the estimate %.1e leaves the exponent uncertain by %.1e",
              pass, trial.solution->estimate, worst_error(cluster, lesson));
    xgi_arena_clear(&arena);
    xg_solution_free(trial.solution);
    return learned;
}

bool xgi_learn_jointly(const xgi_run_record *run, xgi_cluster *cluster, xgi_lesson *lesson) {
    const xg_problem *problem = cluster->system->problem;
    learner self = {cluster,
                    NULL,
                    run->options.tolerance,
                    run->deadline,
                    XGI_NEW(cluster->arena, double, cluster->count),
                    XGI_NEW(cluster->arena, double, cluster->count)};
    bool suits = self.step && self.direction && cluster->system->linear && !run->options.manual_enrichment &&
                 xgi_patch_fill(&cluster->patch, XGI_WIDE_PATCH, cluster->start) && fabs(cluster->patch.degree) < 60;
    for (size_t k = 0; k < problem->manual_corner_count; k++)
        suits &= problem->manual_corners[k] != cluster->vertex;
    const double degree = cluster->patch.degree;
    suits = suits && xgi_data_degree(cluster->system, cluster->vertex) >= degree + 1;
    for (size_t pass = 1; suits && pass <= PASSES && worst_error(cluster, lesson) > self.goal; pass++) {
        const double before = worst_error(cluster, lesson);
        suits = run_pass(run, &self, pass, lesson->steps > 0 ? lesson->degree : degree, lesson) &&
                !(worst_error(cluster, lesson) > before / 10);
    }
    return xgi_usable(problem);
}
