/* Stokes flow along a channel, over a triangular cavity with its apex at (0, -3). The cavity holds an endless sequence
 * of Moffatt eddies, each 448 times slower than the last. Values keep their relative accuracy towards a corner, so the
 * eddies are found as the changes of sign of the computed u_0 along the axis x = 0. */
#include "gallery.h"

enum { EDDIES = 16 };

/* x, y, u_0, u_1 and p - p(0, 1), by rational approximation, to 1e-9. */
static const double references[][5] = {{0, 1, 0.864890662, 0, 0},
                                       {0, 0, 0.334850023, 0, 0},
                                       {0, -0.5, 0.066146476, 0, 0},
                                       {0, -1, -0.005251681, 0, 0},
                                       {-1.5, 0.5, 0.767516499, -0.030575876, 2.504262138},
                                       {-0.9, 0.1, 0.314337145, -0.155482676, 0.053245764}};
static const double first_centres[] = {-0.888042, -2.165552, -2.670641, -2.870001};

static void compare_values(trial *run, xg_expr u, xg_expr p) {
    const xg_expr datum = xg_const(xg_solution_value(run->solution, p, AT(0, 1)));
    const xg_expr fields[] = {xg_component(u, 0), xg_component(u, 1), xg_sub(p, datum)};
    const char *const names[] = {"u_0", "u_1", "p"};
    for (size_t i = 0; i < 3; i++)
        for (size_t k = 0; k < sizeof references / sizeof *references; k++) {
            const double *row = references[k];
            char label[32];
            snprintf(label, sizeof label, "%s(%g, %g)", names[i], row[0], row[1]);
            compare(run, label, xg_solution_value(run->solution, fields[i], row), row[2 + i], 1e-8);
        }
}

static double on_axis(const trial *run, xg_expr f, double height) {
    return xg_solution_value(run->solution, f, AT(0, height - 3));
}

/* The height above the apex of the first zero of f below `high`, by bisection; NaN if there is none. */
static double next_zero(const trial *run, xg_expr f, double high) {
    const double sign = copysign(1, on_axis(run, f, high));
    double low = high;
    while (low > 1e-12 && sign * on_axis(run, f, low) > 0)
        low *= 0.8;
    if (!(sign * on_axis(run, f, low) < 0))
        return NAN;
    for (int step = 0; step < 36; step++) {
        const double middle = (low + high) / 2;
        if (sign * on_axis(run, f, middle) > 0)
            high = middle;
        else
            low = middle;
    }
    return low;
}

/* From the fifth eddy on, the higher modes have died out, and the ratios are those of the first. */
static void compare_eddies(trial *run, xg_expr horizontal) {
    double last_height = 3, last_speed = NAN;
    for (size_t k = 0; k < EDDIES; k++) {
        const double height = next_zero(run, horizontal, 0.9 * last_height);
        const double speed = fabs(on_axis(run, horizontal, 1.25 * height)); /* at the same place in each eddy */
        printf("  eddy %zu: %.6e above the apex, speed %.2e\n", k + 1, height, speed);
        if (k < 4) {
            compare(run, "  y of its centre", height - 3, first_centres[k], 1e-5);
        } else {
            compare_relative(run, "  times nearer", last_height / height, 2.5335508, 1e-7);
            compare_relative(run, "  times slower", last_speed / speed, 448.49, 1e-5);
        }
        last_height = height;
        last_speed = speed;
    }
}

static int channel_with_cavity(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region channel = xg_polygon(problem, 7, AT(-2, 0, -1, 0, 0, -3, 1, 0, 2, 0, 2, 2, -2, 2));
    const xg_expr u = xg_vector_unknown(problem, "u"), p = xg_unknown(problem, "p"), y = xg_coordinate(problem, 1);
    const xg_expr poiseuille = pair(xg_mul(y, xg_sub(xg_const(2), y)), xg_const(0));
    xg_equation(channel, xg_laplacian(u), xg_gradient(p));
    xg_equation(channel, xg_divergence(u), xg_const(0));
    xg_equation(xg_edges(channel, 0, 4), u, xg_const(0));
    xg_equation(xg_edges(channel, 4, 3), u, poiseuille);
    xg_zero_mean(channel, p);

    trial run = solve("Channel with a cavity", problem, 1e-8);
    compare_values(&run, u, p);
    compare_eddies(&run, xg_component(u, 0));
    save_picture(figure, "flow");
    xg_plot_eddies(figure, run.solution, u, xg_vertex(channel, 2), 4);
    return finish(&run);
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, channel_with_cavity);
}
