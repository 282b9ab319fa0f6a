/* As t' = 1 - t^2, the Taylor coefficients of t = tanh follow from (k + 1) t_(k+1) = [k = 0] - sum_j t_j t_(k-j). */
#include "ad/closed/ridges.h"

#include <math.h>

static void expand_tanh(double argument, unsigned order, double *taylor) {
    taylor[0] = tanh(argument);
    for (unsigned k = 0; k < order; k++) {
        double sum = k == 0;
        for (unsigned j = 0; j <= k; j++)
            sum -= taylor[j] * taylor[k - j];
        taylor[k + 1] = sum / (k + 1);
    }
}

/* What a jet of a ridge is, times its Taylor coefficient of that order. */
static double jet_factor(const xgi_jet *jet, const double *gradient) {
    double factor = 1, taken = 0;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        for (unsigned k = 0; k < jet->orders[axis]; k++)
            factor *= gradient[axis] * ++taken;
    return factor;
}

void xgi_apply_to_ridges(const xgi_ridges *ridges, const xgi_affine_frame *frame, size_t field, const double *weights,
                         const xgi_points *points, xgi_operator operation, xgi_matrix matrix) {
    const size_t dimension = frame->dimension;
    const xgi_operator_entry *end = operation.entries + operation.count;
    unsigned highest = 0;
    for (const xgi_operator_entry *entry = operation.entries; entry < end; entry++)
        if (entry->jet.field == field && xgi_jet_order(&entry->jet) > highest)
            highest = xgi_jet_order(&entry->jet);
    for (size_t c = 0; c < ridges->count; c++) {
        const double *own = ridges->weights + c * (dimension + 1);
        double gradient[XGI_MAX_DIMENSION] = {0}, taylor[XGI_MAX_JET_ORDER + 1] = {0};
        for (size_t i = 0; i < dimension; i++)
            for (size_t a = 0; a < dimension; a++)
                gradient[i] += own[a] * frame->gradients[a][i];
        for (size_t p = 0; p < points->count; p++) {
            double argument = own[dimension];
            for (size_t i = 0; i < dimension; i++)
                argument +=
                    gradient[i] * (points->offsets[i][p] + (points->anchor[i] - frame->anchor[i] - frame->centre[i]));
            expand_tanh(argument, highest, taylor);
            for (const xgi_operator_entry *entry = operation.entries; entry < end; entry++)
                if (entry->jet.field == field)
                    xgi_column(matrix, weights ? 0 : c)[entry->row * points->count + p] +=
                        (weights ? weights[c] : 1) * entry->coefficient[p] * jet_factor(&entry->jet, gradient) *
                        taylor[xgi_jet_order(&entry->jet)];
        }
    }
}

void xgi_ridge_factors(xgi_matrix slopes, const xgi_jet *jet, double scale, double *factors) {
    for (size_t n = 0; n < slopes.rows; n++) {
        factors[n] = scale;
        for (size_t axis = 0; axis < slopes.columns; axis++)
            for (unsigned k = 0; k < jet->orders[axis]; k++)
                factors[n] *= xgi_column(slopes, axis)[n];
    }
}
