/* Seeded random problem files with known solutions.
 *
 * The domain lies in a ball of radius L, off the origin, in which s and t are rotated coordinates of size 1. The
 * unknown is A u, and each equation is multiplied by K. Each of L, A and K is between 1e-6 and 1e6. A kind defines w,
 * the true value of u. */
#ifndef XGNN_TESTS_ACCEPTANCE_RANDOM_SCRIPTS_H
#define XGNN_TESTS_ACCEPTANCE_RANDOM_SCRIPTS_H

#include "random.h"

#include <complex.h>
#include <stdarg.h>
#include <stdio.h>

enum { MOST_SIDES = 20 };

/* An edge in the plane, in units of L about the centre. */
typedef struct {
    double complex from, to;
    double sweep;
} side;

typedef struct {
    uint64_t random;
    char text[8192];
    size_t length, dimension;
    size_t edge_count; /* of the outer loop; 0 for a disc */
    bool has_hole, is_aligned;
    size_t re_entrant_vertex; /* or SIZE_MAX */
    double scale, centre[3];
    size_t side_count;
    side sides[MOST_SIDES];
    double box[2][3];  /* the low and the high corner, if the domain is one */
    double axes[2][3]; /* of s and t */
    double feature[2]; /* the s and t of a thin feature, and its width */
    double width;
} draft;

__attribute__((format(printf, 2, 3))) static inline void say(draft *self, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    self->length += (size_t)vsnprintf(self->text + self->length, sizeof self->text - self->length, format, arguments);
    va_end(arguments);
    assert_true(self->length < sizeof self->text);
}

static inline double between(draft *self, double low, double high) {
    return uniform(&self->random, low, high);
}

static inline bool chance(draft *self, double probability) {
    return between(self, 0, 1) < probability;
}

static inline double magnitude(draft *self, double low, double high) {
    return exp(between(self, log(low), log(high)));
}

static inline void let(draft *self, const char *name, double value) {
    say(self, "let %s = %.17g\n", name, value);
}

/* Domains */

static inline void say_point(draft *self, double complex z) {
    say(self, " (%.17g, %.17g)", self->centre[0] + self->scale * creal(z), self->centre[1] + self->scale * cimag(z));
}

/* Star-shaped about a point, from which its edges keep over half the least radius. Returns their number. */
static inline size_t say_polygon(draft *self, double complex about, double least, double most, double bend) {
    const size_t count = (size_t)between(self, 5, 10);
    side *sides = self->sides + self->side_count;
    self->side_count += count;
    say(self, "polygon");
    for (size_t k = 0; k < count; k++) {
        const double angle = 2 * M_PI * ((double)k + between(self, -0.3, 0.3)) / (double)count;
        sides[k].from = sides[(k + count - 1) % count].to = about + between(self, least, most) * cexp(I * angle);
        say_point(self, sides[k].from);
        if (bend > 0 && k % 2 == 0 && k + 1 < count)
            say(self, " arc(%.17g)", sides[k].sweep = between(self, -bend / 2, bend));
    }
    say(self, "\n");
    for (size_t k = 0; bend == 0 && !self->has_hole && k < count; k++)
        if (cimag((sides[k].to - sides[k].from) / (sides[k].from - sides[(k + count - 1) % count].from)) < 0)
            self->re_entrant_vertex = k;
    return count;
}

static inline void say_disc(draft *self, double complex about, double radius) {
    self->sides[self->side_count++] = (side){about + radius, about - radius, M_PI};
    self->sides[self->side_count++] = (side){about - radius, about + radius, M_PI};
    say(self, "disc");
    say_point(self, about);
    say(self, " radius %.17g\n", self->scale * radius);
}

static inline void say_hole(draft *self) {
    const double complex about = 0.12 * cexp(I * between(self, 0, 2 * M_PI));
    const double radius = magnitude(self, 2e-3, 0.15);
    self->has_hole = true;
    say(self, "hole ");
    if (chance(self, 0.5))
        say_polygon(self, about, 0.6 * radius, radius, 0);
    else
        say_disc(self, about, radius);
}

static inline void say_box(draft *self) {
    double(*corners)[3] = self->box;
    for (size_t axis = 0; axis < self->dimension && axis < 3; axis++) {
        const double most = axis == 1 && self->dimension == 2 ? magnitude(self, 0.02, 0.7) : 0.57;
        corners[0][axis] = self->centre[axis] - self->scale * most * between(self, 0.6, 1);
        corners[1][axis] = self->centre[axis] + self->scale * most * between(self, 0.6, 1);
    }
    say(self, self->dimension == 1 ? "interval " : "box ");
    for (size_t end = 0; end < 2; end++)
        for (size_t axis = 0; axis < self->dimension && axis < 3; axis++)
            say(self, "%s%.17g%s", axis ? ", " : "(", corners[end][axis],
                axis + 1 < self->dimension ? ""
                : end                      ? ")\n"
                                           : ") to ");
    self->edge_count = 2 * self->dimension;
    for (size_t k = 0; self->dimension == 2 && k < 4; k++)
        self->sides[k].from = self->sides[(k + 3) % 4].to =
            (corners[k == 1 || k == 2][0] - self->centre[0] + I * (corners[k / 2][1] - self->centre[1])) / self->scale;
    self->side_count = self->dimension == 2 ? 4 : 0;
}

static inline void say_plane_domain(draft *self) {
    const double choice = between(self, 0, 1);
    if (choice < 0.2) {
        say_box(self);
    } else if (choice < 0.3) {
        say_disc(self, 0, 1);
    } else {
        self->edge_count = say_polygon(self, 0, choice < 0.6 ? 0.65 : 0.2, 1, choice < 0.45 ? 0.6 : 0);
    }
    if (choice >= 0.45 ? choice < 0.6 : choice >= 0.2 && choice < 0.25)
        say_hole(self);
}

static inline void say_coordinates(draft *self) {
    self->is_aligned = self->dimension == 1 || chance(self, 0.4);
    const double turn = self->is_aligned ? 0 : between(self, 0, 2 * M_PI);
    const double tilt = self->dimension == 3 ? between(self, 0.3, 1) : 0;
    const double axes[2][3] = {{cos(turn), sin(turn), 0}, {-sin(turn) * cos(tilt), cos(turn) * cos(tilt), sin(tilt)}};
    memcpy(self->axes, axes, sizeof axes);
    for (size_t k = 0; k < 2; k++) {
        say(self, "let %c = 0", "st"[k]);
        for (size_t axis = 0; axis < self->dimension && axis < 3; axis++)
            if (axes[k][axis] != 0)
                say(self, " + %.17g*(%c - %.17g)/L", axes[k][axis], "xyz"[axis], self -> centre[axis]);
        say(self, "\n");
    }
}

/* Equations, in which @ stands for u or w */

static inline void say_of(draft *self, const char *form, char function) {
    for (; *form; form++)
        say(self, "%c", *form == '@' ? function : *form);
}

static inline void say_equation(draft *self, const char *region, const char *form, bool has_data) {
    say(self, "%s: K*(", region);
    say_of(self, form, 'u');
    say_of(self, has_data ? ") = K*(" : ") = 0\n", 0);
    say_of(self, has_data ? form : "", 'w');
    say(self, has_data ? ")\n" : "");
}

/* Edge 0 has the values. If there is another form, each other edge may have that. */
static inline void say_conditions(draft *self, const char *other) {
    if (!other || self->edge_count == 0) {
        say(self, "boundary: U = A*w\n");
        return;
    }
    for (size_t k = 0; k < self->edge_count + self->has_hole; k++) {
        char region[32] = "hole 0";
        if (k < self->edge_count)
            snprintf(region, sizeof region, "edge %zu", k);
        say_equation(self, region, k > 0 && chance(self, 0.5) ? other : "@", true);
    }
}

/* A smooth function between -1 and 1. */
static inline void let_wave(draft *self, const char *name, double wavenumber) {
    const double direction = between(self, 0, 2 * M_PI), phase = between(self, 0, 6);
    say(self, "let %s = sin(%.17g*s + %.17g*t + %.17g)\n", name, wavenumber * cos(direction),
        wavenumber * sin(direction), phase);
}

/* S and T are measured from a thin feature, in its width d. */
static inline void let_feature(draft *self, double least, double most) {
    self->width = magnitude(self, least, most);
    self->feature[0] = between(self, -0.3, 0.3);
    self->feature[1] = self->dimension > 1 ? between(self, -0.1, 0.1) : 0;
    say(self, "let d = %.17g; let S = (s - %.17g)/d; let T = (t - %.17g)/d\n", self->width, self->feature[0],
        self->feature[1]);
}

static inline void let_ridge(draft *self) {
    let_feature(self, self->is_aligned ? 1e-6 : 1e-2, 0.1);
}

/* A harmonic function, singular at a re-entrant corner if there is one, and else just outside the ball. */
static inline void let_harmonic(draft *self) {
    const size_t k = self->re_entrant_vertex;
    if (self->dimension == 1)
        say(self, "let h = 0.3 + s\n");
    else if (k != SIZE_MAX)
        say(self, "let h = s*t + (radius(%zu)/L)^(pi/opening(%zu))*sin(pi/opening(%zu)*angle(%zu))\n", k, k, k, k);
    else
        say(self, "let h = s*t + log(hypot(s - %.17g, t))\n", 1.1 + magnitude(self, 0.02, 1));
}

/* The kinds. Most have no source that would give their feature away. */

/* With 1 / k = w'(s), up to a factor. */
static inline void layered(draft *self) {
    say_equation(self, "inside", "div(k*grad(@))", false);
    say_conditions(self, "L*k*dn(@)");
}

static inline void steep_step(draft *self) {
    let_ridge(self);
    let(self, "c", magnitude(self, 1e-4, 1e4));
    say(self, "let k = 1/(1 + (c - 1)*(1 + tanh(S))/2)\n"
              "let w = s + (c - 1)*d*select(S > 0, S + log1p(exp(-2*S))/2, log1p(exp(2*S))/2)\n");
    layered(self);
}

static inline void insulating_film(draft *self) {
    let_ridge(self);
    let(self, "c", magnitude(self, 1e-6, 1));
    say(self, "let k = 1/(1 + c/d*exp(-S^2)); let w = s + c*sqrt(pi)/2*erf(S)\n");
    layered(self);
}

/* If h is harmonic, h / m solves this. */
static inline void inclusion(draft *self) {
    let_feature(self, 1e-4, 0.1);
    let_harmonic(self);
    say(self, "let m = 1 + %.17g*exp(-S^2 - T^2); let w = h/m\n", magnitude(self, 0.1, 30) - 1);
    say_equation(self, "inside", "div(m^2*grad(@)) + m*laplacian(m)*@", false);
    say_conditions(self, NULL);
}

static inline void graded_material(draft *self) {
    let_harmonic(self);
    say(self, "let a = %.17g; let m = exp(a*s); let w = h*exp(-a*s)\n", between(self, -4, 4));
    say_equation(self, "inside", "div(m^2*grad(@)) + (a*m/L)^2*@", false);
    say_conditions(self, NULL);
}

static inline void narrow_source(draft *self) {
    let_feature(self, 1e-5, 0.1);
    let_wave(self, "a", 3);
    say(self, "let w = a + %.17g*exp(-S^2 - %.17g*T^2)\n", magnitude(self, 1e-5, 10), magnitude(self, 0.1, 10));
    say_equation(self, "inside", "@ - L^2*laplacian(@)", true);
    say_conditions(self, "L*dn(@)");
}

static inline void inner_front(draft *self) {
    let_ridge(self);
    let_wave(self, "a", 2);
    say(self, "let w = a + %.17g*atan(S)\n", magnitude(self, 1e-4, 1));
    say_equation(self, "inside", "div((2 + a)*grad(@))", true);
    say_conditions(self, "L*dn(@) + @");
}

/* The layers lie along the edges and around the vertices that reach furthest in s. */
static inline void reaction_layer(draft *self) {
    let_feature(self, 5e-3, 0.1);
    say(self, "let w = exp(S) + exp(-0.6*S + 0.8*T)*%d + exp(-S)*%d\n", self->dimension > 1, self->dimension == 1);
    say_equation(self, "inside", "@ - (L*d)^2*laplacian(@)", false);
    say_conditions(self, "L*d*dn(@)");
}

static inline void convection_layer(draft *self) {
    let_feature(self, 5e-3, 0.1);
    say(self, "let w = exp(S) + t\n");
    say_equation(self, "inside", "dot(grad(s), grad(@)) - d*laplacian(@)", false);
    say_conditions(self, NULL);
}

static inline void waves(draft *self) {
    let(self, "a", magnitude(self, 1, self->dimension == 1 ? 200 : 25));
    say(self, self->dimension == 1 ? "let w = sin(a*s + 1)\n" : "let w = sin(a*s + 1) + cos(0.6*a*s + 0.8*a*t)\n");
    say_equation(self, "inside", "laplacian(@) + (a/L)^2*@", false);
    say_conditions(self, "L*dn(@)");
}

static inline void anisotropy(draft *self) {
    let(self, "c", magnitude(self, 1, 1e4));
    say(self, "let w = exp(s/sqrt(1 + c))*cos(t + 1) + log(hypot(s/sqrt(1 + c), t - 1.4)); let e = L*grad(s)\n");
    say_equation(self, "inside", "div(grad(@) + c*dot(e, grad(@))*e)", false);
    say_conditions(self, "L*dot(grad(@) + c*dot(e, grad(@))*e, n)");
}

static inline void robin(draft *self) {
    let_wave(self, "a", 3);
    say(self, "let c = %.17g; let w = a*exp(t)\n", magnitude(self, 1e-3, 1e5));
    say_equation(self, "inside", "div(exp(a)*grad(@))", true);
    say_equation(self, "boundary", "L*dn(@) + c*@", true);
}

static inline void elasticity(draft *self) {
    let_wave(self, "a", 2);
    let_wave(self, "b", 3);
    say(self, "let c = %.17g; let E = %.17g^a\n", magnitude(self, 0.1, 500), magnitude(self, 1, 10));
    say(self, "let w = L*curl(b) + (a, s*t)/(1 + c)\n");
    say_equation(self, "inside", "div(E*(grad(@) + transpose(grad(@)) + c*div(@)*I))", true);
    say_conditions(self, "L*dot(grad(@) + transpose(grad(@)) + c*div(@)*I, n)");
}

static inline void flow(draft *self) {
    let_wave(self, "a", 2);
    let_wave(self, "b", 3);
    say(self, "unknown p; let c = %.17g; let w = L*curl(a*b/3)\n", magnitude(self, 0.1, 30));
    say(self, "inside: K*(c*L*dot(grad(u), u) - L^2*laplacian(u)) + grad(p) = K*(c*L*dot(grad(w), w) - "
              "L^2*laplacian(w) + L*grad(a))\ninside: div(U) = 0; inside: mean(p) = 0\n");
    say_conditions(self, NULL);
}

static inline void plate(draft *self) {
    let_wave(self, "a", 2);
    let_wave(self, "b", 3);
    say(self, "let c = %.17g; let D = %.17g^a; let w = b*exp(s)\n", magnitude(self, 1, 1e6), magnitude(self, 1, 10));
    say_equation(self, "inside", "L^4*laplacian(D*laplacian(@)) + c*@", true);
    say_equation(self, "boundary", "dn(@)", true);
    say_conditions(self, NULL);
}

/* Kirchhoff's transformation. */
static inline void varying_conductivity(draft *self) {
    let_harmonic(self);
    say(self, "let c = %.17g; let w = asinh(c*h)\n", magnitude(self, 0.1, 10));
    say_equation(self, "inside", "div(cosh(@)*grad(@))", false);
    say_conditions(self, NULL);
}

static inline void radiation(draft *self) {
    let_wave(self, "a", 2);
    say(self, "let c = %.17g; let w = 1 + %.17g*a\n", magnitude(self, 1e-2, 1e2), magnitude(self, 0.01, 0.5));
    say_equation(self, "inside", "laplacian(@)", true);
    say_equation(self, "boundary", "L*dn(@) + c*@^3*abs(@)", true);
}

static inline void power_law(draft *self) {
    let_wave(self, "a", 2);
    say(self, "let c = %.17g; let w = s + 0.3*a\n", between(self, -0.7, 4));
    say_equation(self, "inside", "div((L*norm(grad(@)))^c*grad(@))", true);
    say_conditions(self, NULL);
}

/* Scherk's surface. */
static inline void minimal_surface(draft *self) {
    say(self, "let a = %.17g; let w = log(cos(a*t)/cos(a*s))/a\n", between(self, 0.5, 1.35));
    say_equation(self, "inside", "div(grad(@)/sqrt(1 + L^2*dot(grad(@), grad(@))))", false);
    say_conditions(self, NULL);
}

/* Liouville's solution, which is steep towards its pole at s = a. */
static inline void exponential_reaction(draft *self) {
    say(self, "let a = %.17g; let w = log(2/(a - s)^2)\n", 1.1 + magnitude(self, 0.01, 1));
    say_equation(self, "inside", "L^2*laplacian(@) - exp(@)", false);
    say_conditions(self, "L*dn(@)");
}

/* The flux on one edge determines a coefficient, and through that the solution. */
static inline void unknown_reaction(draft *self) {
    say(self, "parameter q = 1; let a = %.17g; let w = exp(a*s) + 0.5*exp(-a*s)\n", magnitude(self, 0.5, 4));
    say_equation(self, "inside", "L^2*laplacian(@) - q*@", false);
    say_conditions(self, NULL);
    say_equation(self, self->edge_count > 0 ? "edge 0" : "boundary", "dn(@)", true);
}

static inline void brick(draft *self) {
    let_wave(self, "a", 1.5);
    say(self, "let w = a*exp(t); let k = %.17g^s\n", magnitude(self, 1, 10));
    say_equation(self, "inside", "@ - L^2*div(k*grad(@))", true);
    say_conditions(self, "L*dn(@)");
}

typedef enum { LINE_OR_PLANE, PLANE, PLANE_VECTOR, SPACE } habitat;

static const struct {
    const char *name;
    void (*declare)(draft *self);
    habitat habitat;
} script_kinds[] = {{"steep step", steep_step, LINE_OR_PLANE},
                    {"insulating film", insulating_film, LINE_OR_PLANE},
                    {"inclusion", inclusion, LINE_OR_PLANE},
                    {"graded material", graded_material, LINE_OR_PLANE},
                    {"narrow source", narrow_source, LINE_OR_PLANE},
                    {"inner front", inner_front, LINE_OR_PLANE},
                    {"reaction layer", reaction_layer, LINE_OR_PLANE},
                    {"convection layer", convection_layer, LINE_OR_PLANE},
                    {"waves", waves, LINE_OR_PLANE},
                    {"anisotropy", anisotropy, PLANE},
                    {"Robin", robin, LINE_OR_PLANE},
                    {"elasticity", elasticity, PLANE_VECTOR},
                    {"flow", flow, PLANE_VECTOR},
                    {"plate", plate, LINE_OR_PLANE},
                    {"varying conductivity", varying_conductivity, LINE_OR_PLANE},
                    {"radiation", radiation, LINE_OR_PLANE},
                    {"power law", power_law, LINE_OR_PLANE},
                    {"minimal surface", minimal_surface, PLANE},
                    {"exponential reaction", exponential_reaction, LINE_OR_PLANE},
                    {"unknown reaction", unknown_reaction, LINE_OR_PLANE},
                    {"brick", brick, SPACE}};

/* The kinds take turns. */
static inline void draft_problem(unsigned seed, draft *self) {
    const size_t kind = seed % COUNT(script_kinds);
    const habitat where = script_kinds[kind].habitat;
    *self = (draft){.random = seed, .re_entrant_vertex = SIZE_MAX};
    self->dimension = where == SPACE ? 3 : where == LINE_OR_PLANE && chance(self, 0.25) ? 1 : 2;
    self->scale = magnitude(self, 1e-6, 1e6);
    for (size_t axis = 0; axis < 3; axis++)
        self->centre[axis] = self->scale * between(self, -3, 3);
    (self->dimension == 2 ? say_plane_domain : say_box)(self);
    let(self, "L", self->scale);
    let(self, "A", magnitude(self, 1e-6, 1e6));
    let(self, "K", magnitude(self, 1e-6, 1e6));
    say(self, "%s U; let u = U/A\n", where == PLANE_VECTOR ? "vector" : "unknown");
    say_coordinates(self);
    script_kinds[kind].declare(self);
    say(self, "let exact = A*w\ntolerance %.0e\n", magnitude(self, where == SPACE ? 1e-6 : 1e-9, 1e-3));
}

#endif
