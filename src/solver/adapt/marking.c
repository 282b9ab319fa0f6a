/* A patch that gains `rate` digits with each degree is raised to the degree that meets its goal, if that is within
 * reach. Otherwise it is cut, across the axes along which it is rough, and nearer to the end that the roughness stems
 * from. Where a patch has singular functions its values say nothing of what its polynomials lack, and the rate is that
 * which its last raise achieved. */
#include "solver/adapt/marking.h"

#include "solver/adapt/outlook.h"

/* Rates, in digits for each degree. */
static const double fruitless_rate = 0.1; /* of a raise, which then belies the coefficients */
static const double slow_rate = 0.3;      /* below which a raise does not pay */
static const double enriched_rate = 0.45; /* expected of a patch with singular functions */
static const double smooth_rate = 0.7;    /* above which no end of a patch is rough */
static const double gain_of_a_cut = 0.25;

/* Where a cut has gained fewer digits at a focus, and this share of the residual is inside, the focus lacks the
 * functions that it needs. It is then cut as often as that gain calls for. */
static const double poor_gain = 1.2, inside_share = 0.3, most_repeats = 4;

/* An axis is cut if it has this share of the roughest one's tail, and off centre if it leans this far. */
static const double rough_share = 0.15, clear_leaning = 0.65, off_centre = 0.25;

/* A stage aims to cut the worst excess by a factor between these, and raises a degree by at most so much in
 * each dimension. */
static const double least_stride = 3, longest_stride = 1e4, longest_raises[] = {8, 8, 3};

/* A patch with less than this share of the mean strain has no say in the amplification. */
static const double negligible_strain = 0.05;

/* Below this excess a stage should be the last, and so every patch takes at least this share of the blame. */
static const double last_excess = 30, last_blame = 0.5;

typedef struct {
    size_t degree;
    double fractions[XGI_MAX_DIMENSION]; /* 0 where there is no cut */
    size_t repeats;                      /* of the cuts, on the part at the focus */
} decision;

typedef struct {
    const xgi_space *space;
    const xgi_model *model;
    const xgi_measurement *now, *before;
    size_t highest; /* degree */
    const xgi_outlook *outlooks;
} marker;

static double expected_rate(const marker *self, size_t index) {
    const xgi_patch *patch = &self->space->patches[index];
    const xgi_indicator *own = &self->now->patches[index];
    const xgi_indicator *earlier = self->before && !patch->is_new ? &self->before->patches[patch->ancestor] : NULL;
    const double observed = earlier && earlier->degree < own->degree
                                ? log10(earlier->error / own->error) / (double)(own->degree - earlier->degree)
                                : NAN;
    if (self->outlooks[index].is_polluted)
        return self->outlooks[index].rate;
    if (!xgi_is_enriched(&self->model->eliminations[index].basis))
        return observed < fruitless_rate ? fmin(own->rate, 2 * fruitless_rate) : own->rate;
    return isnan(observed) ? fmax(own->rate, enriched_rate) : 0.9 * observed;
}

/* What the functions of a box's edges and vertices leave is still singular at those. */
static double cut_towards_wall(const xgi_patch *patch, size_t axis) {
    const bool low = patch->box.low[axis] == 0, high = patch->box.high[axis] == 1;
    return low == high ? 0.5 : low ? off_centre : 1 - off_centre;
}

/* A residual that stems from rough data has a direction of its own. Returns whether this is one. */
static bool cut_across_grain(const xgi_indicator *own, double *fractions) {
    const double most = fmax(own->grain[0], fmax(own->grain[1], own->grain[2]));
    if (most == 0 || own->inside < 0.5 * own->error)
        return false;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        fractions[axis] = own->grain[axis] > rough_share * rough_share * most ? 0.5 : 0;
    return true;
}

static void choose_cuts(const marker *self, size_t index, double rate, double *fractions) {
    const xgi_patch *patch = &self->space->patches[index];
    const xgi_indicator *own = &self->now->patches[index];
    const size_t dimension = self->space->partition.dimension;
    const bool enriched = xgi_is_enriched(&self->model->eliminations[index].basis);
    const double longest = fmax(patch->heights[0], fmax(patch->heights[1], patch->heights[2]));
    /* An error that the values do not show has no direction. */
    const bool blind = (enriched && dimension < 3) || xgi_hides_its_error(own);
    if (blind && cut_across_grain(own, fractions))
        return;
    for (size_t axis = 0; axis < dimension; axis++) {
        if (blind ? patch->heights[axis] < 0.5 * longest : own->tails[axis] < rough_share * xgi_largest_tail(own))
            continue;
        const double leaning = blind || rate > smooth_rate ? 0 : own->leanings[axis];
        if (enriched && dimension == 3)
            fractions[axis] = cut_towards_wall(patch, axis);
        else
            fractions[axis] = fabs(leaning) < clear_leaning ? 0.5 : leaning > 0 ? 1 - off_centre : off_centre;
    }
}

/* The parts of a patch keep room for a raise of their own. */
static size_t degree_of_parts(const marker *self, size_t degree, double rate, double missing) {
    const double left = missing - gain_of_a_cut * (double)degree;
    const double raise = xgi_clamp(ceil(left / (fmax(rate, 0) + gain_of_a_cut)), -1, rate > slow_rate ? 3 : 1);
    const double most = fmax((double)degree, (double)self->highest - 2);
    const double least = fmin(self->model->form->system->top_order + 4, (double)degree);
    return (size_t)xgi_clamp((double)degree + raise, least, most);
}

/* The digits that the last cut has gained at a focus; infinite for any other patch. */
static double gain_at_focus(const marker *self, size_t index) {
    const xgi_patch *patch = &self->space->patches[index];
    if (!self->before || !patch->is_new || patch->focus == XGI_NONE)
        return INFINITY;
    return log10(self->before->patches[patch->ancestor].error / self->now->patches[index].error);
}

/* In 3D a cut is so dear that a low degree is first raised, which tells the true rate. */
static decision decide(const marker *self, size_t index, double missing_digits) {
    decision next = {.degree = self->space->patches[index].degree};
    if (!(missing_digits > 0))
        return next;
    const double rate = expected_rate(self, index), wanted = ceil((missing_digits + 0.2) / fmax(rate, slow_rate));
    const double room = (double)self->highest - (double)next.degree;
    const xgi_indicator *own = &self->now->patches[index];
    const double gain = gain_at_focus(self, index);
    if (gain < poor_gain && own->inside > inside_share * own->error) {
        next.repeats = (size_t)xgi_clamp(ceil(missing_digits / fmax(gain, 0.1)) - 1, 0, most_repeats);
        choose_cuts(self, index, rate, next.fractions);
        return next;
    }
    const bool untried = self->space->partition.dimension == 3 && room > 2 * longest_raises[2];
    if (rate > slow_rate && (wanted <= room || untried)) {
        next.degree += (size_t)fmin(wanted, longest_raises[self->space->partition.dimension - 1]);
        return next;
    }
    choose_cuts(self, index, rate, next.fractions);
    next.degree = degree_of_parts(self, next.degree, rate, missing_digits);
    return next;
}

/* Makes the space hold the present one, and more. Degrees go in pairs, as a symmetric function has only every other
 * one. */
static void enlarge(const marker *self, size_t index, decision *next) {
    const size_t degree = self->space->patches[index].degree;
    const bool cut = next->fractions[0] + next->fractions[1] + next->fractions[2] > 0;
    if (!cut && degree + 2 > self->highest)
        *next = (decision){degree, {0.5, 0.5, 0.5}, 0};
    else
        next->degree = (size_t)fmax((double)next->degree, (double)(cut ? degree : degree + 2));
}

static bool carry_out(xgi_space *space, size_t index, const decision *next, xgi_refinement *done) {
    xgi_patch *patch = &space->patches[index];
    const size_t count = space->count;
    const bool raised = next->degree > patch->degree;
    patch->degree = next->degree;
    patch->ancestor = index;
    patch->is_new = false;
    if (!xgi_space_divide(space, index, next->fractions))
        return false;
    for (size_t level = 0, first = count, part = index; level < next->repeats; level++) {
        for (; first < space->count; first++)
            part = space->patches[first].focus != XGI_NONE ? first : part;
        if (!xgi_space_divide(space, part, (double[]){0.5, 0.5, 0.5}))
            return false;
    }
    done->split += space->count > count;
    done->raised += space->count == count && raised;
    return true;
}

/* Work on a patch grows as the degree to three times the dimension, so beyond this a cut is cheaper. */
static size_t highest_degree(const xgi_model *model) {
    static const size_t above_order[] = {16, 12, 10};
    const size_t dimension = model->form->problem->dimension;
    const size_t degree = (size_t)model->form->system->top_order + above_order[dimension - 1] +
                          (dimension == 2 && model->tolerance < 3e-10 ? 2 : 0);
    return degree < XGI_MAX_DEGREE ? degree : XGI_MAX_DEGREE;
}

/* The factor on all blamed excesses that makes the worst of them a stride. */
static double stride_factor(size_t count, const xgi_measurement *now, const double *excesses, double worst) {
    double blamed = 0;
    for (size_t k = 0; k < count; k++)
        blamed = fmax(blamed, excesses[k] * xgi_plain_blame(&now->patches[k], now->size));
    return blamed > 0 ? xgi_clamp(blamed, fmin(worst, least_stride), longest_stride) / blamed : 1;
}

bool xgi_refine_space(xgi_space *space, const xgi_model *model, const xgi_measurement *now,
                      const xgi_measurement *before, const double *excesses, const double *strains,
                      xgi_refinement *done) {
    const size_t count = space->count;
    xgi_arena scratch = {.error = space->arena->error};
    const marker self = {space, model, now, before, highest_degree(model), xgi_find_outlooks(&scratch, model, now)};
    double worst = 0;
    for (size_t k = 0; k < count; k++)
        worst = fmax(worst, excesses[k]);
    const double factor = stride_factor(count, now, excesses, worst), least = worst < last_excess ? last_blame : 0;
    decision *decisions = XGI_NEW(&scratch, decision, count);
    bool sound = self.outlooks && decisions;
    for (size_t k = 0; sound && k < count; k++) {
        decisions[k] = decide(&self, k, log10(factor * excesses[k] * fmax(least, self.outlooks[k].blame)));
        if (strains && !(strains[k] * (double)count < negligible_strain))
            enlarge(&self, k, &decisions[k]);
    }
    *done = (xgi_refinement){0};
    for (size_t k = 0; sound && k < count; k++)
        sound = carry_out(space, k, &decisions[k], done);
    xgi_arena_clear(&scratch);
    return sound;
}
