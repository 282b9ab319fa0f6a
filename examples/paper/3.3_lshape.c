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
    const model self = lshape_new();
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr weight = xg_pow(xg_radius(corner), xg_const(4.0 / 3));
    declare_poisson(&self, xg_const(1), xg_const(0), options.plain_norms ? &weight : NULL);
    double real[20], imag[20];
    xg_family_exponents(XG_DIRICHLET_DIRICHLET, xg_corner_opening(corner), modes, real, imag);
    for (size_t j = 0; j < modes; j++)
        xg_enrich(corner, self.u, xg_laplace_mode(corner, XG_DIRICHLET_DIRICHLET, xg_const(real[j])));
    return example_table(run, title, self.problem, options, point_error, &self);
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    const xg_options published = {
        .max_stages = 6, .epochs = 10, .learning_rate = 4e-3, .box_count = 3, .boxes = lshape_squares};
    const xg_options by_hand =
        example_options(&run, published, (xg_options){.max_stages = run.quick ? 3 : 5, .manual_enrichment = 1});
    const double plain = solve(&run, "The network alone", by_hand, 0),
                 extended = solve(&run, "With 20 modes", by_hand, 20);
    if (run.paper)
        return example_exit(&run, extended < plain);
    const double derived =
        solve(&run, "The defaults", example_options(&run, published, (xg_options){.tolerance = 1e-10}), 0);
    return example_exit(&run, extended < plain && derived < 1e-10);
}
