/* -laplacian(u) = 1 on the L-shape with u = 0 on its boundary, with the corner functions written out as expressions
 * and nothing derived from the equations. The network does the rest. */
#include "lshape_report.h"

/* r^lambda sin(lambda theta) at the re-entrant corner. Whole exponents give polynomials, which the network has. */
static void add_modes(xg_corner corner, xg_expr u) {
    for (int j = 1; j <= 20; j++) {
        const double lambda = j * M_PI / xg_corner_opening(corner);
        if (j % 3 != 0)
            xg_enrich(corner, u,
                      xg_mul(xg_pow(xg_radius(corner), xg_const(lambda)), xg_sin(xg_scale(lambda, xg_angle(corner)))));
    }
}

/* Im(z^2 log z): a constant source has degree 2 in u, and 2 is an exponent of every corner here. */
static void add_logarithm(xg_corner corner, xg_expr u) {
    const xg_expr r = xg_radius(corner), theta = xg_angle(corner), twice = xg_scale(2, theta);
    xg_enrich(corner, u, xg_mul(xg_mul(r, r), xg_add(xg_mul(xg_log(r), xg_sin(twice)), xg_mul(theta, xg_cos(twice)))));
}

int main(int argc, char **argv) {
    xg_figure *figure = figure_from_flags(argc, argv);
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = xg_polygon(problem, 6, (double[]){0, 0, 0, -1, 1, -1, 1, 1, -1, 1, -1, 0});
    const xg_expr u = xg_unknown(problem, "u");
    xg_equation(domain, xg_neg(xg_laplacian(u)), xg_const(1));
    xg_equation(xg_boundary(domain), u, xg_const(0));
    add_modes(xg_corner_at(domain, (double[]){0, 0}), u);
    for (size_t k = 0; k < xg_corner_count(domain); k++)
        add_logarithm(xg_vertex(domain, k), u);

    xg_solution *solution =
        xg_solve(problem, &(xg_options){.tolerance = 1e-9, .manual_enrichment = 1, .progress = print_stage});
    if (!solution) {
        fprintf(stderr, "%s\n", xg_problem_error(problem));
        xg_problem_free(problem);
        xg_figure_free(figure);
        return 1;
    }
    const int accurate = xg_solution_converged(solution) && print_against_reference(solution, u) < 1e-9;
    draw(figure, "lshape by hand", solution, u);
    xg_solution_free(solution);
    xg_problem_free(problem);
    return !accurate;
}
