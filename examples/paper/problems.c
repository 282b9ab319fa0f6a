/* The two equations of the examples, in the paper's least-squares forms or with the library's norms. */
#include "example.h"

const double lshape_squares[12] = {0, -1, 1, 0, 0, 0, 1, 1, -1, 0, 0, 1};

static void weigh(xg_term term, double order, const norms *form) {
    if (!form)
        return;
    xg_term_norm(term, order);
    xg_term_weight(term, form->weight);
}

/* A second term holds what the penalty on the values exceeds that on the slopes by. */
static void prescribe(xg_region edges, xg_expr u, xg_expr data, const norms *form) {
    const xg_term term = xg_equation(edges, u, data);
    weigh(term, 1, form);
    if (form)
        xg_term_penalty(term, form->on_slopes);
    if (form && form->on_values > form->on_slopes) {
        const xg_term values = xg_equation(edges, u, data);
        xg_term_norm(values, 0);
        xg_term_penalty(values, form->on_values - form->on_slopes);
    }
}

model lshape_new(void) {
    xg_problem *problem = xg_problem_new(2);
    return (model){.problem = problem,
                   .domain = xg_polygon(problem, 6, AT(0, 0, 0, -1, 1, -1, 1, 1, -1, 1, -1, 0)),
                   .u = xg_unknown(problem, "u"),
                   .x = xg_coordinate(problem, 0),
                   .y = xg_coordinate(problem, 1)};
}

void declare_poisson(const model *self, xg_expr f, xg_expr g, const norms *form) {
    weigh(xg_equation(self->domain, xg_neg(xg_laplacian(self->u)), f), 0, form);
    prescribe(xg_boundary(self->domain), self->u, g, form);
}

model stokes_new(xg_problem *problem, xg_region domain) {
    model self = {problem, domain, xg_vector_unknown(problem, "u"), .x = xg_coordinate(problem, 0),
                  xg_coordinate(problem, 1)};
    self.p = xg_unknown(problem, "p");
    return self;
}

void declare_stokes(const model *self, const xg_expr *data, const norms *form) {
    weigh(xg_equation(self->domain, xg_gradient(self->p), xg_laplacian(self->u)), 0, form);
    weigh(xg_equation(self->domain, xg_divergence(self->u), xg_const(0)), 1, form);
    for (size_t k = 0; k < xg_corner_count(self->domain); k++)
        prescribe(xg_edge(self->domain, k), self->u, data[k], form);
    xg_zero_mean(self->domain, self->p);
}

void enrich_flow(const model *self, xg_corner corner, xg_expr factor, xg_expr flow) {
    xg_enrich(corner, pair(self->u, self->p), xg_mul(factor, flow));
}

void enrich_with_terms(const model *self, size_t vertex, xg_expr factor) {
    const xg_corner corner = xg_vertex(self->domain, vertex);
    double real, imag;
    xg_family_exponents(XG_NO_SLIP_EVEN, xg_corner_opening(corner), 1, &real, &imag);
    for (size_t k = 0; k < 4; k++) {
        const xg_complex term = xg_stokes_term(corner, k, (xg_complex){xg_const(real), xg_const(imag)});
        enrich_flow(self, corner, factor, term.re);
        if (imag != 0)
            enrich_flow(self, corner, factor, term.im);
    }
}

xg_expr two_corner_weight(const model *self, size_t first, size_t second, double beta) {
    return xg_pow(xg_mul(xg_radius(xg_vertex(self->domain, first)), xg_radius(xg_vertex(self->domain, second))),
                  xg_const(beta));
}

model lshape_with_modes(const norms *penalties, double beta, size_t modes) {
    const model self = lshape_new();
    const xg_corner corner = xg_vertex(self.domain, 0);
    norms form = penalties ? *penalties : paper_norms(xg_const(1));
    form.weight = xg_pow(xg_radius(corner), xg_const(beta));
    declare_poisson(&self, xg_const(1), xg_const(0), penalties ? &form : NULL);
    for (size_t j = 1; j <= modes; j++)
        xg_enrich(corner, self.u, xg_laplace_mode(corner, XG_DIRICHLET_DIRICHLET, xg_const(2.0 * (double)j / 3)));
    return self;
}

const double cavity_boxes[12] = {-2, 0, 0, 2, 0, 0, 2, 2, -1, -3, 1, 0};

model cavity_new(const norms *penalties, double beta) {
    xg_problem *problem = xg_problem_new(2);
    const model self = stokes_new(problem, xg_polygon(problem, 7, AT(-2, 0, -1, 0, 0, -3, 1, 0, 2, 0, 2, 2, -2, 2)));
    const xg_expr rest = xg_const(0), profile = pair(xg_mul(self.y, xg_sub(xg_const(2), self.y)), rest);
    norms form = penalties ? *penalties : paper_norms(xg_const(1));
    form.weight = two_corner_weight(&self, LEFT_LIP, RIGHT_LIP, beta);
    declare_stokes(&self, (xg_expr[]){rest, rest, rest, rest, profile, rest, profile}, penalties ? &form : NULL);
    return self;
}
