/* Stokes flow in [-1, 1]^2 under a lid that moves at speed 1. The velocity jumps at both ends of the lid, where the
 * pressure grows like 1 / r and the energy is infinite. The data are used as they stand, with no smoothing. */
#include "gallery.h"

/* The stream function at the centre is the flow across x = 0 below it; by Simpson's rule. */
static double flow_below_centre(const xg_solution *solution, xg_expr horizontal) {
    enum { STEPS = 1000 };
    double points[2 * (STEPS + 1)] = {0}, speeds[STEPS + 1], sum = 0;
    for (size_t k = 0; k <= STEPS; k++)
        points[2 * k + 1] = (double)k / STEPS - 1;
    xg_solution_values(solution, horizontal, STEPS + 1, points, speeds);
    for (size_t k = 0; k < STEPS; k += 2)
        sum += speeds[k] + 4 * speeds[k + 1] + speeds[k + 2];
    return sum / (3 * STEPS);
}

static int driven_cavity(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region cavity = xg_polygon(problem, 4, AT(1, 1, -1, 1, -1, -1, 1, -1));
    const xg_expr u = xg_vector_unknown(problem, "u"), p = xg_unknown(problem, "p");
    xg_equation(cavity, xg_laplacian(u), xg_gradient(p));
    xg_equation(cavity, xg_divergence(u), xg_const(0));
    xg_equation(xg_edge(cavity, 0), u, pair(xg_const(1), xg_const(0)));
    xg_equation(xg_edges(cavity, 1, 3), u, xg_const(0));
    xg_zero_mean(cavity, p);

    trial run = solve("Lid-driven cavity", problem, 1e-8);
    compare_relative(&run, "psi(0, 0)", flow_below_centre(run.solution, xg_component(u, 0)), -0.1179023112, 1e-8);
    return finish(&run);
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, driven_cavity);
}
