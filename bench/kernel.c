/* Our side of bench/run for the loss and gradient of ad_layers.c, in one pass on one thread and on two. The file gets
 * the points, the weights and the gradient from two threads, as raw doubles, for the peer to check. */
#define main ad_layers_main
#include "ad_layers.c" // NOLINT(bugprone-suspicious-include): its network is the one that is measured
#undef main

#include "ad/support/threads.h"

#include <stdlib.h>

enum { TURNS = 3 };

static size_t entries(const bench *b, size_t leaf) {
    return xg_rows(b->leaves[leaf]) * xg_columns(b->leaves[leaf]);
}

static void pull_back(const bench *b, size_t first, size_t count) {
    for (size_t k = 0; k < b->leaf_count; k++)
        memset(b->gradients[0][k], 0, entries(b, k) * sizeof(double));
    xgi_bind(b->loss, (const double *const *)b->weights);
    xgi_pull_back(b->loss, count, (const double *[]){b->x + first, b->y + first}, 0, (const double *[]){b->ones}, 0,
                  b->gradients[0]);
}

/* The context is two copies of the network, one for each thread. */
static void serial(void *context) {
    pull_back(context, 0, POINTS);
}

static void parallel(void *context) {
    const bench *copies = context;
#pragma omp parallel for num_threads(2)
    for (size_t thread = 0; thread < 2; thread++)
        pull_back(&copies[thread], thread * (POINTS / 2), POINTS / 2);
    for (size_t k = 0; k < copies->leaf_count; k++)
        for (size_t i = 0; i < entries(copies, k); i++)
            copies[0].gradients[0][k][i] += copies[1].gradients[0][k][i];
}

static bool write_leaves(const bench *b, double *const *arrays, FILE *file) {
    for (size_t k = 0; k < b->leaf_count; k++)
        if (fwrite(arrays[k], sizeof(double), entries(b, k), file) != entries(b, k))
            return false;
    return true;
}

static bool save(const bench *b, const char *path) {
    FILE *file = fopen(path, "wb");
    if (!file)
        return false;
    const bool written = fwrite(b->x, sizeof(double), POINTS, file) == POINTS &&
                         fwrite(b->y, sizeof(double), POINTS, file) == POINTS && write_leaves(b, b->weights, file) &&
                         write_leaves(b, b->gradients[0], file);
    return fclose(file) == 0 && written;
}

static bool measure(bench *copies, const char *path) {
    double seconds[2], tanh_seconds = INFINITY;
    xgi_serial_blas_begin();
    race(CLOCK_MONOTONIC, serial, parallel, copies, TURNS, seconds);
    xgi_serial_blas_end();
    for (int turn = 0; turn < TURNS; turn++)
        tanh_seconds = fmin(tanh_seconds, seconds_of(CLOCK_MONOTONIC, bare, copies));
    printf("{\"seconds\": [%g, %g], \"tanh_seconds\": %g}\n", seconds[0], seconds[1], tanh_seconds);
    return save(copies, path);
}

int main(int argc, char **argv) {
    const size_t width = argc == 4 ? strtoul(argv[1], NULL, 10) : 0, depth = width ? strtoul(argv[2], NULL, 10) : 0;
    if (depth == 0 || 2 * depth + 3 > MOST_LEAVES) {
        fprintf(stderr, "usage: %s WIDTH DEPTH FILE, with a depth of at most %d\n", argv[0], (MOST_LEAVES - 3) / 2);
        return 2;
    }
    bench copies[] = {{.tape = xg_tape_new(), .random = {1}}, {.tape = xg_tape_new(), .random = {1}}};
    bool sound = copies[0].tape && copies[1].tape;
    for (size_t k = 0; sound && k < 2; k++) {
        copies[k].arena.error = xgi_tape_error(copies[k].tape);
        sound = set_up(&copies[k], width, depth);
    }
    sound = sound && measure(copies, argv[3]);
    if (!sound)
        fprintf(stderr, "could not build the network, or write %s\n", argv[3]);
    for (size_t k = 0; k < 2; k++) {
        xgi_arena_clear(&copies[k].arena);
        xg_tape_free(copies[k].tape);
    }
    return !sound;
}
