/* A clamped unit square plate under a uniform load: a fourth-order equation with two conditions on each edge. */
#include "gallery.h"

static int clamped_plate(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region plate = xg_box(problem, AT(0, 0), AT(1, 1));
    const xg_expr w = xg_unknown(problem, "w");
    xg_equation(plate, xg_laplacian(xg_laplacian(w)), xg_const(1));
    xg_equation(xg_boundary(plate), w, xg_const(0));
    xg_equation(xg_boundary(plate), xg_normal_derivative(w), xg_const(0));

    trial run = solve("Clamped plate", problem, 1e-8);
    compare_relative(&run, "w(1/2, 1/2)", xg_solution_value(run.solution, w, AT(0.5, 0.5)), 0.001265319087, 1e-8);
    return finish(&run);
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, clamped_plate);
}
