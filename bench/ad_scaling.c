/* Time and memory for each operation of a scalar tape as it grows, and the cost of a small call. Each tape is measured
 * in a process of its own, so that all pay alike for fresh memory. */
#include "ad_timing.h"
#include "peak_memory.h"

#include <sys/wait.h>
#include <unistd.h>
#include <xgnn/ad.h>

enum { CALLS = 1000, INPUTS = 1000, WINDOW = 64, CALLS_TO_COMPILE = 51 };

typedef xg_expr recorder(xg_tape *tape, size_t operations);

typedef struct {
    recorder *record;
    size_t operations;
    xg_function *function;
    double x[INPUTS], gradient[INPUTS];
} graph;

/* u <- sin u + y */
static xg_expr chain(xg_tape *tape, size_t operations) {
    xg_expr u = xg_input(tape);
    const xg_expr y = xg_input(tape);
    for (size_t k = 0; k < operations / 2; k++)
        u = xg_add(xg_sin(u), y);
    return u;
}

static size_t draw(uint64_t *state, size_t count) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(*state >> 33) % count;
}

/* Squared misfits to data: every term has two constants of its own, and two inputs that many others use. */
static xg_expr misfits(xg_tape *tape, size_t operations) {
    static xg_expr inputs[INPUTS];
    for (size_t i = 0; i < INPUTS; i++)
        inputs[i] = xg_input(tape);
    xg_expr sum = xg_const(0);
    uint64_t state = 1;
    for (size_t k = 0; k < operations / 5; k++) {
        const xg_expr a = inputs[draw(&state, INPUTS)], b = inputs[draw(&state, INPUTS)];
        const xg_expr fit = xg_scale(1 + 1e-9 * (double)k, xg_mul(a, b));
        const xg_expr miss = xg_sub(fit, xg_const(1e-9 * (double)(k + 1)));
        sum = xg_add(sum, xg_mul(miss, miss));
    }
    return sum;
}

/* Each step mixes a random function of recent results and of an input into one of them. All stay below 1 in size. */
static xg_expr tangle(xg_tape *tape, size_t operations) {
    static xg_expr (*const functions[])(xg_expr) = {xg_sin, xg_cos, xg_tanh, xg_abs};
    static xg_expr inputs[INPUTS], recent[WINDOW];
    for (size_t i = 0; i < INPUTS; i++)
        recent[i % WINDOW] = inputs[i] = xg_input(tape);
    xg_expr sum = xg_const(0);
    uint64_t state = 1;
    for (size_t k = 0; k < operations / 5; k++) {
        const xg_expr a = recent[draw(&state, WINDOW)], b = inputs[draw(&state, INPUTS)];
        const xg_expr mixed = functions[draw(&state, 4)](draw(&state, 2) ? xg_mul(a, b) : xg_sub(a, b));
        xg_expr *own = &recent[draw(&state, WINDOW)];
        *own = xg_scale(0.3 + 1e-8 * (double)k, xg_add(*own, mixed));
        sum = xg_add(sum, *own);
    }
    return sum;
}

static void record(void *context) {
    graph *g = context;
    xg_tape *tape = xg_tape_new();
    const xg_expr f = g->record(tape, g->operations);
    g->function = xg_function_new(1, &f);
    xg_tape_free(tape);
}

static void gradient(void *context) {
    graph *g = context;
    xg_function_gradient(g->function, g->x, g->gradient);
}

static void gradients(void *context) {
    for (int call = 0; call < CALLS; call++)
        gradient(context);
}

static double nanoseconds_each(timed_work *work, graph *g) {
    return 1e9 * seconds_of(CLOCK_THREAD_CPUTIME_ID, work, g) / (double)g->operations;
}

enum { RECORDING, FIRST, BYTES, SWEEP, COMPILING, COMPILED_BYTES, REPLAY, FIGURES };

/* Lowers each figure to what this run gives. */
static bool measure(graph *g, int calls, double *least) {
    const double before = peak_megabytes(), each = 1e6 / (double)g->operations;
    least[RECORDING] = fmin(least[RECORDING], nanoseconds_each(record, g));
    for (int call = 1; call <= calls; call++) {
        const size_t figure = call == 1                  ? FIRST
                              : call < CALLS_TO_COMPILE  ? SWEEP
                              : call == CALLS_TO_COMPILE ? COMPILING
                                                         : REPLAY;
        least[figure] = fmin(least[figure], nanoseconds_each(gradient, g));
        if (figure == FIRST || figure == COMPILING)
            least[figure + 1] = each * (peak_megabytes() - before);
    }
    return !xg_function_error(g->function) && isfinite(g->gradient[0]);
}

static bool measure_apart(graph *g, int calls, double *least) {
    const ssize_t bytes = FIGURES * sizeof *least;
    int ends[2];
    if (pipe(ends) != 0)
        return false;
    const pid_t child = fork();
    if (child == 0)
        _exit(!measure(g, calls, least) || write(ends[1], least, bytes) != bytes);
    close(ends[1]);
    const bool sound = child > 0 && read(ends[0], least, bytes) == bytes;
    close(ends[0]);
    return child > 0 && waitpid(child, NULL, 0) == child && sound;
}

static bool report(const char *name, graph *g) {
    double least[FIGURES];
    for (size_t k = 0; k < FIGURES; k++)
        least[k] = INFINITY;
    bool sound = true;
    for (int run = 0; run < 5; run++)
        sound &= measure_apart(g, run == 2 ? CALLS_TO_COMPILE + 5 : 1, least);
    printf("%-8s %10zu", name, g->operations);
    for (size_t k = 0; k < FIGURES; k++)
        printf(" %9.*f", k == REPLAY, least[k]);
    putchar('\n');
    fflush(stdout);
    return sound;
}

int main(void) {
    static const struct {
        const char *name;
        recorder *record;
    } kinds[] = {{"chain", chain}, {"misfits", misfits}, {"tangle", tangle}};
    static graph g = {chain, 2, NULL, {0.5, 1e-12}, {0}};
    for (size_t i = 2; i < INPUTS; i++)
        g.x[i] = sin((double)i);
    double least[2];
    record(&g);
    race(CLOCK_THREAD_CPUTIME_ID, gradients, gradient, &g, 20, least);
    xg_function_free(g.function);
    printf("the gradient of sin x + y at one point: %.0f ns\n", 1e9 * least[0] / CALLS);
    puts("nanoseconds and peak bytes for each operation");
    puts("graph    operations recording     first     bytes     sweep compiling     bytes    replay");
    bool sound = true;
    for (size_t k = 0; k < sizeof kinds / sizeof *kinds; k++)
        for (g.operations = 100000, g.record = kinds[k].record; g.operations <= 10000000; g.operations *= 10)
            sound &= report(kinds[k].name, &g);
    return !sound;
}
