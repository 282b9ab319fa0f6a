/* Three benchmarks for Laplace's equation, whose solutions go like r^(2/3) or r^(1/2) at one point of the boundary. */
#include "gallery.h"

/* u = x^2 on the boundary of [0, 2]^2 without [1, 2]^2. */
static int gopal_trefethen(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = xg_polygon(problem, 6, AT(0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2));
    const xg_expr u = xg_unknown(problem, "u");
    xg_equation(domain, xg_laplacian(u), xg_const(0));
    xg_equation(xg_boundary(domain), u, square(xg_coordinate(problem, 0)));

    trial run = solve("Gopal and Trefethen's L", problem, 1e-10);
    compare(&run, "u(0.99, 0.99)", xg_solution_value(run.solution, u, AT(0.99, 0.99)), 1.0267919261073, 1e-10);
    return finish(&run);
}

/* The condition changes at the origin, in the middle of a side: u = sum a_k r^(k - 1/2) cos((k - 1/2) theta). */
static int motz(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = xg_polygon(problem, 5, AT(0, 0, 1, 0, 1, 1, -1, 1, -1, 0));
    const xg_expr u = xg_unknown(problem, "u"), flux = xg_normal_derivative(u);
    xg_equation(domain, xg_laplacian(u), xg_const(0));
    xg_equation(xg_edge(domain, 0), flux, xg_const(0));
    xg_equation(xg_edge(domain, 1), u, xg_const(500));
    xg_equation(xg_edges(domain, 2, 2), flux, xg_const(0));
    xg_equation(xg_edge(domain, 4), u, xg_const(0));

    trial run = solve("Motz's problem", problem, 1e-9);
    double a[3] = {0}, imaginary[3];
    xg_solution_intensities(run.solution, xg_vertex(domain, 0), 3, a, imaginary);
    compare_relative(&run, "a_1", a[0], 401.162453745234, 1e-9);
    compare_relative(&run, "a_2", a[1], 87.655920195088, 1e-7);
    compare_relative(&run, "a_3", a[2], 17.237915079447, 1e-7);
    return finish(&run);
}

/* u = r^(1/2) sin(theta / 2) on (-1, 1)^2, cut from (0, 0) to (1, 0). */
static int slit(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = xg_polygon(problem, 7, AT(0, 0, 1, 0, 1, 1, -1, 1, -1, -1, 1, -1, 1, 0));
    const xg_corner tip = xg_vertex(domain, 0);
    const xg_expr u = xg_unknown(problem, "u");
    const xg_expr exact = xg_mul(xg_sqrt(xg_radius(tip)), xg_sin(xg_scale(0.5, xg_angle(tip))));
    xg_equation(domain, xg_laplacian(u), xg_const(0));
    xg_equation(xg_boundary(domain), u, exact);

    trial run = solve("NIST slit", problem, 1e-9);
    compare_exact(&run, "u", u, exact, lattice(2, AT(-1, -1), AT(1, 1)), 1e-9);
    return finish(&run);
}

static int all_benchmarks(void) {
    int misses = gopal_trefethen();
    misses += motz();
    misses += slit();
    return misses;
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, all_benchmarks);
}
