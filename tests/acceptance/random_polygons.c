/* Whenever the solver says converged, the true error is within the tolerance; and it nearly always says so.
 *
 * Each seed gives a star-shaped polygon with re-entrant corners, an operator, a choice of Dirichlet and Neumann edges,
 * and a tolerance. The exact solution is a smooth one plus the first two modes of every re-entrant corner, with random
 * factors. No equation has a source, so the solver meets that solution in the boundary data alone. */
#include "random.h"

typedef enum { LAPLACE, HELMHOLTZ, VARIABLE_DIFFUSION, OPERATORS } operator_kind;

/* Below the unit disc's first Dirichlet eigenvalue, 2.40. With Neumann edges a resonance may be near. */
static const double wavenumber = 1.5;

/* Mode j, from 1, between an edge that leaves the corner and one that arrives. */
static xg_expr mode(operator_kind kind, xg_corner corner, bool leaves_neumann, bool arrives_neumann, int j) {
    const xg_expr exponent =
        xg_const((j - 0.5 * (leaves_neumann != arrives_neumann)) * M_PI / xg_corner_opening(corner));
    const xg_expr r = xg_radius(corner), phase = xg_mul(exponent, xg_angle(corner));
    return xg_mul(kind == HELMHOLTZ ? xg_bessel_j(exponent, xg_scale(wavenumber, r)) : xg_pow(r, exponent),
                  leaves_neumann ? xg_cos(phase) : xg_sin(phase));
}

static xg_expr random_solution(uint64_t *random, plane self, operator_kind kind, const bool *neumann) {
    const size_t count = xg_corner_count(self.domain);
    const double direction = uniform(random, 0, 2 * M_PI);
    const xg_expr along = xg_add(xg_scale(cos(direction), self.x), xg_scale(sin(direction), self.y));
    const xg_expr across = xg_sub(xg_scale(cos(direction), self.y), xg_scale(sin(direction), self.x));
    xg_expr sum = kind == HELMHOLTZ ? xg_cos(xg_scale(wavenumber, along)) : xg_mul(xg_exp(along), xg_sin(across));
    for (size_t k = 0; k < count; k++)
        for (int j = 1; j <= 2 && re_entrant(xg_vertex(self.domain, k)); j++) {
            const xg_expr term = mode(kind, xg_vertex(self.domain, k), neumann[k], neumann[(k + count - 1) % count], j);
            sum = xg_add(sum, xg_scale(uniform(random, -2, 2), term));
        }
    return kind == VARIABLE_DIFFUSION ? xg_div(sum, root_conductivity(self)) : sum;
}

static xg_expr operator_of(plane self, operator_kind kind) {
    if (kind == VARIABLE_DIFFUSION)
        return variable_diffusion(self);
    const xg_expr laplacian = xg_laplacian(self.u);
    return kind == LAPLACE ? laplacian : xg_add(laplacian, xg_scale(wavenumber * wavenumber, self.u));
}

typedef struct {
    size_t converged, wrong;
    double worst; /* the true error over the tolerance, among those that converged */
} tally;

enum { QUICK_SEEDS = 12, LOOSE_SEEDS = 192, ALL_SEEDS = 252 };

/* Most are loose, where a solver can most easily stop too soon. */
static double tolerance_of(unsigned seed) {
    const double loosest = seed < QUICK_SEEDS ? 1e-3 : seed < LOOSE_SEEDS ? 1e-2 : 1e-6;
    return seed / (2 * OPERATORS) % 2 ? loosest / 100 : loosest;
}

/* Twelve seeds in a row meet every operator, with and without Neumann edges, at two tolerances. */
static void try_seed(unsigned seed, tally *total) {
    const char *const names[] = {"Laplace", "Helmholtz", "variable diffusion"};
    const operator_kind kind = (operator_kind)(seed % OPERATORS);
    const bool mixed = seed / OPERATORS % 2;
    const double tolerance = tolerance_of(seed);
    uint64_t random = seed;
    const plane self = random_polygon(&random);
    const size_t count = xg_corner_count(self.domain);
    bool neumann[MOST_VERTICES] = {false};
    for (size_t k = 1; k < count && mixed; k++)
        neumann[k] = k == 1 || uniform(&random, 0, 1) < 0.4;
    const xg_expr exact = random_solution(&random, self, kind, neumann);
    xg_equation(self.domain, operator_of(self, kind), xg_const(0));
    for (size_t k = 0; k < count; k++)
        xg_equation(xg_edge(self.domain, k), neumann[k] ? xg_normal_derivative(self.u) : self.u,
                    neumann[k] ? xg_normal_derivative(exact) : exact);

    xg_solution *solution = solve(self.problem, (xg_options){.tolerance = tolerance});
    const double error = true_error(solution, self, exact, 1);
    const bool converged = xg_solution_converged(solution), wrong = converged && !(error <= tolerance);
    print_message("seed %u, %s, %s, tolerance %.0e: estimate %.1e, error %.1e%s\n", seed, names[kind],
                  mixed ? "mixed" : "Dirichlet", tolerance, xg_solution_estimate(solution), error,
                  wrong       ? ", WRONG"
                  : converged ? ""
                              : ", not converged");
    total->converged += converged;
    total->wrong += wrong;
    total->worst = converged ? fmax(total->worst, error / tolerance) : total->worst;
    finish(self.problem, solution);
}

static void try_seeds(unsigned first, unsigned count) {
    tally total = {0};
    for (unsigned seed = first; seed < first + count; seed++)
        try_seed(seed, &total);
    print_message("%zu of %u converged, with errors up to %.2g times the tolerance\n", total.converged, count,
                  total.worst);
    assert_int_equal(total.wrong, 0);
    assert_true((double)total.converged >= 0.95 * count);
}

static void converged_means_accurate(void **state) {
    const unsigned *range = *state;
    try_seeds(range[0], range[1]);
}

/* With a number as its argument, it tries that seed alone. */
int main(int argc, char **argv) {
    unsigned range[] = {0, QUICK_SEEDS};
    if (argc > 1) {
        range[0] = wants_long(argc, argv) ? QUICK_SEEDS : (unsigned)strtoul(argv[1], NULL, 10);
        range[1] = wants_long(argc, argv) ? ALL_SEEDS - QUICK_SEEDS : 1;
    }
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(converged_means_accurate, range)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
