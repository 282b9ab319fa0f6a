#include "problems.h"

#include "../examples/paper/example.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_VERTICES = 1000 };

static benchmark torsion(model self) {
    declare_poisson(&self, xg_const(1), xg_const(0), NULL);
    return (benchmark){.problem = self.problem, .answer = self.u};
}

static benchmark helmholtz(void) {
    const model self = lshape_new();
    declare_poisson(&self, xg_add(xg_const(1), xg_scale(25, self.u)), xg_const(0), NULL);
    return (benchmark){.problem = self.problem, .answer = self.u};
}

static benchmark channel(void) {
    xg_problem *problem = xg_problem_new(2);
    const model self = stokes_new(problem, xg_polygon(problem, 7, AT(-2, 0, -1, 0, 0, -3, 1, 0, 2, 0, 2, 2, -2, 2)));
    const xg_expr rest = xg_const(0), profile = pair(xg_mul(self.y, xg_sub(xg_const(2), self.y)), rest);
    declare_stokes(&self, (xg_expr[]){rest, rest, rest, rest, profile, rest, profile}, NULL);
    return (benchmark){.problem = problem, .answer = pair(self.u, self.p)};
}

/* The unit square in plane strain under its own weight, clamped on x = 0 and free elsewhere: mu = 1, nu = 0.3. */
static benchmark cantilever(void) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region square = xg_box(problem, AT(0, 0), AT(1, 1));
    const xg_expr u = xg_vector_unknown(problem, "u"), slope = xg_gradient(u);
    const xg_expr stress =
        xg_add(xg_add(slope, xg_transpose(slope)), xg_mul(xg_scale(1.5, xg_divergence(u)), xg_identity(2)));
    xg_equation(square, xg_divergence(stress), pair(xg_const(0), xg_const(1)));
    xg_equation(xg_edges(square, 0, 3), xg_dot(stress, xg_normal(problem)), xg_const(0));
    xg_equation(xg_edge(square, 3), u, xg_const(0));
    return (benchmark){.problem = problem, .answer = u};
}

/* Examples 4.1 to 4.3 of arXiv:2405.00815, as in examples/paper, each from one start. */

static benchmark learn_lshape(void) {
    const model self = lshape_new();
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.3);
    xg_enrich(corner, self.u, xg_laplace_mode(corner, XG_DIRICHLET_DIRICHLET, mu));
    return (benchmark){.problem = torsion(self).problem, .answer = mu};
}

static benchmark learn_sector(void) {
    const double opening = M_PI + atan(3), outflow = 0.21635820848344474;
    xg_problem *problem = xg_problem_new(2);
    const model self = stokes_new(problem, xg_sector(problem, AT(0, 0), 1, 0, opening));
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr t = xg_angle(corner), zero = xg_const(0), mu = xg_parameter(problem, "mu", 0.8);
    const xg_expr ramp = pair(xg_const(1), xg_add(xg_const(1), xg_scale(1 + 1 / opening, t)));
    const xg_expr shape = xg_sub(xg_scale(1 / opening, ramp), xg_scale(outflow, pair(xg_cos(t), xg_sin(t))));
    declare_stokes(&self, (xg_expr[]){zero, xg_mul(xg_mul(t, xg_sub(xg_const(opening), t)), shape), zero}, NULL);
    enrich_flow(&self, corner, xg_const(1), xg_stokes_mode(corner, XG_NO_SLIP_EVEN, (xg_complex){mu, zero}).re);
    return (benchmark){.problem = problem, .answer = mu};
}

static benchmark learn_wedge(void) {
    xg_problem *problem = xg_problem_new(2);
    const model self = stokes_new(problem, xg_polygon(problem, 3, AT(0, -3, 1, 0, -1, 0)));
    const xg_corner apex = xg_vertex(self.domain, 0);
    const xg_expr zero = xg_const(0), one = xg_const(1);
    declare_stokes(&self, (xg_expr[]){zero, pair(xg_sub(one, xg_mul(self.x, self.x)), zero), zero}, NULL);
    const xg_complex mu = {xg_parameter(problem, "xi", 6.9), xg_parameter(problem, "zeta", 3)};
    const xg_complex mode = xg_stokes_mode(apex, XG_NO_SLIP_EVEN, mu);
    enrich_flow(&self, apex, one, mode.re);
    enrich_flow(&self, apex, one, mode.im);
    return (benchmark){.problem = problem, .answer = pair(mu.re, mu.im)};
}

/* The adaptive method chooses its own points, so this is the published one: a stage of width 160 on the L-shape, with
 * 3 n^2 points inside and one step of training. */
static benchmark fixed_rule(size_t n) {
    const model self = lshape_new();
    const xg_corner corner = xg_vertex(self.domain, 0);
    const xg_expr weight = xg_pow(xg_radius(corner), xg_const(4.0 / 3));
    declare_poisson(&self, xg_const(1), xg_const(0), &weight);
    xg_enrich(corner, self.u, xg_laplace_mode(corner, XG_DIRICHLET_DIRICHLET, xg_const(2.0 / 3)));
    const xg_options options = {.method = XG_PUBLISHED_ADAM,
                                .plain_norms = 1,
                                .max_stages = 1,
                                .epochs = 1,
                                .first_width = 160,
                                .box_points = n,
                                .box_count = 3,
                                .boxes = lshape_squares};
    return (benchmark){self.problem, self.u, options};
}

/* Inscribed in the unit circle. */
static benchmark regular_polygon(size_t count) {
    double vertices[2 * MOST_VERTICES];
    for (size_t k = 0; k < count; k++) {
        vertices[2 * k] = cos(2 * M_PI * (double)k / (double)count);
        vertices[2 * k + 1] = sin(2 * M_PI * (double)k / (double)count);
    }
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = xg_polygon(problem, count, vertices);
    return torsion((model){.problem = problem, .domain = domain, .u = xg_unknown(problem, "u")});
}

static benchmark lshape(void) {
    return torsion(lshape_new());
}

/* As in examples/lshape_by_hand.c. */
static benchmark by_hand(void) {
    const model self = lshape_new();
    for (int j = 1; j <= 20; j += j % 3 == 2 ? 2 : 1) {
        const xg_corner corner = xg_vertex(self.domain, 0);
        xg_enrich(corner, self.u, xg_laplace_mode(corner, XG_DIRICHLET_DIRICHLET, xg_const(2 * j / 3.0)));
    }
    for (size_t k = 0; k < xg_corner_count(self.domain); k++) {
        const xg_corner corner = xg_vertex(self.domain, k);
        xg_enrich(corner, self.u, xg_laplace_log_mode(corner, XG_DIRICHLET_DIRICHLET, xg_const(2)));
    }
    return (benchmark){torsion(self).problem, self.u, {.manual_enrichment = 1}};
}

benchmark benchmark_new(const char *name) {
    const struct {
        const char *name;
        benchmark (*declare)(void);
    } fixed[] = {{"lshape", lshape},
                 {"helmholtz", helmholtz},
                 {"channel", channel},
                 {"cantilever", cantilever},
                 {"learn_lshape", learn_lshape},
                 {"learn_sector", learn_sector},
                 {"learn_wedge", learn_wedge},
                 {"by_hand", by_hand}};
    for (size_t k = 0; k < sizeof fixed / sizeof *fixed; k++)
        if (strcmp(name, fixed[k].name) == 0)
            return fixed[k].declare();
    const char *colon = strchr(name, ':');
    const size_t size = colon ? strtoul(colon + 1, NULL, 10) : 0;
    if (strstr(name, "rule:") == name)
        return fixed_rule(size);
    if (strstr(name, "polygon:") == name && size <= MOST_VERTICES)
        return regular_polygon(size);
    return (benchmark){0};
}
