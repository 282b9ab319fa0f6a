/* Poisson's equation beyond polygons: on an annulus, on a periodic strip, and in a cube. */
#include "gallery.h"

/* u = log r^2 + x / r^2 + y sin 2x for 0.3 < r < 1. Its first two terms have no harmonic extension into the hole. */
static int annulus(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region ring = xg_disc(problem, AT(0, 0), 1);
    xg_disc_hole(ring, AT(0, 0), 0.3);
    const xg_expr u = xg_unknown(problem, "u"), x = xg_coordinate(problem, 0), y = xg_coordinate(problem, 1);
    const xg_expr r2 = xg_add(square(x), square(y)), wave = xg_mul(y, xg_sin(xg_scale(2, x)));
    const xg_expr exact = xg_add(xg_add(xg_log(r2), xg_div(x, r2)), wave);
    xg_equation(ring, xg_laplacian(u), xg_scale(-4, wave));
    xg_equation(xg_boundary(ring), u, exact);

    trial run = solve("Annulus", problem, 1e-7);
    samples polar = lattice(2, AT(0.3, 0), AT(1, 2 * M_PI));
    for (double *point = polar.points; point < polar.points + 2 * polar.count; point += 2) {
        const double r = point[0], theta = point[1];
        point[0] = r * cos(theta);
        point[1] = r * sin(theta);
    }
    compare_exact(&run, "u", u, exact, polar, 1e-7);
    return finish(&run);
}

/* u = exp(sin 2 pi x) cos y, of period 1 in x. */
static int periodic_strip(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region cell = xg_box(problem, AT(0, 0), AT(1, 1));
    const xg_expr u = xg_unknown(problem, "u"), x = xg_coordinate(problem, 0), y = xg_coordinate(problem, 1);
    const xg_expr exact = xg_mul(xg_exp(xg_sin(xg_scale(2 * M_PI, x))), xg_cos(y));
    xg_equation(cell, xg_laplacian(u), xg_laplacian(exact));
    xg_equation(xg_edge(cell, 0), u, exact);
    xg_equation(xg_edge(cell, 2), u, exact);
    xg_periodic(xg_edge(cell, 1), xg_edge(cell, 3), u);

    trial run = solve("Periodic strip", problem, 1e-7);
    compare_exact(&run, "u", u, exact, lattice(2, AT(0, 0), AT(1, 1)), 1e-7);
    return finish(&run);
}

/* u = sin(pi x) sin(pi y) sin(pi z) */
static int cube(void) {
    xg_problem *problem = xg_problem_new(3);
    const xg_region box = xg_box(problem, AT(0, 0, 0), AT(1, 1, 1));
    const xg_expr u = xg_unknown(problem, "u");
    xg_expr exact = xg_const(1);
    for (size_t axis = 0; axis < 3; axis++)
        exact = xg_mul(exact, xg_sin(xg_scale(M_PI, xg_coordinate(problem, axis))));
    xg_equation(box, xg_laplacian(u), xg_scale(-3 * M_PI * M_PI, exact));
    xg_equation(xg_boundary(box), u, xg_const(0));

    trial run = solve("Cube", problem, 1e-5);
    compare_exact(&run, "u", u, exact, lattice(3, AT(0, 0, 0), AT(1, 1, 1)), 1e-5);
    return finish(&run);
}

static int all_domains(void) {
    int misses = annulus();
    misses += periodic_strip();
    misses += cube();
    return misses;
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, all_domains);
}
