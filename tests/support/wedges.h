/* Problems on a sector of radius 1, whose corner has known exponents. */
#ifndef XGNN_TESTS_WEDGES_H
#define XGNN_TESTS_WEDGES_H

#include "support/problems.h"

typedef struct {
    xg_problem *problem;
    xg_region domain;
    xg_corner corner;
    xg_expr u, p, x, y;
} wedge;

/* Turned, and away from the origin; or a slit disc, whose arc is two edges. */
static inline wedge wedge_of(double opening) {
    xg_problem *problem = xg_problem_new(2);
    const xg_region domain = opening < 2 * M_PI
                                 ? xg_sector(problem, AT(0.5, -2), 1, 0.7, 0.7 + opening)
                                 : xg_curved_polygon(problem, 4, AT(0, 0, 1, 0, -1, 0, 1, 0), AT(0, M_PI, M_PI, 0));
    return (wedge){.problem = problem,
                   .domain = domain,
                   .corner = xg_vertex(domain, 0),
                   .x = xg_coordinate(problem, 0),
                   .y = xg_coordinate(problem, 1)};
}

/* -laplacian(u) = 1, with u = 0 on the arc and the family's conditions on the walls. */
static inline wedge poisson_wedge(double opening, xg_family family) {
    wedge self = wedge_of(opening);
    const xg_expr u = self.u = xg_unknown(self.problem, "u"), flux = xg_normal_derivative(u);
    const bool first = family == XG_DIRICHLET_DIRICHLET || family == XG_DIRICHLET_NEUMANN;
    const bool second = family == XG_DIRICHLET_DIRICHLET || family == XG_NEUMANN_DIRICHLET;
    const size_t last = xg_corner_count(self.domain) - 1;
    xg_equation(self.domain, xg_neg(xg_laplacian(u)), xg_const(1));
    xg_equation(xg_edge(self.domain, 0), first ? u : flux, xg_const(0));
    xg_equation(xg_edges(self.domain, 1, last - 1), u, xg_const(0));
    xg_equation(xg_edge(self.domain, last), second ? u : flux, xg_const(0));
    return self;
}

/* Stokes flow between no-slip walls, stirred by a force, on a wedge that has its problem and domain. */
static inline void declare_stirred_flow(wedge *self) {
    self->corner = xg_vertex(self->domain, 0);
    self->u = xg_vector_unknown(self->problem, "u");
    self->p = xg_unknown(self->problem, "p");
    const xg_expr force = pair(xg_coordinate(self->problem, 1), xg_const(0));
    xg_equation(self->domain, xg_sub(xg_gradient(self->p), xg_laplacian(self->u)), force);
    xg_equation(self->domain, xg_divergence(self->u), xg_const(0));
    xg_equation(xg_boundary(self->domain), self->u, xg_const(0));
    xg_zero_mean(self->domain, self->p);
}

static inline wedge stokes_wedge(double opening) {
    wedge self = wedge_of(opening);
    declare_stirred_flow(&self);
    return self;
}

#endif
