/* Data change their formula where a switch steps. If it does so along a line of a patch's own coordinates, one cut
 * leaves smooth data on both sides, where refinement would only ever come near. */
#include "solver/adapt/data.h"

#include "pde/model/places.h"

enum { MOST_SWITCHES = 64, LINES = 5, SAMPLES = 17, BISECTIONS = 53 };

/* The lines across which steps are looked for, and the shift of one that must leave its step in place. */
static const double line_fractions[LINES] = {0.001, 0.27, 0.48, 0.77, 0.999}, shift = 0.01;

/* A switch along one axis of a patch, at fixed fractions of the others. */
typedef struct {
    const xgi_space *space;
    const xgi_patch *patch;
    const xgi_evaluator *value;
    size_t axis;
    double across[XGI_MAX_DIMENSION];
} line;

static void sample(const line *self, size_t count, const double *along, double *values) {
    xgi_place places[SAMPLES];
    double fractions[] = {self->across[0], self->across[1], self->across[2]};
    for (size_t k = 0; k < count; k++) {
        fractions[self->axis] = along[k];
        places[k] = xgi_patch_place(self->space, self->patch, fractions);
    }
    xgi_evaluator_run(self->value, count, places, values);
}

/* A step between two fractions, at the first of which the switch has this value. */
static double bisect(const line *self, double low, double high, double first) {
    for (size_t k = 0; k < BISECTIONS; k++) {
        double middle = (low + high) / 2, value;
        sample(self, 1, &middle, &value);
        *(value == first ? &low : &high) = middle;
    }
    return high;
}

static bool steps_beside(line self, double step) {
    const double inset = xgi_patch_inset(self.patch, self.axis);
    double values[2];
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        self.across[axis] += copysign(shift, 0.5 - self.across[axis]) / (double)(1 + axis);
    sample(&self, 2, (double[]){step - inset, step + inset}, values);
    return islessgreater(values[0], values[1]);
}

/* The fraction of a step that runs along the other axes, or 0. */
static double find_straight_step(line self) {
    const double inset = xgi_patch_inset(self.patch, self.axis);
    double along[SAMPLES], values[SAMPLES];
    for (size_t k = 0; k < SAMPLES; k++)
        along[k] = inset + (1 - 2 * inset) * (double)k / (SAMPLES - 1);
    for (size_t index = 0; index < LINES; index++) {
        for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
            self.across[axis] = line_fractions[index];
        sample(&self, SAMPLES, along, values);
        for (size_t k = 0; k + 1 < SAMPLES; k++) {
            if (!islessgreater(values[k], values[k + 1]))
                continue;
            const double step = bisect(&self, along[k], along[k + 1], values[k]);
            if (steps_beside(self, step))
                return step;
        }
    }
    return 0;
}

static bool cut_at_steps(xgi_space *space, const xgi_evaluator *value) {
    for (size_t axis = 0; axis < space->partition.dimension; axis++)
        for (size_t k = 0; k < space->count && space->count < XGI_MOST_FIRST_PATCHES;) {
            const xgi_patch *patch = &space->patches[k];
            const double step =
                xgi_patch_can_split(patch, axis) ? find_straight_step((line){space, patch, value, .axis = axis}) : 0;
            if (step > 0 && !xgi_space_split(space, k, axis, step))
                return false;
            k += step == 0;
        }
    return true;
}

bool xgi_resolve_switches(xgi_space *space, xg_expr data) {
    xgi_argument switches[MOST_SWITCHES];
    const size_t count = xgi_switches(data, MOST_SWITCHES, switches);
    xgi_arena scratch = {.error = space->problem->error};
    bool done = true;
    for (size_t k = 0; done && k < count; k++) {
        const xgi_evaluator *value = xgi_evaluator_new(&scratch, space->problem, 1, &switches[k].value, 1);
        done = value && cut_at_steps(space, value);
        xgi_arena_clear(&scratch);
    }
    space->has_rough_data |= count > 0;
    return done;
}
