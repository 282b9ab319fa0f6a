/* A jump of the data may lie between the outermost points of a rule and the rim of the patch, so the rim is sampled
 * too. And the fit makes the integral of a residual vanish only on its own rule. What is left is a point force, which
 * acts far beyond the patch and adds up with those of the others. */
#include "solver/adapt/unseen.h"

#include <float.h>

/* The estimate multiplies a norm by 3 or more, so with this weight a value on the rim counts more than in full. */
static const double rim_weight = 0.5;

/* A smooth residual is at most this many times larger on the rim than at the points of the rule. */
static const double smooth_rise = 8;

/* A coefficient may vanish on the rim, as in x u = sin x. It counts as at least this share of its mean. */
static const double least_rim_size = 1e-2;

/* The rounding of a residual, relative to its data. */
static const double load_rounding = 4 * DBL_EPSILON;

/* Two rules differ by more than this share of the data only if those are rough or unresolved. Their error may then fall
 * as slowly as 1 / n with the order n, so that the orders n and n - 2 differ by 2 / n of it. */
static const double smooth_difference = 1e-10;

/* The outer points of a lattice, but for a focus, at which singular functions leave a large residual. */
static bool sample_rim(const xgi_subject *subject, xgi_point_set *set) {
    enum { MOST_POINTS = 64 };
    const xgi_space *space = subject->model->space;
    const xgi_patch *patch = &space->patches[subject->patch];
    const size_t dimension = space->partition.dimension, side = dimension == 1 ? 2 : dimension == 2 ? 13 : 4;
    size_t total = 1;
    const bool skips_focus = patch->focus != XGI_NONE && subject->model->form->system->top_order > 0;
    const size_t focus = (side - 1) * ((patch->focus_corner & 1) + side * (patch->focus_corner >> 1 & 1));
    double insets[XGI_MAX_DIMENSION] = {0};
    for (size_t axis = 0; axis < dimension; axis++, total *= side)
        insets[axis] = xgi_patch_inset(patch, axis);
    xgi_place places[MOST_POINTS];
    size_t count = 0;
    for (size_t p = 0; p < total; p++) {
        double fractions[XGI_MAX_DIMENSION] = {0};
        bool outer = false;
        for (size_t axis = 0, rest = p; axis < dimension; axis++, rest /= side) {
            fractions[axis] = insets[axis] + (1 - 2 * insets[axis]) * (double)(rest % side) / (double)(side - 1);
            outer |= rest % side == 0 || rest % side == side - 1;
        }
        if (outer && !(skips_focus && p == focus))
            places[count++] = xgi_patch_place(space, patch, fractions);
    }
    return xgi_rule_of_places(subject->worker, dimension, count, places, set);
}

/* The residuals on the rim, and room for a number at each of its points. */
typedef struct {
    xgi_point_set set;
    xgi_local_rows rows;
    const double *values;
    double *sizes;
} rim;

static bool take_rim(const xgi_subject *subject, rim *self) {
    if (!sample_rim(subject, &self->set) ||
        !xgi_linearise_rows(subject, subject->model->form->groups, &self->set, &self->rows))
        return false;
    self->values = xgi_apply_rows(subject, &self->set, &self->rows).data;
    self->sizes = XGI_TAKE(subject->worker, double, self->set.points.count);
    return self->values && self->sizes;
}

/* Returns the most that a row's residual on the rim has beyond a level, and writes its size in the units of u. */
static double weigh_rim(const xgi_subject *subject, const rim *self, size_t row, double level, double *error) {
    const xgi_elimination *own = &subject->model->eliminations[subject->patch];
    const size_t count = self->set.points.count;
    double largest = 0;
    xgi_row_profile(subject->model->form->system, &self->rows, row, count, own->length, self->sizes);
    for (size_t p = 0; p < self->set.count; p++) {
        const double value = self->values[row * count + p], excess = fabs(value) - level;
        largest = excess > fabs(largest) ? copysign(excess, value) : largest;
        *error = fmax(*error, rim_weight * excess / fmax(self->sizes[p], least_rim_size / own->scales[row]));
    }
    return largest;
}

/* The length over which a point force on a patch acts. Where the order is above the dimension, its effect grows with
 * distance until it decays or the boundary takes it up.
 *
 * Terms that damp it only within a thin feature, as the slope of a conductivity seems to, do not stop it. Its share of
 * the slope there is passed on, so it reaches as far as that slope takes to add up to the solution's size. */
static double reach_of_force(const xgi_subject *subject, const xgi_indicator *own) {
    const xgi_form *form = subject->model->form;
    const xgi_patch *patch = &subject->model->space->patches[subject->patch];
    const size_t dimension = form->problem->dimension, order = (size_t)form->system->top_order;
    double thinnest = INFINITY, middle[XGI_MAX_DIMENSION] = {0};
    for (size_t axis = 0; axis < dimension; axis++) {
        thinnest = fmin(thinnest, patch->heights[axis]);
        middle[axis] = patch->frame.anchor[axis] + patch->frame.centre[axis];
    }
    const double rise = fmax(own->sizes[0], form->system->data_size) * thinnest / (sqrt(12) * own->shells[1]);
    const double decay = fmax(xgi_decay_on(subject->model, subject->patch), fmin(subject->model->longest_decay, rise));
    if (order <= dimension)
        return fmin(decay, 2 * form->system->length);
    if (dimension > 1)
        return fmin(decay, -xgi_domain_distance(form->problem->domain, middle));
    return xgi_reach_of_jump(form->system, order - 1, (patch->box.low[0] + patch->box.high[0]) / 2, 0, decay);
}

/* The effect of a row's mean, as far as that is above rounding. Within its reach the highest grade carries it. */
static double weigh_force(const xgi_system *system, const xgi_point_set *set, const xgi_local_rows *rows, size_t row,
                          double mean, size_t order, double reach) {
    const double volume = fmax(set->measure, pow(reach, (double)system->problem->dimension));
    if (!(reach > 0))
        return 0;
    double load = 0;
    for (size_t p = 0; p < set->count; p++)
        load += set->weights[p] * fabs(rows->loads[row * set->points.count + p]);
    const double margin = fabs(mean) > smooth_difference * load ? (double)order / 2 : 1;
    const double excess = margin * (fabs(mean) - load_rounding * load);
    double sizes[XGI_GRADES];
    const size_t highest = xgi_row_sizes(system, rows, row, set, sizes);
    const double size = sizes[highest] / pow(reach, (double)highest);
    return size > 0 && excess > 0 ? copysign(excess, mean) * set->measure / (size * volume) : 0;
}

/* Each Legendre coefficient of a residual counts for an axis by that axis's share in its degree. */
static bool add_grain(const xgi_subject *subject, size_t order, size_t row, double *values, double *grain) {
    const size_t dimension = subject->model->form->problem->dimension;
    if (!xgi_legendre_transform(subject->worker, dimension, order, values))
        return false;
    const double scale = subject->model->eliminations[subject->patch].scales[row];
    for (size_t p = 1; p < order * order * (dimension == 3 ? order : 1); p++) {
        const size_t degrees[] = {p % order, p / order % order, p / order / order};
        const double unit = scale * values[p] / (double)(degrees[0] + degrees[1] + degrees[2]);
        for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
            grain[axis] += pow(unit * (double)degrees[axis], 2);
    }
    return true;
}

const double *xgi_find_unseen(const xgi_subject *subject, const xgi_point_set *set, size_t order,
                              const xgi_local_rows *rows, const double *values, xgi_indicator *found) {
    const xgi_form *form = subject->model->form;
    const xgi_space *space = subject->model->space;
    const size_t count = set->points.count, total = form->groups->row_count;
    /* Without derivatives the error is the residual, and peaks on the rim. An interval is cut at its jumps. */
    const bool algebraic = form->system->top_order == 0, on_interval = form->problem->dimension == 1;
    const bool rough = space->has_rough_data && !on_interval, has_rim = algebraic || rough;
    double *squares = xgi_take_zeros(subject->worker, total);
    if (!has_rim && !on_interval)
        return squares;
    rim outer;
    double *room = XGI_TAKE(subject->worker, double, count);
    if (!squares || !room || (has_rim && !take_rim(subject, &outer)))
        return NULL;
    const double reach =
        !algebraic && space->patches[subject->patch].focus == XGI_NONE ? reach_of_force(subject, found) : 0;
    for (size_t r = 0; r < total; r++, values += count) {
        const double level = algebraic ? 0 : smooth_rise * fabs(values[cblas_idamax((blasint)set->count, values, 1)]);
        double error = 0, mean = xgi_inner_product(set->count, set->weights, values);
        mean += has_rim ? xgi_gauss(order).nodes[0] * weigh_rim(subject, &outer, r, level, &error) : 0;
        const double force = weigh_force(form->system, set, rows, r, mean, order, reach);
        squares[r] = error * error + force * force;
        found->force += force;
        if (rough && error == 0 &&
            !add_grain(subject, order, r, memcpy(room, values, count * sizeof *room), found->grain))
            return NULL;
    }
    return squares;
}
