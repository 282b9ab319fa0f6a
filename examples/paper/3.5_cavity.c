/* Example 3.5: Stokes flow along a channel with a triangular cavity. */
#include "example.h"

static const char about[] = "Stokes flow past a cavity, weighted by r^beta at its two lips for beta = 0, 5/3 and 4.\n"
                            "The error is the largest in velocity and pressure at six points.";

enum { LEFT_LIP = 1, APEX = 2, RIGHT_LIP = 3 };

/* x, y, u_0, u_1 and p - p(0, 1), by rational approximation, to 1e-9. */
static const double reference[][5] = {{0, 1, 0.864890662, 0, 0},
                                      {0, 0, 0.334850023, 0, 0},
                                      {0, -0.5, 0.066146476, 0, 0},
                                      {0, -1, -0.005251681, 0, 0},
                                      {-1.5, 0.5, 0.767516499, -0.030575876, 2.504262138},
                                      {-0.9, 0.1, 0.314337145, -0.155482676, 0.053245764}};

static double point_error(const xg_solution *solution, const void *context) {
    const model *self = context;
    const double level = xg_solution_value(solution, self->p, reference[0]);
    double error = 0, values[3];
    for (size_t k = 0; k < sizeof reference / sizeof *reference; k++) {
        xg_solution_values(solution, pair(self->u, self->p), 1, reference[k], values);
        values[2] -= level;
        for (size_t j = 0; j < 3; j++)
            error = worse(error, fabs(values[j] - reference[k][2 + j]));
    }
    return error;
}

/* The four free terms at the corner's first exponent. The paper does not give the radii of its cutoffs. */
static void add_first_mode(const model *self, size_t vertex, double radius) {
    const xg_corner corner = xg_vertex(self->domain, vertex);
    double real, imag;
    xg_family_exponents(XG_NO_SLIP_EVEN, xg_corner_opening(corner), 1, &real, &imag);
    for (size_t k = 0; k < 4; k++)
        enrich_flow(self, corner, xg_cutoff(corner, radius / 10, radius),
                    xg_stokes_term(corner, k, (xg_complex){xg_const(real), xg_const(imag)}).re);
}

/* A beta of NaN leaves the norms to the library. */
static double solve(const example *run, const char *title, xg_options options, double beta, bool extended) {
    xg_problem *problem = xg_problem_new(2);
    const model self = stokes_new(problem, xg_polygon(problem, 7, AT(-2, 0, -1, 0, 0, -3, 1, 0, 2, 0, 2, 2, -2, 2)));
    const xg_expr rest = xg_const(0), profile = pair(xg_mul(self.y, xg_sub(xg_const(2), self.y)), rest);
    const xg_expr radii =
        xg_mul(xg_radius(xg_vertex(self.domain, LEFT_LIP)), xg_radius(xg_vertex(self.domain, RIGHT_LIP)));
    const xg_expr weight = xg_pow(radii, xg_const(isnan(beta) ? 0 : beta));
    declare_stokes(&self, (xg_expr[]){rest, rest, rest, rest, profile, rest, profile}, isnan(beta) ? NULL : &weight);
    for (size_t vertex = LEFT_LIP; extended && vertex <= RIGHT_LIP; vertex++)
        add_first_mode(&self, vertex, vertex == APEX ? 3 : 2);
    return example_table(run, title, problem, options, point_error, &self);
}

/* The fluid at rest has the error 2.5. */
static bool published_ranking_holds(const example *run, xg_options options) {
    if (run->quick)
        return is_within("the error", solve(run, "beta = 5/3", options, 5.0 / 3, true), 2);
    const double plain = solve(run, "The network alone, beta = 0", options, 0, false);
    const double weighted = solve(run, "The network alone, beta = 5/3", options, 5.0 / 3, false);
    const double low = solve(run, "beta = 0", options, 0, true);
    const double best = solve(run, "beta = 5/3", options, 5.0 / 3, true);
    const double high = solve(run, "beta = 4", options, 4, true);
    const double bounds_on_best[] = {0.5, plain, weighted, low, high};
    bool holds = true;
    for (size_t k = 0; k < sizeof bounds_on_best / sizeof *bounds_on_best; k++)
        holds &= is_within("the error with modes and beta = 5/3", best, bounds_on_best[k]);
    return holds;
}

static bool all_are_accurate(const example *run, xg_options options) {
    static const char *const titles[] = {"beta = 0", "beta = 5/3", "beta = 4", "The defaults"};
    const double betas[] = {0, 5.0 / 3, 4, NAN};
    double error = 0;
    for (size_t k = run->quick ? 3 : 0; k < 4; k++)
        error = worse(error, solve(run, titles[k], options, betas[k], false));
    return is_within("the error", error, 10 * options.tolerance);
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    const xg_options published = {.max_stages = 5,
                                  .epochs = 10,
                                  .learning_rate = 3e-3,
                                  .box_count = 3,
                                  .boxes = AT(-2, 0, 0, 2, 0, 0, 2, 2, -1, -3, 1, 0)};
    const double tolerance = run.quick ? 1e-4 : 1e-8;
    const xg_options options = example_options(&run, published, (xg_options){.tolerance = tolerance});
    return example_exit(&run, run.paper ? published_ranking_holds(&run, options) : all_are_accurate(&run, options));
}
