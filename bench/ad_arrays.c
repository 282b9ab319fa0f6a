/* Array programs of the kinds in GradBench, on one thread. peers/arrays.py has the same in JAX, and runs both.
 *
 * Usage: ad_arrays NAME
 * Prints the CPU seconds from recording to the first result, the least of a second's later calls, the peak megabytes,
 * and a weighted sum of the result with the sum of the sizes of its terms. */
#include "ad_timing.h"
#include "peak_memory.h"

#include <omp.h>
#include <xgnn/ad.h>

typedef struct {
    xg_tape *tape;
    xg_function *function;
    size_t points, size; /* of a batch, or 0; of the result */
    bool sparse, sound;
    double *pool, *result;
    size_t drawn;
} program;

enum { POOL = 1 << 23 };

/* Numbers in [-1, 1), by a hash of their place. */
static double number(uint64_t k) {
    uint64_t h = (k + 1) * 0x9e3779b97f4a7c15U;
    h = (h ^ h >> 32) * 0x9e3779b97f4a7c15U;
    return (double)((h ^ h >> 32) >> 11) * 0x1p-52 - 1;
}

/* x is the start of the pool, and constants come from its second half. */
static xg_expr constant(program *p, size_t rows, size_t columns) {
    const xg_expr a = xg_array(p->tape, rows, columns, p->pool + POOL / 2 + p->drawn);
    p->drawn += rows * columns;
    return a;
}

static xg_expr square(xg_expr a) {
    return xg_mul(a, a);
}

static xg_expr least_squares(program *p) {
    enum { TERMS = 16, SAMPLES = 2000000 };
    const xg_expr c = xg_array_input(p->tape, TERMS, 1), t = constant(p, SAMPLES, 1), y = constant(p, SAMPLES, 1);
    xg_expr fit = xg_component(c, 0);
    for (size_t k = 1; k < TERMS; k++)
        fit = xg_add(xg_mul(fit, t), xg_component(c, k));
    return xg_scale(0.5, xg_sum(square(xg_sub(fit, y))));
}

static xg_expr log_sum_exp(program *p) {
    return xg_logsumexp(xg_array_input(p->tape, 4000000, 1), 0);
}

enum { SPECIES = 1000 };

/* y_0' = x_0, and y_i' = x_i y_(i-1) */
static xg_expr rate(xg_expr x, xg_expr y) {
    return xg_mul(x, xg_vector(2, (xg_expr[]){xg_const(1), xg_slice(y, 0, SPECIES - 1)}));
}

static xg_expr runge_kutta_step(xg_expr y, xg_expr index, void *context) {
    (void)index;
    const double h = 2e-4;
    const xg_expr x = *(const xg_expr *)context, k1 = rate(x, y), k2 = rate(x, xg_add(y, xg_scale(h / 2, k1)));
    const xg_expr k3 = rate(x, xg_add(y, xg_scale(h / 2, k2))), k4 = rate(x, xg_add(y, xg_scale(h, k3)));
    return xg_add(y, xg_scale(h / 6, xg_add(xg_add(k1, xg_scale(2, xg_add(k2, k3))), k4)));
}

static xg_expr runge_kutta(program *p) {
    xg_expr x = xg_array_input(p->tape, SPECIES, 1);
    return xg_sum(xg_loop(p->tape, 10000, constant(p, SPECIES, 1), runge_kutta_step, &x));
}

/* Component k has the inverse covariance Q^T Q, with Q = diag(e^q) plus the part of a matrix below its diagonal. */
static xg_expr mixture(program *p) {
    enum { D = 16, K = 25, SAMPLES = 10000 };
    const xg_expr weights = xg_array_input(p->tape, 1, K), means = xg_array_input(p->tape, K, D);
    const xg_expr logs = xg_array_input(p->tape, K, D), lower = xg_array_input(p->tape, (size_t)K * D, D);
    const xg_expr x = constant(p, SAMPLES, D);
    double below[D][D];
    for (size_t e = 0; e < (size_t)D * D; e++)
        below[e / D][e % D] = e % D < e / D;
    xg_expr distances[K];
    for (size_t k = 0; k < K; k++) {
        const xg_expr q = xg_add(xg_diagonal(xg_exp(xg_block(logs, k, 0, 1, D))),
                                 xg_mul(xg_array(p->tape, D, D, below[0]), xg_block(lower, k * D, 0, D, D)));
        distances[k] = xg_sum_along(square(xg_dot(xg_sub(x, xg_block(means, k, 0, 1, D)), xg_transpose(q))), 1);
    }
    const xg_expr offsets = xg_add(weights, xg_transpose(xg_sum_along(logs, 1)));
    const xg_expr terms = xg_sub(offsets, xg_scale(0.5, xg_stack(K, distances, 1)));
    return xg_sub(xg_sum(xg_logsumexp(terms, 1)), xg_scale(SAMPLES, xg_logsumexp(weights, 1)));
}

static xg_expr k_means(program *p) {
    enum { D = 32, K = 100, SAMPLES = 30000 };
    const xg_expr centres = xg_array_input(p->tape, K, D), x = constant(p, SAMPLES, D);
    const xg_expr sizes = xg_add(xg_sum_along(square(x), 1), xg_transpose(xg_sum_along(square(centres), 1)));
    return xg_sum(xg_min_along(xg_sub(sizes, xg_scale(2, xg_dot(x, xg_transpose(centres)))), 1));
}

static const size_t hidden = 64, symbols = 1000;

typedef struct {
    xg_expr weights, bias, text;
} lstm_model;

/* The state is h, c and the loss so far: the squared distance from h to the next row of the text. */
static xg_expr lstm_step(xg_expr state, xg_expr index, void *context) {
    const lstm_model *m = context;
    const xg_expr both[] = {xg_transpose(xg_gather(m->text, index)), xg_slice(state, 0, hidden)};
    const xg_expr z = xg_add(xg_dot(m->weights, xg_vector(2, both)), m->bias);
    const xg_expr gates = xg_sigmoid(xg_slice(z, 0, 3 * hidden));
    const xg_expr c = xg_add(xg_mul(xg_slice(gates, 0, hidden), xg_slice(state, hidden, hidden)),
                             xg_mul(xg_slice(gates, hidden, hidden), xg_tanh(xg_slice(z, 3 * hidden, hidden))));
    const xg_expr h = xg_mul(xg_slice(gates, 2 * hidden, hidden), xg_tanh(c));
    const xg_expr miss = xg_sub(h, xg_transpose(xg_gather(m->text, xg_add(index, xg_const(1)))));
    return xg_vector(3, (xg_expr[]){h, c, xg_add(xg_component(state, 2 * hidden), xg_dot(miss, miss))});
}

static xg_expr lstm(program *p) {
    const xg_expr weights = xg_scale(0.1, xg_array_input(p->tape, 4 * hidden, 2 * hidden));
    lstm_model m = {weights, xg_array_input(p->tape, 4 * hidden, 1), constant(p, symbols + 1, hidden)};
    return xg_component(xg_loop(p->tape, symbols, xg_zeros(p->tape, 2 * hidden + 1, 1), lstm_step, &m), 2 * hidden);
}

static xg_expr cross(xg_expr a, xg_expr b) {
    xg_expr c[3];
    for (size_t k = 0; k < 3; k++)
        c[k] = xg_sub(xg_mul(xg_component(a, (k + 1) % 3), xg_component(b, (k + 2) % 3)),
                      xg_mul(xg_component(a, (k + 2) % 3), xg_component(b, (k + 1) % 3)));
    return xg_vector(3, c);
}

/* The Jacobian of each reprojection error in its camera, point and weight. The observed feature is its data. */
static xg_expr bundle(program *p) {
    const xg_expr rotation = xg_array_input(p->tape, 3, 1), centre = xg_array_input(p->tape, 3, 1);
    const xg_expr focal = xg_input(p->tape), origin = xg_array_input(p->tape, 2, 1);
    const xg_expr kappa = xg_array_input(p->tape, 2, 1), point = xg_array_input(p->tape, 3, 1);
    const xg_expr weight = xg_input(p->tape), feature = xg_array_input(p->tape, 2, 1);
    const xg_expr angle = xg_sqrt(xg_dot(rotation, rotation)), axis = xg_div(rotation, angle),
                  v = xg_sub(point, centre);
    const xg_expr along = xg_mul(xg_mul(xg_dot(axis, v), xg_sub(xg_const(1), xg_cos(angle))), axis);
    const xg_expr turned = xg_add(xg_add(xg_mul(xg_cos(angle), v), xg_mul(xg_sin(angle), cross(axis, v))), along);
    const xg_expr flat = xg_div(xg_slice(turned, 0, 2), xg_add(xg_component(turned, 2), xg_const(5)));
    const xg_expr r2 = xg_dot(flat, flat);
    const xg_expr stretch =
        xg_add(xg_const(1), xg_mul(r2, xg_add(xg_component(kappa, 0), xg_mul(r2, xg_component(kappa, 1)))));
    const xg_expr error = xg_mul(weight, xg_sub(xg_add(xg_mul(xg_mul(focal, stretch), flat), origin), feature));
    p->points = 100000;
    p->function = xg_function_with_data(1, &error, 0, NULL, 1, &feature);
    return error;
}

static xg_expr bratu(program *p) {
    enum { N = 300 };
    const xg_expr u = xg_array_input(p->tape, N, N), wall = xg_zeros(p->tape, N + 2, 1), lid = xg_zeros(p->tape, 1, N);
    const xg_expr padded = xg_stack(3, (xg_expr[]){wall, xg_stack(3, (xg_expr[]){lid, u, lid}, 0), wall}, 1);
    const xg_expr around = xg_add(xg_add(xg_block(padded, 0, 1, N, N), xg_block(padded, 2, 1, N, N)),
                                  xg_add(xg_block(padded, 1, 0, N, N), xg_block(padded, 1, 2, N, N)));
    p->sparse = true;
    return xg_sub(xg_sub(xg_scale(4, u), around), xg_scale(0.1, xg_exp(u)));
}

static void differentiate(void *context) {
    program *p = context;
    p->sound = p->sparse ? xg_function_sparse_jacobian(p->function, p->pool, p->result)
                         : xg_batch_jacobian(p->function, p->points, p->pool, p->result);
}

typedef struct {
    const char *name;
    xg_expr (*record)(program *p);
    program *state;
} entry;

static void first_call(void *context) {
    const entry *chosen = context;
    program *p = chosen->state;
    p->tape = xg_tape_new();
    const xg_expr output = chosen->record(p);
    p->function = p->function ? p->function : xg_function_new(1, &output);
    if (!p->function)
        fprintf(stderr, "%s\n", xg_tape_error(p->tape));
    xg_tape_free(p->tape);
    const xg_pattern *pattern = p->sparse ? xg_function_jacobian_pattern(p->function) : NULL;
    p->size = pattern ? pattern->starts[pattern->rows]
                      : p->points * xg_function_outputs(p->function) * xg_function_inputs(p->function);
    p->result = calloc(p->size + 1, sizeof *p->result);
    differentiate(p);
}

static bool measure(entry chosen) {
    program p = {.points = 1, .pool = malloc(POOL * sizeof(double))};
    for (size_t k = 0; p.pool && k < POOL; k++)
        p.pool[k] = number(k);
    chosen.state = &p;
    const double before = peak_megabytes(),
                 first = p.pool ? seconds_of(CLOCK_PROCESS_CPUTIME_ID, first_call, &chosen) : 0;
    double later = INFINITY, sum = 0, size = 0;
    for (double spent = 0; p.sound && spent < 1;) {
        const double seconds = seconds_of(CLOCK_PROCESS_CPUTIME_ID, differentiate, &p);
        later = fmin(later, seconds);
        spent += seconds;
    }
    for (size_t k = 0; p.sound && k < p.size; k++) {
        sum += p.result[k] * number(k);
        size += fabs(p.result[k]);
    }
    if (p.sound)
        printf("%g %g %g %.17g %g\n", first, later, peak_megabytes() - before, sum, size);
    else
        fprintf(stderr, "%s\n", xg_function_error(p.function));
    xg_function_free(p.function);
    free(p.pool);
    free(p.result);
    return p.sound;
}

int main(int count, char **arguments) {
    static const entry entries[] = {{"least_squares", least_squares, NULL},
                                    {"log_sum_exp", log_sum_exp, NULL},
                                    {"runge_kutta", runge_kutta, NULL},
                                    {"mixture", mixture, NULL},
                                    {"k_means", k_means, NULL},
                                    {"lstm", lstm, NULL},
                                    {"bundle", bundle, NULL},
                                    {"bratu", bratu, NULL}};
    omp_set_num_threads(1);
    for (size_t k = 0; count == 2 && k < sizeof entries / sizeof *entries; k++)
        if (strcmp(arguments[1], entries[k].name) == 0)
            return !measure(entries[k]);
    fputs("usage: ad_arrays NAME\n", stderr);
    return 2;
}
