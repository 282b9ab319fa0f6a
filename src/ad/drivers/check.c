/* The Jacobian against differences of fourth order,
 *
 *   f'(x) = (8 (f(x + h) - f(x - h)) - (f(x + 2h) - f(x - 2h))) / (12 h) + O(h^4).
 *
 * No step suits every scale, so each entry is judged by the best of a few: a wrong derivative fits none. */
#include "ad/drivers/function.h"

#include <math.h>

typedef struct {
    xg_function *function;
    double *x, *jacobian, *values, *differences;
    xg_check *column;
} checker;

static bool take_differences(const checker *c, size_t input, double step) {
    static const double offsets[] = {1, -1, 2, -2}, weights[] = {8, -8, -1, 1};
    const double centre = c->x[input];
    bool sound = true;
    memset(c->differences, 0, c->function->m * sizeof *c->differences);
    for (size_t k = 0; k < 4 && sound; k++) {
        c->x[input] = centre + offsets[k] * step;
        sound = xg_function_value(c->function, c->x, c->values);
        for (size_t j = 0; j < c->function->m; j++)
            c->differences[j] += weights[k] * c->values[j] / (12 * step);
    }
    c->x[input] = centre;
    return sound;
}

static bool check_column(const checker *c, size_t input) {
    const double size = fabs(c->x[input]), steps[] = {1e-3 * fmax(size, 1), 1e-5 * fmax(size, 1), 1e-3 * size};
    for (size_t k = 0; k < 3 && steps[k] > 0; k++) {
        if (!take_differences(c, input, steps[k]))
            return false;
        for (size_t j = 0; j < c->function->m; j++) {
            const double derivative = c->jacobian[j * c->function->n + input], difference = c->differences[j];
            const double error = isfinite(derivative) ? fabs(derivative - difference) / (1 + fabs(difference)) : NAN;
            if (k == 0 || error < c->column[j].error || isnan(c->column[j].error))
                c->column[j] = (xg_check){error, j, input, derivative, difference};
        }
    }
    return true;
}

static xg_check check_all(const checker *c) {
    xg_check worst = {.error = -1};
    if (!xg_function_jacobian(c->function, c->x, c->jacobian))
        return (xg_check){.error = NAN};
    for (size_t input = 0; input < c->function->n; input++) {
        if (!check_column(c, input))
            return (xg_check){.error = NAN};
        for (size_t j = 0; j < c->function->m; j++)
            if (!isnan(worst.error) && !(c->column[j].error <= worst.error))
                worst = c->column[j];
    }
    return worst;
}

xg_check xg_function_check(xg_function *function, const double *x) {
    xg_check worst = {.error = NAN};
    if (!function || (!x && !xgi_function_fail(function, __func__, "x is NULL")))
        return worst;
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    const size_t n = function->n, m = function->m;
    const checker c = {function,
                       xgi_duplicate(&arena, x, function->point_size, sizeof *x),
                       XGI_NEW(&arena, double, m *n),
                       XGI_NEW(&arena, double, m),
                       XGI_NEW(&arena, double, m),
                       XGI_NEW(&arena, xg_check, m)};
    if (error.failed)
        xgi_function_fail(function, __func__, error.message);
    else
        worst = check_all(&c);
    xgi_arena_clear(&arena);
    return worst;
}
