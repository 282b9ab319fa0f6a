/* Kovasznay's exact solution of the steady Navier-Stokes equations, the wake of a grid, at Reynolds number 40. The
 * nonlinear term is declared like any other, and the iteration starts from rest. */
#include "gallery.h"

static int kovasznay(void) {
    const double reynolds = 40, decay = reynolds / 2 - hypot(reynolds / 2, 2 * M_PI);
    const double low[] = {-0.5, -0.5}, high[] = {1, 1.5};
    xg_problem *problem = xg_problem_new(2);
    const xg_region box = xg_box(problem, low, high);
    const xg_expr u = xg_vector_unknown(problem, "u"), p = xg_unknown(problem, "p");
    const xg_expr wake = xg_exp(xg_scale(decay, xg_coordinate(problem, 0)));
    const xg_expr phase = xg_scale(2 * M_PI, xg_coordinate(problem, 1));
    const xg_expr velocity = pair(xg_sub(xg_const(1), xg_mul(wake, xg_cos(phase))),
                                  xg_scale(decay / (2 * M_PI), xg_mul(wake, xg_sin(phase))));
    const xg_expr pressure = xg_scale(-0.5, square(wake));
    xg_equation(box, xg_add(xg_dot(xg_gradient(u), u), xg_gradient(p)), xg_scale(1 / reynolds, xg_laplacian(u)));
    xg_equation(box, xg_divergence(u), xg_const(0));
    xg_equation(xg_boundary(box), u, velocity);
    xg_zero_mean(box, xg_sub(p, pressure));

    trial run = solve("Kovasznay flow", problem, 1e-7);
    compare_exact(&run, "u", u, velocity, lattice(2, low, high), 1e-7);
    compare_exact(&run, "p", p, pressure, lattice(2, low, high), 1e-7);
    return finish(&run);
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, kovasznay);
}
