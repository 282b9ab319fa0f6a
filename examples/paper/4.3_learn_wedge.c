/* Example 4.3: learning the complex exponent of Moffatt's eddies. */
#include "example.h"

static const char about[] = "Learns the complex exponent of the even no-slip mode in a wedge under a moving lid,\n"
                            "from starts within 1/2 of it in each part.";

static xg_problem *declare(const example *run, const double *start, xg_expr *mask) {
    xg_problem *problem = xg_problem_new(2);
    const model self = stokes_new(problem, xg_polygon(problem, 3, AT(0, -3, 1, 0, -1, 0)));
    const xg_corner apex = xg_vertex(self.domain, 0);
    const xg_expr rest = xg_const(0), lid = pair(xg_sub(xg_const(1), xg_mul(self.x, self.x)), rest), one = xg_const(1);
    declare_stokes(&self, (xg_expr[]){rest, lid, rest}, run->paper ? &one : NULL);
    const xg_complex mu = {xg_parameter(problem, "xi", start[0]), xg_parameter(problem, "zeta", start[1])};
    const xg_complex mode = xg_stokes_mode(apex, XG_NO_SLIP_EVEN, mu);
    /* The paper takes the real part alone. Its authors' code keeps the network out of the cutoff's inner radius. */
    const xg_expr cutoff = run->paper ? xg_cutoff(apex, 2.7, 2.8) : one;
    enrich_flow(&self, apex, cutoff, mode.re);
    if (run->paper)
        *mask = xg_sub(one, cutoff);
    else
        enrich_flow(&self, apex, cutoff, mode.im);
    return problem;
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    double xi, zeta;
    xg_family_exponents(XG_NO_SLIP_EVEN, 2 * atan(1.0 / 3), 1, &xi, &zeta);
    const study plan = {.starts = 50,
                        .low = {xi - 0.5, zeta - 0.5},
                        .high = {xi + 0.5, zeta + 0.5},
                        .exact = {xi, zeta},
                        .shift = 1,
                        .published = {.max_stages = 1,
                                      .epochs = 400,
                                      .first_width = 40,
                                      .width_growth = 1.9,
                                      .learning_rate = 3e-3,
                                      .edge_points = 256},
                        .declare = declare};
    return run_study(&run, &plan);
}
