/* Recovers the coefficient in -k laplacian(u) = 1 on the L-shape, with u = 0 on its boundary, from one measured value.
 * The measurement is that of k = 2.5, from an independent solution by rational approximation. */
#include "gallery.h"

static int recover_coefficient(void) {
    const double truth = 2.5;
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = xg_polygon(problem, 6, AT(0, 0, 0, -1, 1, -1, 1, 1, -1, 1, -1, 0));
    const xg_expr u = xg_unknown(problem, "u"), k = xg_parameter(problem, "k", 1);
    xg_equation(domain, xg_neg(xg_mul(k, xg_laplacian(u))), xg_const(1));
    xg_equation(xg_boundary(domain), u, xg_const(0));
    xg_equation(xg_point(domain, AT(0.5, 0.5)), u, xg_const(0.13105296203056 / truth));

    trial run = solve("Diffusion coefficient", problem, 1e-7);
    compare(&run, "k", xg_solution_value(run.solution, k, NULL), truth, 1e-7);
    compare(&run, "u(0.01, 0.01)", xg_solution_value(run.solution, u, AT(0.01, 0.01)), 0.02334596305367 / truth, 1e-7);
    return finish(&run);
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, recover_coefficient);
}
