/* The engine alone: fits a damped wave a e^(-k t) cos(w t + phi) to noisy samples by Gauss-Newton steps,
 *
 *   (J^T J) step = -J^T r.
 *
 * The samples are a parameter of the compiled residual r, so a second series needs no second recording. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <xgnn/ad.h>

enum { SAMPLES = 200, UNKNOWNS = 4 };

static double time_of(size_t sample) {
    return 5.0 * (double)sample / SAMPLES;
}

static xg_function *compile_residual(xg_tape *tape) {
    double times[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++)
        times[i] = time_of(i);
    const xg_expr t = xg_array(tape, SAMPLES, 1, times);
    const xg_expr a = xg_input(tape), k = xg_input(tape), w = xg_input(tape), phi = xg_input(tape);
    const xg_expr samples = xg_array_input(tape, SAMPLES, 1);
    const xg_expr model = xg_mul(xg_mul(a, xg_exp(xg_neg(xg_mul(k, t)))), xg_cos(xg_add(xg_mul(w, t), phi)));
    const xg_expr residual = xg_sub(model, samples);
    return xg_function_with_parameters(1, &residual, 1, &samples);
}

/* Moves x by one step, and returns the step's length. J^T J is positive definite, so elimination needs no pivots. */
static double improve(xg_function *residual, double x[UNKNOWNS]) {
    double r[SAMPLES], jacobian[SAMPLES * UNKNOWNS], system[UNKNOWNS][UNKNOWNS + 1] = {{0}}, length = 0;
    if (!xg_function_value(residual, x, r) || !xg_function_jacobian(residual, x, jacobian))
        return NAN;
    for (size_t s = 0; s < SAMPLES; s++)
        for (size_t i = 0; i < UNKNOWNS; i++)
            for (size_t j = 0; j <= UNKNOWNS; j++)
                system[i][j] += jacobian[s * UNKNOWNS + i] * (j < UNKNOWNS ? jacobian[s * UNKNOWNS + j] : -r[s]);
    for (size_t pivot = 0; pivot < UNKNOWNS; pivot++)
        for (size_t i = 0; i < UNKNOWNS; i++) {
            const double factor = i == pivot ? 0 : system[i][pivot] / system[pivot][pivot];
            for (size_t j = 0; j <= UNKNOWNS; j++)
                system[i][j] -= factor * system[pivot][j];
        }
    for (size_t i = 0; i < UNKNOWNS; i++) {
        x[i] += system[i][UNKNOWNS] / system[i][i];
        length = hypot(length, system[i][UNKNOWNS] / system[i][i]);
    }
    return length;
}

/* Whether the fit to samples of this wave, with noise of up to 0.01, comes back to it. */
static bool recover(xg_function *residual, const double wave[UNKNOWNS]) {
    double samples[SAMPLES], x[UNKNOWNS] = {1.5, 0.6, 3, 0}, error = 0;
    for (size_t i = 0; i < SAMPLES; i++) {
        const double t = time_of(i), noise = 0.01 * sin(1e3 * (double)(i * i));
        samples[i] = wave[0] * exp(-wave[1] * t) * cos(wave[2] * t + wave[3]) + noise;
    }
    xg_function_set_parameter(residual, 0, samples);
    int steps = 1;
    while (improve(residual, x) > 1e-10 && steps < 50)
        steps++;
    printf("a = %.4f, k = %.4f, w = %.4f, phi = %+.4f after %d steps\n", x[0], x[1], x[2], x[3], steps);
    for (size_t i = 0; i < UNKNOWNS; i++)
        error = hypot(error, x[i] - wave[i]);
    return error < 0.02;
}

int main(void) {
    xg_tape *tape = xg_tape_new();
    xg_function *residual = compile_residual(tape);
    const bool recovered =
        residual && recover(residual, (double[]){2, 0.5, 3.2, 0.3}) && recover(residual, (double[]){1, 0.8, 2.7, -0.2});
    const char *error = residual ? xg_function_error(residual) : xg_tape_error(tape);
    if (error)
        fprintf(stderr, "%s\n", error);
    xg_function_free(residual);
    xg_tape_free(tape);
    return recovered && !error ? EXIT_SUCCESS : EXIT_FAILURE;
}
