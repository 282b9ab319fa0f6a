/* Time and memory for each operation of the chain u <- sin u + y as it grows, and the cost of a small call. */
#include "ad_timing.h"

#include <stdio.h>
#include <sys/resource.h>
#include <xgnn/ad.h>

enum { CALLS = 1000 };

typedef struct {
    size_t operations;
    xg_function *function;
    bool sound;
} chain;

static void record(void *context) {
    chain *c = context;
    xg_tape *tape = xg_tape_new();
    xg_expr u = xg_input(tape);
    const xg_expr y = xg_input(tape);
    for (size_t k = 0; k < c->operations / 2; k++)
        u = xg_add(xg_sin(u), y);
    c->function = xg_function_new(1, &u);
    xg_tape_free(tape);
}

static void gradient(void *context) {
    chain *c = context;
    double result[2];
    c->sound = xg_function_gradient(c->function, (double[]){0.5, 1e-12}, result);
}

static void gradients(void *context) {
    for (int call = 0; call < CALLS; call++)
        gradient(context);
}

static bool report(size_t operations) {
    chain c = {operations, NULL, false};
    timed_work *stages[] = {record, gradient, gradient};
    printf("%10zu", operations);
    for (size_t k = 0; k < 3; k++)
        printf(" %14.0f", 1e9 * seconds_of(CLOCK_THREAD_CPUTIME_ID, stages[k], &c) / (double)operations);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    printf(" %14.0f\n", 1024 * (double)usage.ru_maxrss / (double)operations);
    xg_function_free(c.function);
    return c.sound;
}

int main(void) {
    chain small = {2, NULL, false};
    double least[2];
    record(&small);
    race(CLOCK_THREAD_CPUTIME_ID, gradients, gradient, &small, 20, least);
    xg_function_free(small.function);
    printf("the gradient of sin x + y at one point: %.0f ns\n", 1e9 * least[0] / CALLS);
    puts("operations   recording ns  first call ns  later call ns     peak bytes   (for each operation)");
    return !(small.sound && report(100000) && report(1000000) && report(10000000));
}
