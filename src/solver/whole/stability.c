/* A small residual means a small error only if no function v has a small residual of its own. The stability
 * min |||v||| / rms(v) over the space is found by inverse iteration with the last triangular factor. It is of order one
 * for most problems, small for slender or nearly resonant ones, and for a problem without a unique solution it falls
 * for as long as the space grows. */
#include "solver/whole/solver.h"

#include <cblas.h>

enum { PROBES = 48, ITERATIONS = 2 };

/* The checking point of a group at which the data are largest. */
static xgi_place largest_datum(const xgi_sample *sample) {
    const double *load = xgi_sample_load(sample, 0), *weights = sample->rule.weights;
    size_t best = 0;
    for (size_t p = 1; p < sample->rule.count; p++)
        best = load[p] * load[p] / weights[p] > load[best] * load[best] / weights[best] ? p : best;
    return sample->rule.places[best];
}

/* Evenly by area, and one where a peak of the solution is likeliest. */
static bool choose_probes(xgi_solver *solver, xgi_place *places) {
    const xgi_rule *rule = &solver->checking.samples[0].rule;
    const double step = solver->context.problem->domain->measure / PROBES;
    double due = step / 2;
    size_t count = 0;
    for (size_t p = 0; p < rule->count; p++)
        for (due += rule->weights[p]; due >= step && count < PROBES; due -= step)
            places[count++] = rule->places[p];
    while (count > 0 && count < PROBES)
        places[count++] = places[0];
    places[0] = largest_datum(&solver->checking.samples[0]);
    return count > 0;
}

/* Writes each column's fields at the probes, in their units, to values[(field * columns + column) * PROBES + probe]. */
static bool probe_member(const xgi_context *context, const xgi_member *member, const xgi_place *places, size_t first,
                         size_t columns, double *values) {
    const xgi_block *block = member->block;
    const xg_problem *problem = context->problem;
    xgi_arena scratch = {.error = problem->error};
    xg_expr *numbers = XGI_NEW(&scratch, xg_expr, block->leaf_count);
    xg_expr *functions = XGI_NEW(&scratch, xg_expr, block->family_count * problem->field_count);
    double *found = XGI_NEW(&scratch, double, block->columns * problem->field_count * PROBES);
    bool done = numbers && functions && found;
    const double *next = member->values;
    for (size_t k = 0; done && k < block->leaf_count; next += xgi_entry_count(block->leaves[k++]))
        numbers[k] = xg_array(problem->tape, xg_rows(block->leaves[k]), xg_columns(block->leaves[k]), next);
    size_t count = 0;
    for (size_t f = 0; done && f < block->family_count; f++)
        for (size_t j = 0; j < problem->field_count; j++)
            if (!xgi_is_zero(block->families[f].fields[j]))
                functions[count++] =
                    xgi_substitute(block->families[f].fields[j], block->leaf_count, block->leaves, numbers);
    done = done && (count == 0 || xgi_evaluate_once(problem, count, functions, PROBES, places, found));
    for (size_t f = 0; done && f < block->family_count; first += block->families[f++].count)
        for (size_t j = 0; j < problem->field_count; j++)
            for (size_t k = 0; !xgi_is_zero(block->families[f].fields[j]) && k < block->families[f].count * PROBES; k++)
                values[(j * columns + first) * PROBES + k] = *found++ / context->form->system->units[j];
    xgi_arena_clear(&scratch);
    return done;
}

/* With B the probes' values, c <- (R^T R)^-1 B^T B c. Returns |R c| / rms(B c). */
static double least_ratio(const xgi_assembly *assembly, size_t fields, const double *values, double *at_probes,
                          double *c) {
    const blasint n = (blasint)assembly->columns, size = (blasint)assembly->factor.size;
    double ratio = INFINITY;
    for (size_t iteration = 0; iteration < ITERATIONS; iteration++) {
        for (size_t j = 0; j < fields; j++)
            cblas_dgemv(CblasColMajor, CblasTrans, PROBES, n, 1, values + j * assembly->columns * PROBES, PROBES,
                        at_probes + j * PROBES, 1, j > 0, c, 1);
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, n, assembly->factor.r, size, c, 1);
        cblas_dscal(n, 1 / cblas_dnrm2(n, c, 1), c, 1);
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, n, assembly->factor.r, size, c, 1);
        for (size_t j = 0; j < fields; j++)
            cblas_dgemv(CblasColMajor, CblasNoTrans, PROBES, n, 1, values + j * assembly->columns * PROBES, PROBES, c,
                        1, 0, at_probes + j * PROBES, 1);
        ratio = sqrt(PROBES) / cblas_dnrm2((blasint)(fields * PROBES), at_probes, 1);
    }
    return ratio;
}

/* A function that no row sees at all has a unit ridge in the factor, which hides it from the iteration. */
static bool has_free_column(const xgi_assembly *assembly, size_t fields, const double *values) {
    for (size_t c = 0; c < assembly->columns; c++)
        for (size_t j = 0; assembly->norms[c] == 0 && j < fields; j++)
            if (cblas_dasum(PROBES, values + (j * assembly->columns + c) * PROBES, 1) > 1e-100)
                return true;
    return false;
}

static double largest_value(const xgi_last_fit *last, size_t fields, const double *values) {
    double largest = 0;
    for (size_t k = 0; k < fields * PROBES; k++) {
        const double *row = values + k / PROBES * last->assembly.columns * PROBES + k % PROBES;
        double sum = 0;
        for (size_t m = 0; m < last->approximation.count; m++) {
            const xgi_member *member = &last->approximation.members[m];
            sum += cblas_ddot((blasint)member->block->columns, member->coefficients, 1,
                              row + last->assembly.first_column[m] * PROBES, PROBES);
        }
        largest = fmax(largest, fabs(sum));
    }
    return largest;
}

bool xgi_examine(xgi_solver *solver, xgi_findings *found) {
    const xgi_context *context = &solver->context;
    const xgi_last_fit *last = context->last_fit;
    const size_t columns = last->assembly.columns, fields = context->problem->field_count;
    xgi_arena scratch = {.error = context->problem->error};
    double *values = XGI_NEW(&scratch, double, fields *columns *PROBES), *c = XGI_NEW(&scratch, double, columns);
    xgi_place places[PROBES];
    bool done = values && c && choose_probes(solver, places);
    for (size_t m = 0; done && m < last->approximation.count; m++)
        done = probe_member(context, &last->approximation.members[m], places, last->assembly.first_column[m], columns,
                            values);
    double at_probes[XGI_MAX_FIELDS * PROBES];
    xgi_random random = {1};
    for (size_t k = 0; k < fields * PROBES; k++)
        at_probes[k] = xgi_random_normal(&random);
    if (done) {
        const bool unseen = has_free_column(&last->assembly, fields, values);
        *found = (xgi_findings){unseen ? 0 : least_ratio(&last->assembly, fields, values, at_probes, c),
                                largest_value(last, fields, values)};
    }
    xgi_arena_clear(&scratch);
    return xgi_usable(context->problem);
}

/* The distance of a column from the span of the others is 1 / |R^-T e|. */
static bool is_determined(const xgi_solver *solver, size_t column, double scale) {
    const xgi_assembly *assembly = &solver->context.last_fit->assembly;
    const double left = xgi_factor_independent_norm(&assembly->factor, assembly->columns, column);
    const double residual = fmax(solver->residual.norm, 1e-14 * solver->data_norm);
    return assembly->norms[column] > 0 && left > 1e-11 * assembly->norms[column] &&
           residual < XGI_KNOWN_PARAMETER * scale * left;
}

static bool is_in_enrichment(const xg_problem *problem, size_t parameter) {
    bool found = problem->parameters[parameter].sharp;
    for (size_t e = 0; !found && e < problem->enrichment_count; e++)
        found = xgi_enrichment_has(problem, e, parameter);
    return found;
}

bool xgi_warn_of_undetermined(const xgi_solver *solver, bool *found) {
    xg_problem *problem = solver->context.problem;
    const xgi_last_fit *last = solver->context.last_fit;
    *found = false;
    for (size_t k = 0; k < problem->parameter_count; k++) {
        const xgi_parameter *parameter = &problem->parameters[k];
        bool determined = is_in_enrichment(problem, k);
        for (size_t m = 0; m < last->approximation.count; m++) {
            const xgi_member *member = &last->approximation.members[m];
            if (!xgi_is_zero(member->block->sums[problem->field_count + k]))
                determined = is_determined(solver, last->assembly.first_column[m],
                                           xgi_parameter_scale(parameter, parameter->start + *member->coefficients));
        }
        if (!determined)
            xgi_warn_of_parameter(problem, k);
        *found |= !determined;
    }
    return xgi_usable(problem);
}

double xgi_shape_stability(const xgi_system *system) {
    return pow(fmin(1, 8 * system->length / system->problem->domain->diameter), system->top_order);
}
