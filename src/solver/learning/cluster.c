#include "solver/learning/cluster.h"

#include <math.h>

double xgi_cluster_distance(const xgi_cluster *self, const double *a, const double *b) {
    double length = 0;
    for (size_t k = 0; k < self->count; k++)
        length = hypot(length, a[k] - (b ? b[k] : 0));
    return length;
}

double *xgi_propose_step(const xgi_cluster *self, double *from, double factor, const double *direction) {
    const xgi_parameter *parameters = self->system->problem->parameters;
    double *to = from + self->count;
    for (size_t k = 0; k < self->count; k++)
        to[k] = xgi_cut_to_range(&parameters[k], from[k] + factor * direction[k]);
    return to;
}

static bool make_patch(const xgi_cluster *self, size_t vertex, xgi_corner_patch *patch) {
    const xg_problem *problem = self->system->problem;
    bool *chosen = XGI_NEW(self->arena, bool, problem->enrichment_count);
    for (size_t e = 0; chosen && e < problem->enrichment_count; e++)
        chosen[e] = self->has_enrichment[e] && problem->enrichments[e].corner == vertex;
    return chosen && xgi_patch_new(self->arena, self->system, vertex, chosen, patch);
}

/* Singular data force exponents of their own, which only the whole problem knows. */
static bool data_prevail(const xgi_cluster *self, size_t vertex, double degree) {
    const double forced = xgi_data_degree(self->system, vertex);
    return forced < degree + 1 && fabs(forced - degree) > 0.01;
}

/* Whether the parameters make a mode at every corner where the cluster has a function. */
static bool holds_everywhere(const xgi_cluster *self, const xgi_lesson *lesson) {
    const xg_problem *problem = self->system->problem;
    const double *found = xgi_lesson_result(self, lesson);
    double allowed = XGI_ZERO_LOSS;
    for (size_t k = 0; k < self->count; k++)
        allowed = isfinite(lesson->errors[k]) ? fmax(allowed, 10 * lesson->errors[k]) : allowed;
    for (size_t vertex = 0; vertex < problem->domain->vertex_count; vertex++) {
        bool present = false;
        for (size_t e = 0; e < problem->enrichment_count; e++)
            present |= self->has_enrichment[e] && problem->enrichments[e].corner == vertex;
        xgi_corner_patch patch;
        double loss = 0;
        if (present && vertex != self->vertex &&
            !(make_patch(self, vertex, &patch) && xgi_patch_fill(&patch, XGI_TINY_PATCH, found) &&
              xgi_patch_loss(&patch, problem->error, &loss, NULL, NULL)))
            return false;
        if (present && (loss > allowed || data_prevail(self, vertex, lesson->degree)))
            return false;
    }
    return true;
}

void xgi_freeze_parameter(xg_problem *problem, size_t index, double value) {
    xgi_parameter *parameter = &problem->parameters[index];
    parameter->start = value;
    parameter->sharp = true;
    for (size_t e = 0; e < problem->enrichment_count; e++)
        for (size_t j = 0; j < problem->field_count; j++) {
            xg_expr *field = &problem->enrichments[e].fields[j];
            *field = xgi_substitute(*field, 1, &parameter->leaf, (xg_expr[]){xg_const(value)});
        }
}

static bool adopt(const xgi_run_record *run, const xgi_cluster *self, const xgi_lesson *lesson) {
    xg_problem *problem = self->system->problem;
    for (size_t k = 0; k < self->count; k++) {
        if (!self->has_parameter[k] || isnan(lesson->errors[k]))
            continue;
        xgi_freeze_parameter(problem, k, xgi_lesson_result(self, lesson)[k]);
        problem->parameters[k].error = lesson->errors[k];
        problem->parameters[k].by_corner = !run->options.joint_learning;
    }
    for (size_t step = 0; step < lesson->steps; step++)
        if (!xgi_note_parameters(problem, &run->solution->path, lesson->path + step * self->count))
            return false;
    return xgi_usable(problem);
}

static void gather(xgi_cluster *self, size_t parameter) {
    const xg_problem *problem = self->system->problem;
    self->has_parameter[parameter] = true;
    for (size_t e = 0; e < problem->enrichment_count; e++) {
        if (self->has_enrichment[e] || !xgi_enrichment_has(problem, e, parameter))
            continue;
        self->has_enrichment[e] = true;
        for (size_t k = 0; k < self->count; k++)
            if (!self->has_parameter[k] && xgi_enrichment_has(problem, e, k))
                gather(self, k);
    }
}

static bool learn_cluster(xgi_arena *arena, const xgi_run_record *run, const xgi_system *system, size_t parameter) {
    const xg_problem *problem = system->problem;
    double *start = XGI_NEW(arena, double, problem->parameter_count);
    xgi_cluster self = {.vertex = XGI_NO_CORNER,
                        .arena = arena,
                        .system = system,
                        .count = problem->parameter_count,
                        .start = start,
                        .has_parameter = XGI_NEW(arena, bool, problem->parameter_count),
                        .has_enrichment = XGI_NEW(arena, bool, problem->enrichment_count)};
    if (!start || !self.has_parameter || !self.has_enrichment)
        return false;
    gather(&self, parameter);
    for (size_t k = 0; k < self.count; k++) {
        if (k < parameter && self.has_parameter[k])
            return true; /* it has had its turn */
        start[k] = problem->parameters[k].start;
    }
    for (size_t e = 0; e < problem->enrichment_count; e++)
        if (self.has_enrichment[e] && problem->enrichments[e].corner < self.vertex)
            self.vertex = problem->enrichments[e].corner;
    xgi_lesson lesson = {0};
    if (self.vertex != XGI_NO_CORNER && make_patch(&self, self.vertex, &self.patch) &&
        (run->options.joint_learning ? xgi_learn_jointly(run, &self, &lesson) : xgi_learn_at_corner(&self, &lesson)) &&
        lesson.steps > 0 && holds_everywhere(&self, &lesson))
        return adopt(run, &self, &lesson);
    return xgi_usable(problem);
}

/* The exponents of an operator with unknown coefficients are unknown too. */
static bool equations_have_parameters(const xgi_system *system) {
    for (size_t i = 0; i < system->equation_count; i++)
        for (size_t k = 0; k < system->equations[i].linearised.count; k++)
            if (system->equations[i].linearised.entries[k].jet.field >= system->problem->field_count)
                return true;
    return false;
}

bool xgi_learn_exponents(const xgi_run_record *run, const xgi_system *system) {
    bool done = true;
    for (size_t k = 0; done && k < system->problem->parameter_count && !equations_have_parameters(system); k++) {
        xgi_arena scratch = {.error = system->problem->error};
        done = learn_cluster(&scratch, run, system, k);
        xgi_arena_clear(&scratch);
    }
    return done;
}
