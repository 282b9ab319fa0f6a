/* The error has a local part, which the residual of the worst patch shows, and a part that the residuals of all patches
 * cause together, the pollution. The amplification is the size of the softest function over the norm of its own rows.
 * For a problem without a unique solution, it grows for as long as the space does. */
#include "solver/adapt/stopping.h"

/* The largest value of a residual, over its root mean square on a patch. */
static const double peak_factor = 2;

/* Refinement aims at this share of the tolerance. */
static const double aim = 0.42;

/* The amplification from which a problem is in doubt. Over the usual one: that from which even a smooth function is,
 * that from which a fall may be the rounding of the normal equations, and that from which the problem has no unique
 * solution. */
static const double doubtful = 3, suspect = 300, blurred = 1e5, singular = 1e9;

/* The softest function is resolved if its roughness is below the first; or if its amplification changes by less than
 * the second when the patches that bear its residual grow. */
static const double resolved_roughness = 0.35, settled_change = 1.5, creeping_change = 10;

/* Below the first, a relative residual is mostly rounding; no patch is asked to go below the second. */
static const double near_rounding = 1e-12, rounding = 1e-14;

/* Below this the patches resolve the solution, and growth that gains nothing follows the noise of the data. */
static const double resolved_estimate = 1e-6;

/* A space that solves the linearised problem to this is not what keeps Newton's method from converging. */
static const double linear_accuracy = 1e-5;

/* The relative error above which an iteration has not come near a solution. */
static const double lost_share = 1e-3;

/* Below this the squares of the residuals underflow. */
static const double least_size = 1e-140;

/* A stage gains on the last one if it cuts the estimate, or the worst patch, to this share. */
static const double steady_fall = 0.75;

/* The weights of fluxes know the operator's size, but not how its stiffness differs by direction. */
static double margin(const xgi_model *model) {
    return model->has_oblique_flux ? 3 : 2;
}

/* A residual of about p independent terms reaches about 1 / sqrt(p) of the peak that it could. */
static double local_error(const xgi_model *model, const xgi_measurement *found, size_t patch) {
    const double *peaks = model->nodes[patch].peaks, chance = 1 / sqrt((double)found->patches[patch].degree);
    const double peak = chance * fmax(peaks[0], xgi_lagging_weight(found) * peaks[1]);
    return found->patches[patch].error * fmax(peak_factor, peak) * margin(model);
}

static double largest_local_error(const xgi_model *model, const xgi_measurement *found) {
    double largest = peak_factor * found->largest;
    for (size_t k = 0; k < model->space->count; k++)
        largest = fmax(largest, local_error(model, found, k));
    return largest;
}

/* What only the check has seen may lie along the softest function. */
static double unseen_error(const xgi_approximant *approximant) {
    const double square = pow(approximant->measurement.norm, 2) - pow(2 * approximant->fitted_norm, 2);
    return square > 0 ? approximant->sensitivity.amplification * sqrt(square) : 0;
}

/* The forces along a jump of the data have one sign, and so exceed their norm. */
static double net_force(size_t count, const xgi_measurement *found) {
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += found->patches[k].force;
    return sum;
}

double xgi_error_bound(const xgi_model *model, const xgi_approximant *approximant) {
    const xgi_measurement *found = &approximant->measurement;
    const double pollution = approximant->sensitivity.pollution + fabs(net_force(model->space->count, found));
    const double global = margin(model) * pollution + unseen_error(approximant);
    const double error = fmax(largest_local_error(model, found), global) + approximant->remaining;
    if (found->size > 0 && found->size < least_size)
        return 1;
    return error > 0 ? fmin(error / found->size, 1e3) : 0;
}

/* The level to which the larger shares must fall for their sum to meet the goal. */
static double level_for(size_t count, const double *shares, double goal) {
    double level = goal / (double)count;
    for (size_t round = 0; round < 8; round++) {
        double below = 0, above = 0;
        for (size_t k = 0; k < count; k++) {
            below += shares[k] <= level ? shares[k] : 0;
            above += shares[k] > level;
        }
        level = above > 0 ? (goal - below) / above : level;
    }
    return level;
}

void xgi_find_excesses(const xgi_model *model, const xgi_approximant *approximant, double tolerance, double *excesses) {
    const xgi_measurement *found = &approximant->measurement;
    const double goal = aim * tolerance * found->size;
    const bool finite = isfinite(approximant->sensitivity.amplification);
    double forces = 0;
    for (size_t k = 0; k < model->space->count; k++)
        forces += fabs(found->patches[k].force);
    const double coherence = forces > 0 ? fabs(net_force(model->space->count, found)) / forces : 0;
    double *shares = excesses; /* until those replace them */
    for (size_t k = 0; k < model->space->count; k++)
        shares[k] = approximant->sensitivity.shares[k] + coherence * fabs(found->patches[k].force);
    const double level = level_for(model->space->count, shares, goal / margin(model));
    /* The shares are those of one point. In 3D, where a cut is dear, none counts for much more than their sum. */
    const double most =
        model->form->problem->dimension == 3 ? 2 * margin(model) * approximant->sensitivity.pollution / goal : INFINITY;
    const double unseen = finite ? unseen_error(approximant) / found->largest : 0;
    for (size_t k = 0; k < model->space->count; k++) {
        const double error = found->patches[k].error;
        const double excess =
            fmax(fmax(local_error(model, found, k), unseen * error) / goal, finite ? fmin(shares[k] / level, most) : 0);
        excesses[k] = fmin(excess, error / (rounding * found->size));
    }
}

double xgi_usual_amplification(const xgi_system *system) {
    return pow(fmax(1, system->problem->domain->diameter / (8 * system->length)), system->top_order);
}

/* The faces on an interval have no moments that would show roughness. */
xgi_stability xgi_judge_stability(const xgi_system *system, const xgi_approximant *now, const xgi_approximant *before) {
    const xgi_sensitivity *found = &now->sensitivity;
    const double usual = xgi_usual_amplification(system);
    if (!(found->amplification < fmin(singular * usual, 1e13)))
        return XGI_SINGULAR;
    const double change = before ? found->amplification / before->sensitivity.amplification : INFINITY;
    /* Above the second order the weights of the jumps are not exact, and it creeps up as the patches shrink. A null
     * function gains fortyfold or more. */
    const double most_change = system->top_order > 2 ? creeping_change : settled_change;
    const bool settled =
        change < most_change && (change > 1 / settled_change || found->amplification < blurred * usual);
    const bool smooth = system->problem->dimension > 1 && found->roughness < resolved_roughness &&
                        found->amplification < suspect * usual;
    /* A rough function can peak higher over its residual in 3D, and with each further order. */
    const double harmless = pow(doubtful, fmax(1, system->top_order - 1) + (system->problem->dimension == 3));
    return found->amplification < harmless || settled || smooth ? XGI_STABLE : XGI_IN_DOUBT;
}

bool xgi_is_lost(const xgi_approximant *approximant) {
    const xgi_measurement *found = &approximant->measurement;
    return approximant->remaining > fmax(found->largest, lost_share * found->size);
}

/* Early stages may gain nothing until the patches resolve the solution, so a plateau counts only near rounding, after
 * many stages, or once the space has grown many times over. A stage does not count if its estimate falls, as an earlier
 * one may have been low by chance; nor if it closes in on the length of a condition, above which that looks like a jump
 * of the data. */
bool xgi_has_stalled(xgi_milestone *last, const xgi_model *model, double estimate, const xgi_approximant *now) {
    const double residual = now->measurement.largest / now->measurement.size;
    const double diameter = model->space->patches[now->measurement.worst_patch].diameter;
    const size_t columns = now->size.columns;
    const bool is_resolved = last->estimate < resolved_estimate || model->form->problem->dimension == 1;
    const bool follows_noise = is_resolved && columns > 2000 && columns > 4 * last->columns;
    const bool was_hopeless = last->is_hopeless;
    const bool is_hopeless = last->is_hopeless =
        xgi_is_lost(now) && !now->path.is_open && now->fitted_norm < linear_accuracy * now->measurement.size;
    if (was_hopeless && is_hopeless)
        return true;
    if (estimate < 0.5 * last->estimate || (residual < 0.3 * last->residual && !follows_noise)) {
        *last = (xgi_milestone){fmin(estimate, last->estimate), residual, columns, 0, diameter, estimate, is_hopeless};
        return false;
    }
    const bool falls = estimate < steady_fall * last->latest;
    const bool closes_in =
        diameter < steady_fall * last->diameter && diameter > xgi_condition_length(model->form->system);
    last->latest = estimate;
    last->diameter = fmin(diameter, last->diameter);
    if (last->residual > near_rounding && (falls || closes_in))
        return false;
    last->stages_since++;
    if (last->residual < near_rounding)
        return last->stages_since >= (last->residual < 0.03 * near_rounding ? 1 : 2);
    const bool outgrown = follows_noise || (columns > 5000 && columns > 12 * last->columns);
    return last->stages_since >= 10 || (last->stages_since >= 3 && outgrown);
}

/* The rows that the true solution leaves in the space are about those of the fit, or what the estimate has found
 * besides. Newton's steps are measured relative to the parameters too. */
double xgi_parameter_error(const xgi_model *model, const xgi_approximant *approximant, size_t index) {
    const xgi_measurement *found = &approximant->measurement;
    const xgi_parameter *parameter = &model->form->problem->parameters[index];
    const double rows = fmax(found->norm, approximant->fitted_norm) + unseen_error(approximant) + 1e-14 * found->size;
    const double scale = xgi_parameter_scale(parameter, parameter->start + approximant->iterate.changes[index]);
    const double left = approximant->sensitivity.independent[index];
    return left > 0 ? 3 * rows / left + (found->size > 0 ? approximant->remaining / found->size * scale : 0) : INFINITY;
}
