/* Two pieces of work timed in turns, so that both meet the same load on the machine. */
#ifndef XGNN_BENCH_AD_TIMING_H
#define XGNN_BENCH_AD_TIMING_H

#include <math.h>
#include <time.h>

typedef void timed_work(void *context);

static inline double seconds_of(clockid_t clock, timed_work *work, void *context) {
    struct timespec start, end;
    clock_gettime(clock, &start);
    work(context);
    clock_gettime(clock, &end);
    return (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec);
}

/* The least time of each. Each turn has two runs, of which the first warms the caches. */
static inline void race(clockid_t clock, timed_work *first, timed_work *second, void *context, int turns,
                        double least[2]) {
    least[0] = least[1] = INFINITY;
    for (int run = 0; run < 4 * turns; run++)
        least[run / 2 % 2] = fmin(least[run / 2 % 2], seconds_of(clock, run / 2 % 2 ? second : first, context));
}

#endif
