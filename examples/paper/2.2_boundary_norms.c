/* Example 2.2: which Sobolev norm the boundary data need. */
#include "example.h"

static const char about[] =
    "Laplace's equation on the unit disc with the solution r^m sin(m theta), and the boundary data in H^s.\n"
    "With --paper that is L2 with the penalty m^(2s); without, the true norm. Prints the errors in L2, H1 and H2.";

enum { ORDERS = 6 }; /* s = 0, 1/2, ..., 5/2 */

/* By a fixed rule, two Gauss points on each ring: errors at rounding level would keep an adaptive one busy. */
static double disc_integral(const xg_solution *solution, xg_expr f) {
    enum { RINGS = 48, ANGLES = 192 };
    double points[ANGLES][2], values[ANGLES], sum = 0;
    for (int ring = 0; ring < RINGS; ring++)
        for (int side = -1; side <= 1; side += 2) {
            const double r = (ring + 0.5 + side / sqrt(12)) / RINGS, step = 2 * M_PI / ANGLES;
            for (int k = 0; k < ANGLES; k++) {
                points[k][0] = r * cos(k * step);
                points[k][1] = r * sin(k * step);
            }
            xg_solution_values(solution, f, ANGLES, points[0], values);
            for (int k = 0; k < ANGLES; k++)
                sum += values[k] * r * step / (2 * RINGS);
        }
    return sum;
}

static void find_errors(const example *run, double m, double s, double *errors) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region disc = xg_disc(problem, AT(0, 0), 1);
    const xg_expr u = xg_unknown(problem, "u");
    xg_complex power = {xg_coordinate(problem, 0), xg_coordinate(problem, 1)};
    for (int k = 1; k < m; k *= 2)
        power = xg_cmul(power, power);
    xg_equation(disc, xg_laplacian(u), xg_const(0));
    const xg_term rim = xg_equation(xg_boundary(disc), u, power.im);
    xg_term_norm(rim, run->paper ? 0 : s);
    xg_term_penalty(rim, run->paper ? pow(m, 2 * s) : 1);

    const xg_options options = example_options(run, (xg_options){.tolerance = 1e-14, .max_stages = 5, .epochs = 10},
                                               (xg_options){.tolerance = run->quick ? 1e-6 : 1e-10});
    xg_solution *solution = example_solve(problem, &options);
    xg_expr derivatives = xg_sub(u, power.im);
    double square = 0;
    for (size_t order = 0; order < 3; order++) {
        derivatives = order > 0 ? xg_gradient(derivatives) : derivatives;
        square += disc_integral(solution, xg_sum(xg_mul(derivatives, derivatives)));
        errors[order] = sqrt(square);
    }
    example_end(problem, solution);
}

static void draw(xg_figure *figure, int m, size_t count, const double *orders, double errors[3][ORDERS]) {
    const char *const norms[] = {"L2", "H1", "H2"};
    char title[16];
    snprintf(title, sizeof title, "m = %d", m);
    xg_plot_axes(figure, title, "s", XG_LINEAR_SCALE, "error", XG_LOG_SCALE);
    for (size_t k = 0; k < 3; k++)
        xg_plot_curve(figure, count, orders, errors[k], XG_LINE_AND_MARKS, norms[k]);
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    const size_t count = run.quick ? 2 : ORDERS;
    const double bound = run.paper ? (run.quick ? 2e-2 : 1e-3) : (run.quick ? 1e-5 : 1e-8);
    bool passed = true;
    printf("   m    s        L2        H1        H2\n");
    for (int m = 2; m <= (run.quick ? 2 : 16); m *= 2) {
        double orders[ORDERS], errors[3][ORDERS], found[3];
        size_t best[3] = {0};
        for (size_t j = 0; j < count; j++) {
            orders[j] = (run.quick ? 1.5 : 0.5) * (double)j;
            find_errors(&run, m, orders[j], found);
            printf("%4d %4.1f %9.1e %9.1e %9.1e\n", m, orders[j], found[0], found[1], found[2]);
            for (size_t k = 0; k < 3; k++) {
                errors[k][j] = found[k];
                best[k] = found[k] < errors[k][best[k]] ? j : best[k];
            }
            passed &= is_within("the error in L2", found[0], bound);
        }
        printf("   best s %9.1f %9.1f %9.1f\n", orders[best[0]], orders[best[1]], orders[best[2]]);
        draw(run.figure, m, count, orders, errors);
    }
    save_picture(run.figure, "boundary norms");
    return example_exit(&run, passed);
}
