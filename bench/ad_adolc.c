/* The engine beside ADOL-C on one thread: Rosenbrock's function of 10,000 variables,
 *
 *   f = sum_i 100 (x_{i+1} - x_i^2)^2 + (1 - x_i)^2,
 *
 * and the Laplacian of a network. Fails if the two disagree. */
#include "ad_peer.h"
#include "ad_timing.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <xgnn/ad.h>

enum { N = 10000, POINTS = 1000 };

typedef struct {
    xg_function *function;
    network weights;
    double x[N], v[N], ours[N], theirs[N];
    bool agreed;
} bench;

static xg_expr rosenbrock_term(xg_expr x, xg_expr next) {
    const xg_expr valley = xg_sub(next, xg_mul(x, x)), offset = xg_sub(xg_const(1), x);
    return xg_add(xg_scale(100, xg_mul(valley, valley)), xg_mul(offset, offset));
}

static void finish(bench *b, xg_tape *tape, xg_expr f) {
    xg_function_free(b->function);
    b->function = xg_function_new(1, &f);
    xg_tape_free(tape);
}

static xg_expr scalar_rosenbrock(xg_tape *tape) {
    xg_expr f = xg_const(0), x = xg_input(tape);
    for (size_t i = 1; i < N; i++) {
        const xg_expr next = xg_input(tape);
        f = xg_add(f, rosenbrock_term(x, next));
        x = next;
    }
    return f;
}

static void record(void *unused) {
    (void)unused;
    xg_tape *tape = xg_tape_new();
    scalar_rosenbrock(tape);
    xg_tape_free(tape);
}

static void their_record(void *context) {
    peer_record_rosenbrock(N, ((bench *)context)->x);
}

static void gradient(void *context) {
    bench *b = context;
    xg_function_gradient(b->function, b->x, b->ours);
}

static void their_gradient(void *context) {
    bench *b = context;
    peer_gradient(N, b->x, b->theirs);
}

static void first_gradient(void *context) {
    xg_tape *tape = xg_tape_new();
    finish(context, tape, scalar_rosenbrock(tape));
    gradient(context);
}

static void their_first_gradient(void *context) {
    their_record(context);
    their_gradient(context);
}

static void hvp(void *context) {
    bench *b = context;
    xg_function_hvp(b->function, b->x, b->v, b->ours);
}

static void their_hvp(void *context) {
    bench *b = context;
    peer_hvp(N, b->x, b->v, b->theirs);
}

static void laplacians(void *context) {
    bench *b = context;
    xg_batch_laplacian(b->function, POINTS, b->x, b->ours);
}

static void their_laplacians(void *context) {
    bench *b = context;
    peer_laplacians(POINTS, b->x, b->theirs);
}

static void record_array_form(bench *b) {
    xg_tape *tape = xg_tape_new();
    const xg_expr x = xg_array_input(tape, N, 1);
    finish(b, tape, xg_sum(rosenbrock_term(xg_slice(x, 0, N - 1), xg_slice(x, 1, N - 1))));
}

static void record_network(bench *b) {
    const network *w = &b->weights;
    xg_tape *tape = xg_tape_new();
    xg_expr h = xg_dot(xg_array(tape, HIDDEN, 2, w->first[0]), xg_array_input(tape, 2, 1));
    h = xg_tanh(xg_add(h, xg_array(tape, HIDDEN, 1, w->first_bias)));
    h = xg_dot(xg_array(tape, HIDDEN, HIDDEN, w->second[0]), h);
    h = xg_tanh(xg_add(h, xg_array(tape, HIDDEN, 1, w->second_bias)));
    finish(b, tape, xg_dot(xg_array(tape, HIDDEN, 1, w->last), h));
    peer_record_network(w);
}

static void compare(bench *b, const char *name, timed_work *ours, timed_work *theirs, int turns, size_t results) {
    double least[2];
    race(CLOCK_THREAD_CPUTIME_ID, ours, theirs, b, turns, least);
    for (size_t i = 0; i < results; i++)
        b->agreed &= fabs(b->ours[i] - b->theirs[i]) <= 1e-11 * (1 + fabs(b->theirs[i]));
    printf("%-42s %10.1f %10.1f %8.2f\n", name, 1e6 * least[0], 1e6 * least[1], least[1] / least[0]);
}

static void scatter(size_t count, double *numbers, double size, unsigned short seed[3]) {
    for (size_t i = 0; i < count; i++)
        numbers[i] = size * (2 * erand48(seed) - 1);
}

int main(void) {
    static bench b = {.agreed = true};
    unsigned short seed[3] = {1, 2, 3};
    scatter(N, b.x, 1, seed);
    scatter(N, b.v, 1, seed);
    scatter(sizeof b.weights / sizeof(double), (double *)&b.weights, 0.3, seed);
    omp_set_num_threads(1);

    printf("%-42s %10s %10s %8s\n", "microseconds", "xgnn", "ADOL-C", "speed-up");
    compare(&b, "recording, scalar tape", record, their_record, 30, 0);
    compare(&b, "recording and first gradient, scalar tape", first_gradient, their_first_gradient, 10, N);
    compare(&b, "gradient, scalar tape", gradient, their_gradient, 200, N);
    compare(&b, "Hessian times vector, scalar tape", hvp, their_hvp, 50, N);
    record_array_form(&b);
    compare(&b, "gradient, array form", gradient, their_gradient, 200, N);
    compare(&b, "Hessian times vector, array form", hvp, their_hvp, 50, N);
    record_network(&b);
    compare(&b, "Laplacian of 2-50-50-1 at 1000 points", laplacians, their_laplacians, 5, POINTS);
    xg_function_free(b.function);
    if (!b.agreed)
        fputs("the results differ\n", stderr);
    return !b.agreed;
}
