/* At a vertex of a box, a source forces a part r^k f(direction) of each field of order k. Once the modes of the three
 * edges are taken out, f is smooth but for a polynomial times log r. So it is expanded in the polynomials on the
 * sphere, whose monomials x^a / r^|a| have z to the power 0 or 1. */
#include "solver/basis/catalogue.h"

/* The degree on the sphere goes this far above k. */
enum { FURTHER_DEGREES = 4, MOST_FUNCTIONS = 256 };

/* This radius, in diameters, stands for zero, so that values at the vertex are limits. */
static const double least_radius = 1e-15;

typedef struct {
    xg_expr x[3], radius;
    size_t count;
    xg_expr functions[MOST_FUNCTIONS];
} vertex_functions;

static xg_expr times_power(xg_expr product, xg_expr factor, int power) {
    for (int k = 0; k < power; k++)
        product = xg_mul(product, factor);
    return product;
}

static void add_monomials(vertex_functions *self, int degree, int most_in_z, xg_expr factor) {
    for (int c = 0; c <= degree && c <= most_in_z; c++)
        for (int b = 0; b + c <= degree && self->count < MOST_FUNCTIONS; b++)
            self->functions[self->count++] =
                times_power(times_power(times_power(factor, self->x[2], c), self->x[1], b), self->x[0], degree - b - c);
}

/* Polynomials are left out. */
static void add_homogeneous(vertex_functions *self, int degree) {
    add_monomials(self, degree, degree, xg_log(self->radius));
    const xg_expr inverse = xg_div(xg_const(1), self->radius);
    for (int m = 0; m <= degree + FURTHER_DEGREES; m++)
        if (m > degree || (degree - m) % 2 == 1)
            add_monomials(self, m, 1,
                          times_power(times_power(xg_const(1), self->radius, degree - m), inverse, m - degree));
}

bool xgi_make_vertex_source(xgi_arena *arena, const xgi_system *system, xgi_source *source) {
    const xg_problem *problem = system->problem;
    vertex_functions self = {0};
    xg_expr square = xg_const(least_radius * least_radius);
    for (size_t axis = 0; axis < 3; axis++) {
        self.x[axis] =
            xg_scale(1 / problem->domain->diameter, xgi_relative(problem, axis, xg_const(source->vertex[axis])));
        square = xg_add(square, xg_mul(self.x[axis], self.x[axis]));
    }
    self.radius = xg_sqrt(square);
    size_t first[XGI_MAX_FIELDS + 1] = {0};
    for (size_t j = 0; j < problem->field_count; first[++j] = self.count)
        add_homogeneous(&self, system->orders[j]);
    xg_expr *fields = XGI_NEW(arena, xg_expr, problem->field_count), entries[MOST_FUNCTIONS];
    for (size_t j = 0; fields && j < problem->field_count; j++) {
        for (size_t k = 0; k < self.count; k++)
            entries[k] =
                k >= first[j] && k < first[j + 1] ? xg_scale(system->units[j], self.functions[k]) : xg_const(0);
        fields[j] = xg_vector(self.count, entries);
    }
    source->fields = fields;
    source->columns = self.count;
    return fields && xgi_usable(problem);
}
