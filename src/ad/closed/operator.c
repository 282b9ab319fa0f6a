#include "ad/closed/operator.h"

/* The multinomial theorem. */
double xgi_directional_weight(const xgi_jet *jet, const double *direction) {
    double weight = 1, taken = 0;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        for (unsigned k = 1; k <= jet->orders[axis]; k++)
            weight *= direction[axis] * ++taken / k;
    return weight;
}
