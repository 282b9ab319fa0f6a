/* On patches the estimate bounds the true error: next to corners, in layers, and in systems.
 *
 * Each seed gives a polygon with re-entrant corners, an operator with random coefficients, and a tolerance. The data
 * are those of a known solution, which is singular at the corners, or has a layer, or a pole just outside. */
#include "random.h"

typedef struct {
    plane on;
    uint64_t random;
    xg_expr exact;
    bool has_pressure;
    xg_expr pressure, exact_pressure;
} trial;

static xg_expr random_plane(trial *self, double size) {
    const double direction = uniform(&self->random, 0, 2 * M_PI);
    return xg_add(xg_scale(size * cos(direction), self->on.x), xg_scale(size * sin(direction), self->on.y));
}

static xg_expr random_wave(trial *self, double wavenumber) {
    const xg_expr phase = random_plane(self, wavenumber);
    return xg_sin(xg_add(phase, xg_const(uniform(&self->random, 0, 6))));
}

/* Between 0.3 and 3.3. */
static xg_expr random_coefficient(trial *self) {
    return xg_exp(xg_scale(1.2, random_wave(self, 2)));
}

static xg_expr near_pole(trial *self) {
    const double direction = uniform(&self->random, 0, 2 * M_PI);
    const xg_expr x = xg_sub(self->on.x, xg_const(1.1 * cos(direction)));
    const xg_expr y = xg_sub(self->on.y, xg_const(1.1 * sin(direction)));
    const xg_expr wave = random_wave(self, 3);
    return xg_add(wave, xg_log(xg_hypot(x, y)));
}

/* A random sum of J_nu(k r) sin(nu theta) at the re-entrant corners, or of r^nu sin(nu theta) for k = 0. */
static xg_expr corner_modes(trial *self, double wavenumber) {
    xg_expr sum = xg_const(0);
    for (size_t k = 0; k < xg_corner_count(self->on.domain); k++) {
        const xg_corner corner = xg_vertex(self->on.domain, k);
        if (!re_entrant(corner))
            continue;
        const xg_expr exponent = xg_const(M_PI / xg_corner_opening(corner));
        const xg_expr mode = wavenumber == 0 ? wedge_mode(corner, exponent)
                                             : xg_mul(xg_bessel_j(exponent, xg_scale(wavenumber, xg_radius(corner))),
                                                      xg_sin(xg_mul(exponent, xg_angle(corner))));
        sum = xg_add(sum, xg_scale(uniform(&self->random, -2, 2), mode));
    }
    return sum;
}

static void prescribe_values(const trial *self) {
    xg_equation(xg_boundary(self->on.domain), self->on.u, self->exact);
}

/* The first edge has the values, and each other one those or the flux. */
static void prescribe_mixed(trial *self, xg_expr flux, xg_expr exact_flux) {
    const xg_expr normal = xg_normal(self->on.problem);
    for (size_t k = 0; k < xg_corner_count(self->on.domain); k++) {
        const bool free = k > 0 && uniform(&self->random, 0, 1) < 0.6;
        xg_equation(xg_edge(self->on.domain, k), free ? xg_dot(flux, normal) : self->on.u,
                    free ? xg_dot(exact_flux, normal) : self->exact);
    }
}

/* With a singular source, as the coefficient does not suit the modes. */
static void varying_diffusion(trial *self) {
    const xg_expr k = random_coefficient(self), c = random_coefficient(self), modes = corner_modes(self, 0);
    self->exact = xg_add(modes, random_wave(self, 3));
    const xg_expr gap = xg_sub(self->on.u, self->exact);
    xg_equation(self->on.domain, xg_divergence(xg_mul(k, xg_gradient(gap))), xg_mul(c, gap));
    prescribe_values(self);
}

/* If v solves Helmholtz's equation, exp(w) v solves this one, for a linear w. */
static void waves_in_a_wind(trial *self) {
    const double wavenumber = uniform(&self->random, 1, 14), speed = uniform(&self->random, 0, 2);
    const xg_expr w = random_plane(self, speed), u = self->on.u, modes = corner_modes(self, wavenumber);
    self->exact = xg_mul(xg_exp(w), xg_add(modes, random_wave(self, wavenumber)));
    xg_equation(self->on.domain, xg_add(xg_laplacian(u), xg_scale(wavenumber * wavenumber + speed * speed, u)),
                xg_scale(2, xg_dot(xg_gradient(w), xg_gradient(u))));
    prescribe_values(self);
}

/* The distance from the line through an edge, or through a vertex, that has the whole domain on one side. */
static xg_expr distance_from_hull(const trial *self, double *normal) {
    const size_t count = xg_corner_count(self->on.domain);
    double best = INFINITY, offset = 0;
    for (size_t k = 0; k < count; k++) {
        double from[2], to[2], other[2], least = 0;
        xg_corner_position(xg_vertex(self->on.domain, k), from);
        xg_corner_position(xg_vertex(self->on.domain, (k + 1) % count), to);
        const double length = hypot(to[0] - from[0], to[1] - from[1]);
        const double inward[] = {(from[1] - to[1]) / length, (to[0] - from[0]) / length};
        for (size_t j = 0; j < count; j++) {
            xg_corner_position(xg_vertex(self->on.domain, j), other);
            least = fmin(least, inward[0] * (other[0] - from[0]) + inward[1] * (other[1] - from[1]));
        }
        if (-least < best) {
            best = -least;
            memcpy(normal, inward, sizeof inward);
            offset = inward[0] * from[0] + inward[1] * from[1] + least;
        }
    }
    return xg_sub(xg_add(xg_scale(normal[0], self->on.x), xg_scale(normal[1], self->on.y)), xg_const(offset));
}

static void with_layer(trial *self, bool convective) {
    double normal[2] = {0};
    const double width = pow(10, uniform(&self->random, convective ? -2.3 : -3.5, -1.5));
    const xg_expr layer = xg_exp(xg_scale(-1 / width, distance_from_hull(self, normal)));
    self->exact = xg_add(layer, random_wave(self, 2));
    const xg_expr gap = xg_sub(self->on.u, self->exact);
    const xg_expr wind = pair(xg_const(-normal[0] - normal[1] / 2), xg_const(normal[0] / 2 - normal[1]));
    xg_equation(self->on.domain, xg_scale(convective ? width : width * width, xg_laplacian(gap)),
                convective ? xg_dot(wind, xg_gradient(gap)) : gap);
    prescribe_values(self);
}

static void reaction_layer(trial *self) {
    with_layer(self, false);
}

static void convection_layer(trial *self) {
    with_layer(self, true);
}

static void anisotropy(trial *self) {
    const xg_expr axis = xg_gradient(random_plane(self, 3)), k = random_coefficient(self);
    self->exact = near_pole(self);
    xg_expr fluxes[] = {xg_gradient(self->on.u), xg_gradient(self->exact)};
    for (size_t j = 0; j < 2; j++)
        fluxes[j] = xg_add(xg_mul(k, fluxes[j]), xg_mul(xg_dot(axis, fluxes[j]), axis));
    xg_equation(self->on.domain, xg_divergence(fluxes[0]), xg_divergence(fluxes[1]));
    prescribe_mixed(self, fluxes[0], fluxes[1]);
}

static void graded_elasticity(trial *self) {
    self->on.u = xg_vector_unknown(self->on.problem, "v");
    const xg_expr modulus = random_coefficient(self), first = near_pole(self);
    self->exact = pair(first, near_pole(self));
    const xg_expr own = xg_mul(modulus, stress(self->on.u)), exact = xg_mul(modulus, stress(self->exact));
    xg_equation(self->on.domain, xg_divergence(own), xg_divergence(exact));
    prescribe_mixed(self, own, exact);
}

static void brinkman(trial *self) {
    self->on.u = xg_vector_unknown(self->on.problem, "v");
    self->pressure = xg_unknown(self->on.problem, "p");
    self->has_pressure = true;
    self->exact = xg_curl(near_pole(self));
    self->exact_pressure = xg_scale(10, near_pole(self));
    const xg_expr gap = xg_sub(self->on.u, self->exact), excess = xg_sub(self->pressure, self->exact_pressure);
    xg_equation(self->on.domain, xg_laplacian(gap),
                xg_add(xg_gradient(excess), xg_mul(xg_scale(10, random_coefficient(self)), gap)));
    xg_equation(self->on.domain, xg_divergence(self->on.u), xg_const(0));
    xg_zero_mean(self->on.domain, excess);
    prescribe_values(self);
}

static void bedded_plate(trial *self) {
    self->exact = near_pole(self);
    const xg_expr gap = xg_sub(self->on.u, self->exact);
    xg_equation(self->on.domain, xg_laplacian(xg_mul(random_coefficient(self), xg_laplacian(gap))), xg_scale(-20, gap));
    xg_equation(xg_boundary(self->on.domain), xg_normal_derivative(gap), xg_const(0));
    prescribe_values(self);
}

static void cubic_reaction(trial *self) {
    const xg_expr modes = corner_modes(self, 0);
    self->exact = xg_add(modes, random_wave(self, 3));
    xg_equation(self->on.domain, xg_laplacian(xg_sub(self->on.u, self->exact)),
                xg_scale(3, xg_sub(xg_pow(self->on.u, xg_const(3)), xg_pow(self->exact, xg_const(3)))));
    prescribe_values(self);
}

static const struct {
    const char *name;
    void (*declare)(trial *self);
    bool is_vector;
} kinds[] = {{"varying diffusion", varying_diffusion, false},
             {"waves in a wind", waves_in_a_wind, false},
             {"reaction layer", reaction_layer, false},
             {"convection layer", convection_layer, false},
             {"anisotropy", anisotropy, false},
             {"graded elasticity", graded_elasticity, true},
             {"Brinkman", brinkman, true},
             {"bedded plate", bedded_plate, false},
             {"cubic reaction", cubic_reaction, false}};

/* The same polygon without its scalar unknown. */
static plane without_unknown(plane self) {
    double vertices[2 * MOST_VERTICES];
    const size_t count = xg_corner_count(self.domain);
    for (size_t k = 0; k < count; k++)
        xg_corner_position(xg_vertex(self.domain, k), vertices + 2 * k);
    xg_problem_free(self.problem);
    xg_problem *problem = xg_problem_new(2);
    return (plane){problem, xg_polygon(problem, count, vertices), .x = xg_coordinate(problem, 0),
                   .y = xg_coordinate(problem, 1)};
}

/* Where a pressure may be unbounded. */
static xg_expr is_near_corner(xg_region domain) {
    xg_expr distance = xg_const(1);
    for (size_t k = 0; k < xg_corner_count(domain); k++)
        distance = xg_min(distance, xg_radius(xg_vertex(domain, k)));
    return xg_less(distance, xg_const(0.02));
}

/* A pressure may have ten times the estimate. */
static double largest_error(const xg_solution *solution, const trial *self) {
    plane on = self->on;
    if (xg_rows(on.u) == 1)
        return true_error(solution, on, self->exact, 1);
    /* The length of the exact vector, plus that of the error. */
    const xg_expr gap = xg_sub(on.u, self->exact), length = xg_sqrt(xg_dot(self->exact, self->exact));
    on.u = xg_add(length, xg_sqrt(xg_dot(gap, gap)));
    const double error = true_error(solution, on, length, 1);
    if (self->has_pressure)
        on.u = xg_select(is_near_corner(on.domain), self->exact_pressure, self->pressure);
    const double other = self->has_pressure ? true_error(solution, on, self->exact_pressure, 1) / 10 : 0;
    return other > error || isnan(other) ? other : error;
}

enum { QUICK_SEEDS = 2 * COUNT(kinds), ALL_SEEDS = 24 * COUNT(kinds) };

static bool converges(unsigned seed, size_t *wrong) {
    const size_t kind = seed % COUNT(kinds);
    const double tolerance = pow(10, -3 - 2.5 * (double)(seed / COUNT(kinds) % 3));
    trial self = {.random = seed};
    self.on = random_polygon(&self.random);
    self.on = kinds[kind].is_vector ? without_unknown(self.on) : self.on;
    kinds[kind].declare(&self);
    xg_solution *solution = solve(self.on.problem, (xg_options){.tolerance = tolerance});
    const double error = largest_error(solution, &self), estimate = xg_solution_estimate(solution);
    const bool converged = xg_solution_converged(solution), bounded = error <= fmax(estimate, 1e-12);
    print_message("seed %u, %s, tolerance %.0e: estimate %.1e, error %.1e, %s after %zu stages%s\n", seed,
                  kinds[kind].name, tolerance, estimate, error, xg_stop_text(xg_solution_stop(solution)),
                  xg_solution_stage_count(solution), converged && !bounded ? ", WRONG" : "");
    *wrong += converged && !bounded;
    finish(self.on.problem, solution);
    return converged;
}

static void the_estimate_bounds_the_error(void **state) {
    const unsigned *range = *state;
    size_t converged = 0, wrong = 0;
    for (unsigned seed = range[0]; seed < range[1]; seed++)
        converged += converges(seed, &wrong);
    assert_int_equal(wrong, 0);
    assert_true((double)converged >= 0.95 * (range[1] - range[0]));
}

/* With a number as its argument, it tries that seed alone. */
int main(int argc, char **argv) {
    unsigned range[] = {0, SANITIZED ? COUNT(kinds) : QUICK_SEEDS};
    if (argc > 1) {
        range[0] = wants_long(argc, argv) ? QUICK_SEEDS : (unsigned)strtoul(argv[1], NULL, 10);
        range[1] = wants_long(argc, argv) ? ALL_SEEDS : argc > 2 ? (unsigned)strtoul(argv[2], NULL, 10) : range[0] + 1;
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(the_estimate_bounds_the_error, range)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
