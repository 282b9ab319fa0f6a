/* How far polynomials are from a function on a patch, by its Legendre coefficients along a few lines of each axis. */
#include "solver/basis/catalogue.h"
#include "solver/space/rules.h"

/* The lines run next to the sides, where a function is likeliest to be singular, and off the middle. */
enum { LINES = 3 };
static const double offsets[LINES] = {0.01, 0.45, 0.99};

static double tail_on_line(const xgi_space *space, const xgi_patch *patch, const xgi_evaluator *fields, size_t axis,
                           double *fractions) {
    const xgi_gauss_rule rule = xgi_gauss(patch->degree + 3);
    xgi_place places[XGI_MAX_RULE_ORDER];
    double values[XGI_MAX_FIELDS * XGI_MAX_RULE_ORDER], tail = 0;
    for (size_t q = 0; q < rule.order; q++) {
        fractions[axis] = rule.nodes[q];
        places[q] = xgi_patch_place(space, patch, fractions);
    }
    xgi_evaluator_run(fields, rule.order, places, values);
    for (size_t j = 0; j < fields->entry_count; j++)
        for (size_t m = patch->degree + 1; m < rule.order; m++) {
            double moment = 0;
            for (size_t q = 0; q < rule.order; q++)
                moment += rule.moments[m + rule.order * q] * values[j * rule.order + q];
            tail = fmax(tail, fabs(moment));
        }
    return tail;
}

double xgi_polynomial_miss(const xgi_space *space, const xgi_patch *patch, const xgi_evaluator *fields) {
    const size_t dimension = space->partition.dimension;
    const size_t lines = dimension == 1 ? 1 : dimension == 2 ? LINES : LINES * LINES;
    double miss = 0;
    for (size_t axis = 0; axis < dimension; axis++)
        for (size_t line = 0; line < lines; line++) {
            double fractions[XGI_MAX_DIMENSION] = {0};
            fractions[(axis + 2) % dimension] = offsets[line / LINES];
            fractions[(axis + 1) % dimension] = offsets[line % LINES];
            miss = fmax(miss, tail_on_line(space, patch, fields, axis, fractions));
        }
    return miss;
}
