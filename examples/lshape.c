/* -laplacian(u) = 1 on the L-shape with u = 0 on its boundary. Norms, quadrature and the corners' singular functions
 * all follow from the two equations. */
#include "lshape_report.h"

int main(int argc, char **argv) {
    xg_figure *figure = figure_from_flags(argc, argv);
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = xg_polygon(problem, 6, (double[]){0, 0, 0, -1, 1, -1, 1, 1, -1, 1, -1, 0});
    const xg_expr u = xg_unknown(problem, "u");
    xg_equation(domain, xg_neg(xg_laplacian(u)), xg_const(1));
    xg_equation(xg_boundary(domain), u, xg_const(0));

    xg_solution *solution = xg_solve(problem, &(xg_options){.tolerance = 1e-10, .progress = print_stage});
    if (!solution) {
        fprintf(stderr, "%s\n", xg_problem_error(problem));
        xg_problem_free(problem);
        xg_figure_free(figure);
        return 1;
    }
    const int accurate = xg_solution_converged(solution) && print_against_reference(solution, u) < 1e-10;
    double exponent, factor, imaginary;
    const xg_corner corner = xg_corner_at(domain, (double[]){0, 0});
    xg_corner_exponents(corner, 1, &exponent, &imaginary);
    xg_solution_intensities(solution, corner, 1, &factor, &imaginary);
    printf("u ~ %.10f r^%.10f at the re-entrant corner\n", factor, exponent);
    draw(figure, "lshape", solution, u);
    xg_solution_free(solution);
    xg_problem_free(problem);
    return !(accurate && fabs(factor - 0.40193103) < 1e-8);
}
