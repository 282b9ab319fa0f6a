/* The two equations of the examples, in the paper's least-squares forms or with the library's norms. */
#include "example.h"

const double lshape_squares[12] = {0, -1, 1, 0, 0, 0, 1, 1, -1, 0, 0, 1};

static void inside_norm(xg_term term, double order, const xg_expr *weight) {
    if (!weight)
        return;
    xg_term_norm(term, order);
    xg_term_weight(term, *weight);
}

static void boundary_norm(xg_term term, const xg_expr *weight) {
    inside_norm(term, 1, weight);
    if (weight)
        xg_term_penalty(term, 1e3);
}

model lshape_new(void) {
    xg_problem *problem = xg_problem_new(2);
    return (model){.problem = problem,
                   .domain = xg_polygon(problem, 6, AT(0, 0, 0, -1, 1, -1, 1, 1, -1, 1, -1, 0)),
                   .u = xg_unknown(problem, "u"),
                   .x = xg_coordinate(problem, 0),
                   .y = xg_coordinate(problem, 1)};
}

void declare_poisson(const model *self, xg_expr f, xg_expr g, const xg_expr *weight) {
    inside_norm(xg_equation(self->domain, xg_neg(xg_laplacian(self->u)), f), 0, weight);
    boundary_norm(xg_equation(xg_boundary(self->domain), self->u, g), weight);
}

model stokes_new(xg_problem *problem, xg_region domain) {
    model self = {problem, domain, xg_vector_unknown(problem, "u"), .x = xg_coordinate(problem, 0),
                  xg_coordinate(problem, 1)};
    self.p = xg_unknown(problem, "p");
    return self;
}

void declare_stokes(const model *self, const xg_expr *data, const xg_expr *weight) {
    inside_norm(xg_equation(self->domain, xg_gradient(self->p), xg_laplacian(self->u)), 0, weight);
    inside_norm(xg_equation(self->domain, xg_divergence(self->u), xg_const(0)), 1, weight);
    for (size_t k = 0; k < xg_corner_count(self->domain); k++)
        boundary_norm(xg_equation(xg_edge(self->domain, k), self->u, data[k]), weight);
    xg_zero_mean(self->domain, self->p);
}

void enrich_flow(const model *self, xg_corner corner, xg_expr factor, xg_expr flow) {
    xg_enrich(corner, pair(self->u, self->p), xg_mul(factor, flow));
}
