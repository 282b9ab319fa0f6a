/* Example 4.1: learning the exponent of the L-shape. */
#include "example.h"

static const char about[] =
    "Learns mu in r^mu sin(mu theta) for -laplacian(u) = 1 on the L-shape, from starts in (0, 1).";

static xg_problem *declare(const example *run, const study *plan, const double *start, xg_expr *mask) {
    (void)mask;
    const norms penalties = paper_norms(xg_const(1));
    const model self = lshape_with_modes(run->paper ? &penalties : NULL, plan->beta, 0);
    const xg_corner corner = xg_vertex(self.domain, 0);
    xg_enrich(corner, self.u,
              xg_laplace_mode(corner, XG_DIRICHLET_DIRICHLET, xg_parameter(self.problem, "mu", start[0])));
    return self.problem;
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    const study plan = {.name = "L-shape",
                        .starts = 20,
                        .high = {1},
                        .exact = {2.0 / 3},
                        .published = {.max_stages = 1,
                                      .epochs = 400,
                                      .first_width = 40,
                                      .learning_rate = 4e-3,
                                      .box_count = 3,
                                      .boxes = lshape_squares},
                        .beta = 4.0 / 3,
                        .published_bounds = {{1e-2, 0.3}, {INFINITY, 0.5}},
                        .declare = declare};
    return example_exit(&run, run_study(&run, &plan));
}
