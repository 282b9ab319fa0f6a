/* Data such as 1/r, or sin(r)/r, have no value at one point, which a symmetric rule is apt to hit. */
#include "pde/places.h"
#include "pde/sample.h"

enum { MAX_DODGED = 4 };

static bool has_loads(const xgi_sample *sample, size_t p) {
    for (size_t r = 0; r < sample->group->row_count; r++)
        if (!isfinite(xgi_sample_load(sample, r)[p]))
            return false;
    return true;
}

void xgi_run_sampler(const xgi_form *form, xgi_sample *sample) {
    const xgi_rule *rule = &sample->rule;
    const size_t dimension = form->problem->dimension;
    xgi_run(sample->sampler, rule->count, sample->inputs, rule->count, sample->outputs, rule->count);
    size_t count = 0;
    for (size_t p = 0; sample->group->region.kind == XGI_REGION_INSIDE && p < rule->count; p++)
        count += !has_loads(sample, p);
    if (count == 0 || count > MAX_DODGED)
        return;
    /* Toward the next point of the rule, which keeps it in the domain. */
    for (size_t p = 0; p + 1 < rule->count; p++) {
        xgi_place *place = &rule->places[p];
        const xgi_place *next = place + 1;
        for (size_t axis = 0; axis < dimension && !has_loads(sample, p) && next->tile == place->tile; axis++)
            place->offset[axis] +=
                (next->anchor[axis] - place->anchor[axis] + next->offset[axis] - place->offset[axis]) / 4;
    }
    xgi_tabulate_places(dimension, rule->count, rule->places, sample->table, rule->count);
    xgi_run(sample->sampler, rule->count, sample->inputs, rule->count, sample->outputs, rule->count);
}
