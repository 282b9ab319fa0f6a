/* The defaults are those of the paper's Appendix B, but for the number of epochs, which it does not give. */
#include "solver/published/published.h"

#include <math.h>

enum { MAX_DEPTH = 64, MAX_FEATURES = 64, MAX_BOXES = 10000 };

static xg_expr scaled_tanh(xg_expr t, size_t stage, void *context) {
    (void)context;
    return xg_tanh(xg_scale(1 + (double)stage / 4, t));
}

static bool complete_factor(xgi_error *error, const char *name, double fallback, double *value) {
    if (!(*value >= 0 && isfinite(*value)))
        return XGI_FAIL(error, "xg_solve: %s is %g, but must be positive", name, *value);
    *value = *value > 0 ? *value : fallback;
    return true;
}

static bool complete_count(xgi_error *error, const char *name, size_t fallback, size_t limit, size_t *value) {
    if (*value > limit)
        return XGI_FAIL(error, "xg_solve: %s is %zu, but at most %zu", name, *value, limit);
    *value = *value > 0 ? *value : fallback;
    return true;
}

bool xgi_complete_published_options(xgi_error *error, xg_options *options) {
    if ((unsigned)options->method > XG_PUBLISHED_ASCENT)
        return XGI_FAIL(error, "xg_solve: method is not an xg_method");
    if (options->box_count > 0 && !options->boxes)
        return XGI_FAIL(error, "xg_solve: box_count is set, but boxes is NULL");
    options->activation = options->activation ? options->activation : scaled_tanh;
    return complete_factor(error, "learning_rate", 1e-3, &options->learning_rate) &&
           complete_factor(error, "rate_decay", 1.1, &options->rate_decay) &&
           complete_factor(error, "width_growth", 2, &options->width_growth) &&
           complete_count(error, "epochs", 200, SIZE_MAX - 1, &options->epochs) &&
           complete_count(error, "depth", 1, MAX_DEPTH, &options->depth) &&
           complete_count(error, "fourier_features", 0, MAX_FEATURES, &options->fourier_features) &&
           complete_count(error, "box_points", 128, XGI_MAX_GAUSS_ORDER, &options->box_points) &&
           complete_count(error, "edge_points", 128, XGI_MAX_GAUSS_ORDER, &options->edge_points) &&
           complete_count(error, "box_count", 0, MAX_BOXES, &options->box_count);
}
