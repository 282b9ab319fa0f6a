/* laplacian(u) + 25 u = 0 on the L-shape, with u = J_(2/3)(5 r) sin(2 theta / 3). The principal part gives the corner's
 * r^(2/3) alone; the further powers of the Bessel series follow from the lower-order term. */
#include "gallery.h"

static int helmholtz(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = xg_polygon(problem, 6, AT(0, 0, 0, -1, 1, -1, 1, 1, -1, 1, -1, 0));
    const xg_corner corner = xg_vertex(domain, 0);
    const xg_expr u = xg_unknown(problem, "u"), order = xg_const(2.0 / 3);
    const xg_expr exact =
        xg_mul(xg_bessel_j(order, xg_scale(5, xg_radius(corner))), xg_sin(xg_mul(order, xg_angle(corner))));
    xg_equation(domain, xg_add(xg_laplacian(u), xg_scale(25, u)), xg_const(0));
    xg_equation(xg_edge(domain, 0), u, xg_const(0));
    xg_equation(xg_edges(domain, 1, 4), u, exact);
    xg_equation(xg_edge(domain, 5), u, xg_const(0));

    trial run = solve("Helmholtz on the L-shape", problem, 1e-7);
    compare_exact(&run, "u", u, exact, lattice(2, AT(-1, -1), AT(1, 1)), 1e-7);
    return finish(&run);
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, helmholtz);
}
