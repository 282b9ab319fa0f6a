/* Example 3.3: plain against extended networks. */
#include "example.h"

static const char about[] =
    "-laplacian(u) = 1 on the L-shape with u = 0 on its boundary, without and with 20 corner modes.\n"
    "The error is the largest at five points.";

/* x, y and u, by rational approximation, to 1e-11. */
static const double reference[][3] = {{0.5, 0.5, 0.13105296203056},
                                      {0.1, 0.1, 0.09806646991816},
                                      {0.01, 0.01, 0.02334596305367},
                                      {-0.5, 0.5, 0.10236215765604},
                                      {0.9, 0.9, 0.01550867058168}};

static double point_error(const xg_solution *solution, const void *context) {
    double error = 0;
    for (size_t k = 0; k < sizeof reference / sizeof *reference; k++) {
        const double gap =
            fabs(xg_solution_value(solution, ((const model *)context)->u, reference[k]) - reference[k][2]);
        error = worse(error, gap);
    }
    return error;
}

static double solve(const example *run, const char *title, xg_options options, size_t modes) {
    const norms penalties = {.on_values = 1e3, .on_slopes = run->authors ? 1 : 1e3};
    const model self =
        lshape_with_modes(options.plain_norms ? &penalties : NULL, run->authors ? 2.0 / 3 : 4.0 / 3, modes);
    return example_table(run, title, self.problem, options, point_error, &self);
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    const xg_options published = {.max_stages = 6,
                                  .epochs = run.authors ? 1000 : 10,
                                  .learning_rate = run.authors ? 1e-2 : 4e-3,
                                  .rate_decay = run.authors ? 1.15 : 1.1,
                                  .box_points = run.authors ? 96 : 128,
                                  .box_count = 3,
                                  .boxes = lshape_squares};
    const xg_options by_hand =
        example_options(&run, published, (xg_options){.max_stages = run.quick ? 3 : 5, .manual_enrichment = 1});
    /* The solution at rest has the error 0.13. */
    const double plain = is_chosen(&run, 1) ? solve(&run, "The network alone", by_hand, 0) : 0.1;
    const double extended = is_chosen(&run, 2) ? solve(&run, "With 20 modes", by_hand, 20) : 0;
    const bool holds =
        is_within("the error with modes", extended, run.paper && !run.quick ? fmin(plain, 5e-4) : plain) &&
        (!run.authors || is_within("the error of the network alone", plain, 0.1));
    if (run.paper)
        return example_exit(&run, holds);
    const double derived =
        solve(&run, "The defaults", example_options(&run, published, (xg_options){.tolerance = 1e-10}), 0);
    return example_exit(&run, holds && derived < 1e-10);
}
