/* The CPU time of one epoch of the published method, in examples 3.3 and 3.5 with their authors' settings. It is taken
 * between the polls of the interrupt callback, which come once an epoch. peers/epoch.py runs this beside JAX. */
#include "../examples/paper/example.h"

#include <time.h>

typedef struct {
    size_t polls;
    double last, least;
} watch;

static int note_epoch(void *context) {
    watch *self = context;
    struct timespec time;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &time);
    const double now = (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
    self->least = self->polls++ > 0 ? fmin(self->least, now - self->last) : INFINITY;
    self->last = now;
    if (self->polls <= 6)
        return 0;
    printf("%g\n", self->least);
    exit(0); /* the stage's last step is no epoch */
}

int main(int count, char **arguments) {
    if (count != 3) {
        fputs("usage: epoch 3.3|3.5 WIDTH\n", stderr);
        return 2;
    }
    const bool is_flow = strcmp(arguments[1], "3.5") == 0;
    const norms penalties = {.on_values = is_flow ? 2e4 : 1e3, .on_slopes = is_flow ? 20 : 1};
    const model self = is_flow ? cavity_new(&penalties, 4.0 / 3) : lshape_with_modes(&penalties, 2.0 / 3, 20);
    for (size_t vertex = LEFT_LIP; is_flow && vertex <= RIGHT_LIP; vertex++)
        enrich_with_terms(&self, vertex, xg_const(1));
    watch timing = {0};
    const xg_options options = {.method = XG_PUBLISHED_ADAM,
                                .plain_norms = 1,
                                .threads = 1,
                                .first_width = strtoul(arguments[2], NULL, 10),
                                .learning_rate = 1e-2,
                                .box_points = is_flow ? 72 : 96,
                                .box_count = 3,
                                .boxes = is_flow ? cavity_boxes : lshape_squares,
                                .interrupt = note_epoch,
                                .context = &timing};
    xg_solution_free(xg_solve(self.problem, &options));
    fprintf(stderr, "%s\n", xg_problem_error(self.problem) ? xg_problem_error(self.problem) : "too few epochs");
    xg_problem_free(self.problem);
    return 1;
}
