/* Plane strain in (-1, 1)^2 with a crack from (-1, 0) to the origin, whose faces are free of traction. The outer edges
 * are held at the displacement of an opening and a sliding mode together, so that is the solution throughout. */
#include "gallery.h"

static const double poisson_ratio = 0.3;

/* In units of the shear modulus. */
static xg_expr stress(xg_expr u) {
    const xg_expr du = xg_gradient(u);
    const xg_expr dilation = xg_scale(2 * poisson_ratio / (1 - 2 * poisson_ratio), xg_divergence(u));
    return xg_add(xg_add(du, xg_transpose(du)), xg_mul(dilation, xg_identity(2)));
}

/* The displacement for the stress intensity factors K_I and K_II; t is the angle from the line ahead of the crack. */
static xg_expr tip_field(xg_corner tip, double opening, double sliding) {
    const double kappa = 3 - 4 * poisson_ratio;
    const xg_expr t = xg_sub(xg_angle(tip), xg_const(M_PI));
    const xg_expr c = xg_cos(xg_scale(0.5, t)), s = xg_sin(xg_scale(0.5, t));
    const xg_expr first = xg_mul(xg_sub(xg_const(kappa), xg_cos(t)), pair(c, s));
    const xg_expr second =
        pair(xg_mul(s, xg_add(xg_const(2 + kappa), xg_cos(t))), xg_mul(c, xg_sub(xg_const(2 - kappa), xg_cos(t))));
    return xg_mul(xg_sqrt(xg_scale(1 / (8 * M_PI), xg_radius(tip))),
                  xg_add(xg_scale(opening, first), xg_scale(sliding, second)));
}

static int cracked_plate(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region plate = xg_polygon(problem, 7, AT(0, 0, -1, 0, -1, -1, 1, -1, 1, 1, -1, 1, -1, 0));
    const xg_expr u = xg_vector_unknown(problem, "u"), sigma = stress(u), traction = xg_dot(sigma, xg_normal(problem));
    const xg_expr exact = tip_field(xg_vertex(plate, 0), 2, 1);
    xg_equation(plate, xg_divergence(sigma), xg_const(0));
    xg_equation(xg_edge(plate, 0), traction, xg_const(0));
    xg_equation(xg_edges(plate, 1, 5), u, exact);
    xg_equation(xg_edge(plate, 6), traction, xg_const(0));

    trial run = solve("Cracked plate", problem, 1e-7);
    compare_exact(&run, "u", u, exact, lattice(2, AT(-1, -1), AT(1, 1)), 1e-7);
    /* Just ahead of the tip, sqrt(2 pi r) times the stress gives the two factors. */
    const double r = 1e-16;
    const xg_expr factors = xg_scale(sqrt(2 * M_PI * r), sigma);
    compare_relative(&run, "K_I", xg_solution_value(run.solution, xg_entry(factors, 1, 1), AT(r, 0)), 2, 1e-7);
    compare_relative(&run, "K_II", xg_solution_value(run.solution, xg_entry(factors, 0, 1), AT(r, 0)), 1, 1e-7);
    return finish(&run);
}

int main(int argc, char **argv) {
    return gallery_main(argc, argv, cracked_plate);
}
