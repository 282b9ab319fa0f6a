/* Example 4.2: learning the exponent of Stokes flow round a re-entrant corner. */
#include "example.h"

static const char about[] = "Learns the real exponent of the even no-slip mode in a sector of opening pi + atan(3), "
                            "from starts within 1/3 of it.\n"
                            "The data as printed have a net outflow: it is reported, and then taken out.\n"
                            "--authors masks the network near the corner, as they do in 4.3.";

static double opening(void) {
    return M_PI + acos(1 / sqrt(10));
}

/* The paper's polynomials, with half the opening as their alpha, less `excess` times an outward bump. A beta of
 * NaN leaves the norms to the library. */
static model sector_flow(double excess, double beta) {
    const double w = opening();
    xg_problem *problem = xg_problem_new(2);
    const model self = stokes_new(problem, xg_sector(problem, AT(0, 0), 1, 0, w));
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr t = xg_angle(corner), bump = xg_mul(t, xg_sub(xg_const(w), t)), rest = xg_const(0);
    const xg_expr printed = pair(xg_const(1 / w), xg_add(xg_const(1 / w), xg_scale((w + 1) / (w * w), t)));
    const xg_expr arc = xg_mul(bump, xg_sub(printed, xg_scale(excess, pair(xg_cos(t), xg_sin(t)))));
    const norms form = paper_norms(xg_pow(xg_radius(corner), xg_const(isnan(beta) ? 0 : beta)));
    declare_stokes(&self, (xg_expr[]){rest, arc, rest}, isnan(beta) ? NULL : &form);
    return self;
}

static xg_problem *declare(const example *run, const study *plan, const double *start, xg_expr *mask) {
    const model self = sector_flow(0.21635820848344474, run->paper ? plan->beta : NAN);
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_complex mu = {xg_parameter(self.problem, "mu", start[0]), xg_const(0)};
    /* The paper does not give the radii of its cutoff. Inside the sector it biases the exponent, so it lies outside. */
    enrich_flow(&self, corner, xg_const(1), xg_stokes_mode(corner, XG_NO_SLIP_EVEN, mu).re);
    if (run->authors)
        *mask = xg_sub(xg_const(1), xg_cutoff(corner, 0.1, 0.6));
    return self.problem;
}

static bool outflow_is_reported(void) {
    const model self = sector_flow(0, NAN);
    xg_solution *solution = xg_solve(self.problem, &(xg_options){.max_stages = 1});
    const char *warning = xg_solution_warning(solution, 0);
    printf("With the data as printed: %s\n", warning ? warning : "no warning");
    const bool reported = warning && strstr(warning, "flux of 3.052144");
    example_end(self.problem, solution);
    return reported;
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    double exact, imag;
    xg_family_exponents(XG_NO_SLIP_EVEN, opening(), 1, &exact, &imag);
    const study plan = {.name = "sector",
                        .starts = 30,
                        .low = {exact - 1.0 / 3},
                        .high = {exact + 1.0 / 3},
                        .exact = {exact},
                        .shift = 1,
                        .published = {.max_stages = 1,
                                      .epochs = 300,
                                      .first_width = 40,
                                      .width_growth = 1.9,
                                      .learning_rate = 3e-3,
                                      .edge_points = 171},
                        .beta = 5.0 / 3,
                        .published_bounds = {{run.authors ? 1e-3 : 2e-2, 2e-2}, {INFINITY, 2e-2}},
                        .declare = declare};
    const bool reported = outflow_is_reported();
    return example_exit(&run, run_study(&run, &plan) && reported);
}
