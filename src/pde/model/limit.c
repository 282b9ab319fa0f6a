/* Wynn's epsilon algorithm. Column 2m of its table is exact for m geometric sequences. Early terms are not yet of that
 * form, and late ones carry rounding, so the steadiest run of entries in any even column is taken. */
#include "pde/model/limit.h"

#include <math.h>

enum { MOST_TERMS = 128, COLUMNS = 12, RUN = 6 };

/* A sequence that creeps like 1 / k moves over a run by RUN / k of its way to go. */
static const double safety = 20;

xgi_limit xgi_limit_of(size_t count, const double *terms, const double *errors) {
    double before[MOST_TERMS] = {0}, column[MOST_TERMS];
    xgi_limit best = {NAN, INFINITY};
    count = count < MOST_TERMS ? count : MOST_TERMS;
    for (size_t k = 0; k < count; k++)
        column[k] = terms[k];
    for (size_t m = 1; m <= COLUMNS && count > RUN; m++) {
        count--;
        for (size_t k = 0; k < count; k++) {
            const double next = before[k + 1] + 1 / (column[k + 1] - column[k]);
            before[k] = column[k];
            column[k] = next;
        }
        for (size_t last = RUN - 1; m % 2 == 0 && last < count; last++) {
            double spread = 0;
            for (size_t k = last + 1 - RUN; k < last; k++)
                spread = isfinite(column[k] - column[last]) ? fmax(spread, fabs(column[k] - column[last])) : INFINITY;
            if (safety * spread + errors[last + m] < best.error)
                best = (xgi_limit){column[last], safety * spread + errors[last + m]};
        }
    }
    return best;
}
