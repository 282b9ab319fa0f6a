/* The residuals r = weight (Laplacian u + 1) of a tanh network u and the gradient of sum r^2 / 2 in all weights,
 * against SLEEF's fastest tanh over as many values as there are neurons and points. The network is an ordinary
 * expression. */
#include "ad/program.h"
#include "ad/support/random.h"
#include "ad/symbolic.h"
#include "ad_tanh.h"
#include "ad_timing.h"

#include <stdio.h>
#include <string.h>

enum { POINTS = 49152, MOST_LEAVES = 9, BARE_CHUNK = 512 };

typedef struct {
    xg_tape *tape;
    xgi_arena arena;
    xgi_random random;
    size_t neurons, leaf_count;
    xg_expr leaves[MOST_LEAVES];
    double *weights[MOST_LEAVES], *gradients[2][MOST_LEAVES];
    xgi_workspace *workspaces[2], *loss;
    double *x, *y, *ones, *values;
} bench;

static double *random_numbers(bench *b, size_t count, double low, double high) {
    double *numbers = XGI_NEW(&b->arena, double, count);
    for (size_t i = 0; numbers && i < count; i++)
        numbers[i] = xgi_random_uniform(&b->random, low, high);
    return numbers;
}

static xg_expr new_weights(bench *b, size_t rows, size_t columns) {
    const size_t k = b->leaf_count++;
    b->weights[k] = random_numbers(b, rows * columns, -2 / sqrt((double)columns), 2 / sqrt((double)columns));
    for (size_t thread = 0; thread < 2; thread++)
        b->gradients[thread][k] = XGI_NEW(&b->arena, double, rows *columns);
    return b->leaves[k] = xg_array_input(b->tape, rows, columns);
}

static bool set_up(bench *b, size_t width, size_t depth) {
    const xg_expr coordinates[] = {xg_input(b->tape), xg_input(b->tape)}, x = coordinates[0], y = coordinates[1];
    xg_expr h = xg_mul(new_weights(b, width, 1), x);
    h = xg_add(h, xg_mul(new_weights(b, width, 1), y));
    h = xg_tanh(xg_add(h, new_weights(b, width, 1)));
    for (size_t layer = 1; layer < depth; layer++) {
        h = xg_dot(new_weights(b, width, width), h);
        h = xg_tanh(xg_add(h, new_weights(b, width, 1)));
    }
    const xg_expr u = xg_dot(new_weights(b, width, 1), h);
    const xg_expr laplacian = xg_add(xg_diff(xg_diff(u, x), x), xg_diff(xg_diff(u, y), y));
    const xg_expr residual = xg_mul(xg_pow(xg_hypot(x, y), xg_const(4.0 / 3)), xg_add(laplacian, xg_const(1)));

    /* With a factor on the loss, the gradient in that factor is the loss, and one pull-back gives both. */
    const xg_expr loss = xg_mul(new_weights(b, 1, 1), xg_mul(residual, residual));
    const xgi_signature signature = {2, b->leaf_count, 1, coordinates, b->leaves, &loss, true};
    b->loss = xgi_workspace_new(&b->arena, xgi_compile(&b->arena, b->tape, &signature));
    b->ones = random_numbers(b, POINTS, 1, 1);
    const xgi_program *program =
        xgi_compile(&b->arena, b->tape, &(xgi_signature){2, b->leaf_count, 1, coordinates, b->leaves, &residual, true});
    for (size_t thread = 0; thread < 2; thread++)
        b->workspaces[thread] = xgi_workspace_new(&b->arena, program);
    b->neurons = width * depth;
    b->x = random_numbers(b, POINTS, -1, 1);
    b->y = random_numbers(b, POINTS, -1, 1);

    b->values = XGI_NEW(&b->arena, double, POINTS);
    return !xg_tape_error(b->tape);
}

static void bare(void *context) {
    const bench *b = context;
    _Alignas(64) double x[BARE_CHUNK], y[BARE_CHUNK];
    memcpy(x, b->x, sizeof x);
    for (size_t done = 0; done < b->neurons * POINTS; done += BARE_CHUNK)
        bare_tanh(BARE_CHUNK, x, y);
}

static void share_of_work(const bench *b, size_t thread, size_t threads) {
    const size_t count = POINTS / threads, first = thread * count;
    xgi_bind(b->workspaces[thread], (const double *const *)b->weights);
    const double *points[] = {b->x + first, b->y + first};
    double *residuals = b->values + first;
    xgi_run(b->workspaces[thread], count, points, 0, &residuals, 0);
    xgi_pull_back(b->workspaces[thread], count, points, 0, (const double *[]){residuals}, 0, b->gradients[thread]);
}

static void one_thread(void *context) {
    share_of_work(context, 0, 1);
}

static void two_threads(void *context) {
#pragma omp parallel for num_threads(2)
    for (size_t thread = 0; thread < 2; thread++)
        share_of_work(context, thread, 2);
}

static void one_pass(void *context) {
    const bench *b = context;
    xgi_bind(b->loss, (const double *const *)b->weights);
    xgi_pull_back(b->loss, POINTS, (const double *[]){b->x, b->y}, 0, (const double *[]){b->ones}, 0, b->gradients[0]);
}

static bool report(size_t width, size_t depth) {
    bench b = {.tape = xg_tape_new(), .random = {1}};
    if (!b.tape)
        return false;
    b.arena.error = xgi_tape_error(b.tape);
    const bool sound = set_up(&b, width, depth);
    if (sound) {
        double twice[2], once[2], threads[2];
        race(CLOCK_THREAD_CPUTIME_ID, one_thread, bare, &b, 5, twice);
        race(CLOCK_THREAD_CPUTIME_ID, one_pass, bare, &b, 5, once);
        race(CLOCK_MONOTONIC, one_thread, two_threads, &b, 5, threads);
        printf("%zu x %-3zu %8.1f %14.1f %7.2f %12.1f %7.2f %12.2f\n", depth, width, 1e3 * twice[1], 1e3 * twice[0],
               twice[0] / twice[1], 1e3 * once[0], once[0] / once[1], threads[0] / threads[1]);
    } else {
        fprintf(stderr, "%s\n", xg_tape_error(b.tape));
    }
    xgi_arena_clear(&b.arena);
    xg_tape_free(b.tape);
    return sound;
}

int main(void) {
    puts("network  tanh ms  two passes ms  / tanh  one pass ms  / tanh  two threads");
    return !(report(160, 1) && report(640, 1) && report(64, 3));
}
