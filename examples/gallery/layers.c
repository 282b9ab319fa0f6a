/* Smooth solutions with narrow features, which the solver must find for itself: two peaks, a front, NIST's boundary
 * layer, and Hemker's turning point. In the plane, each source is the operator applied to the exact solution. */
#include "gallery.h"

/* The problem L u = L exact, with u = exact on the boundary of the box. */
static int manufactured(const char *title, xg_problem *problem, const double *low, const double *high,
                        xg_expr (*apply)(xg_expr), xg_expr exact) {
    const xg_region box = xg_box(problem, low, high);
    const xg_expr u = xg_unknown(problem, "u");
    xg_equation(box, apply(u), apply(exact));
    xg_equation(xg_boundary(box), u, exact);

    trial run = solve(title, problem, 1e-6);
    compare_exact(&run, "u", u, exact, lattice(2, low, high), 1e-6);
    return finish(&run);
}

/* A quadratic whose level lines are ellipses about (0.47, 0.54), twice as long as wide and tilted by 30 degrees. They
 * share no symmetry with the box, nor with a radial function. */
static xg_expr oval(xg_problem *problem) {
    const xg_expr offset =
        pair(xg_sub(xg_coordinate(problem, 0), xg_const(0.47)), xg_sub(xg_coordinate(problem, 1), xg_const(0.54)));
    const xg_expr along = xg_dot(pair(xg_const(cos(M_PI / 6)), xg_const(sin(M_PI / 6))), offset);
    const xg_expr across = xg_dot(pair(xg_const(-sin(M_PI / 6)), xg_const(cos(M_PI / 6))), offset);
    return xg_add(xg_scale(0.5, square(along)), xg_scale(2, square(across)));
}

static int gaussian_peak(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_expr exact = xg_exp(xg_scale(-1000, oval(problem)));
    return manufactured("Gaussian peak", problem, AT(0, 0), AT(1, 1), xg_laplacian, exact);
}

static int rational_peak(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_expr exact = xg_pow(xg_add(xg_const(1), xg_scale(500, oval(problem))), xg_const(-2));
    return manufactured("Rational peak", problem, AT(0, 0), AT(1, 1), xg_laplacian, exact);
}

static int front(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_expr exact = xg_atan(xg_scale(100, xg_sub(oval(problem), xg_const(1.0 / 16))));
    return manufactured("Oval front", problem, AT(0, 0), AT(1, 1), xg_laplacian, exact);
}

static const double diffusivity = 0.1;

static xg_expr convection_diffusion(xg_expr u) {
    return xg_sub(xg_dot(pair(xg_const(2), xg_const(1)), xg_gradient(u)), xg_scale(diffusivity, xg_laplacian(u)));
}

/* 1 - exp(-(1 - t) / diffusivity) */
static xg_expr layer(xg_expr t) {
    return xg_neg(xg_expm1(xg_scale(1 / diffusivity, xg_sub(t, xg_const(1)))));
}

static int boundary_layer(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_expr x = xg_coordinate(problem, 0), y = xg_coordinate(problem, 1);
    const xg_expr exact = xg_mul(xg_mul(layer(x), layer(y)), xg_cos(xg_scale(M_PI, xg_add(x, y))));
    return manufactured("NIST boundary layer", problem, AT(-1, -1), AT(1, 1), convection_diffusion, exact);
}

/* epsilon u'' + x u' = -epsilon pi^2 cos(pi x) - pi x sin(pi x). The data give no hint of the shock at x = 0. */
static int hemker(void) {
    const double epsilon = 1e-5, width = sqrt(2 * epsilon);
    xg_problem *problem = xg_problem_new(1);
    const xg_region interval = xg_interval(problem, -1, 1);
    const xg_expr u = xg_unknown(problem, "u"), x = xg_coordinate(problem, 0), phase = xg_scale(M_PI, x);
    xg_equation(interval, xg_add(xg_scale(epsilon, xg_laplacian(u)), xg_mul(x, xg_diff(u, x))),
                xg_sub(xg_scale(-epsilon * M_PI * M_PI, xg_cos(phase)), xg_mul(phase, xg_sin(phase))));
    xg_equation(xg_edge(interval, 0), u, xg_const(-2));
    xg_equation(xg_edge(interval, 1), u, xg_const(0));

    trial run = solve("Hemker's problem", problem, 1e-6);
    const xg_expr exact = xg_add(xg_cos(phase), xg_scale(1 / erf(1 / width), xg_erf(xg_scale(1 / width, x))));
    compare_exact(&run, "u", u, exact, lattice(1, AT(-1), AT(1)), 1e-6);
    return finish(&run);
}

static int all_features(void) {
    int misses = gaussian_peak();
    misses += rational_peak();
    misses += boundary_layer();
    misses += front();
    misses += hemker();
    return misses;
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, all_features);
}
