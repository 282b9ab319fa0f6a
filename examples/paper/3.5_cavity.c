/* Example 3.5: Stokes flow along a channel with a triangular cavity. */
#include "example.h"

static const char about[] = "Stokes flow past a cavity, weighted by r^beta at its two lips for beta = 0, 5/3 and 4.\n"
                            "The error is the largest in velocity and pressure at six points.\n"
                            "With --authors: 1. one mode at each corner; 2. also the odd mode at the lips; 3. that, "
                            "with the network masked at the apex.";

/* x, y, u_0, u_1 and p - p(0, 1), by rational approximation, to 1e-9. */
static const double reference[][5] = {{0, 1, 0.864890662, 0, 0},
                                      {0, 0, 0.334850023, 0, 0},
                                      {0, -0.5, 0.066146476, 0, 0},
                                      {0, -1, -0.005251681, 0, 0},
                                      {-1.5, 0.5, 0.767516499, -0.030575876, 2.504262138},
                                      {-0.9, 0.1, 0.314337145, -0.155482676, 0.053245764}};

/* The distances of the eddies' centres from the apex, likewise. Further down each is nearer by the ratio. */
static const double centres[] = {2.111958, 0.834448, 0.329359, 0.129999}, eddy_ratio = 2.5335508;

/* Of the first so many of u_0, u_1 and p. */
static double error_in(const xg_solution *solution, const model *self, size_t fields) {
    const double level = xg_solution_value(solution, self->p, reference[0]);
    double error = 0, values[3];
    for (size_t k = 0; k < sizeof reference / sizeof *reference; k++) {
        xg_solution_values(solution, pair(self->u, self->p), 1, reference[k], values);
        values[2] -= level;
        for (size_t j = 0; j < fields; j++)
            error = worse(error, fabs(values[j] - reference[k][2 + j]));
    }
    return error;
}

static double point_error(const xg_solution *solution, const void *context) {
    return error_in(solution, context, 3);
}

/* An eddy counts if all above it do, and the flow goes round its centre the right way: above and below by a tenth of
 * its distance from the apex, and to each side by a fifth. The count ends at 20. */
static size_t count_eddies(const xg_solution *solution, const model *self) {
    static const double around[][2] = {{0, 0.1}, {0.2, 0}, {0, -0.1}, {-0.2, 0}};
    double distance = 0, flow[2];
    for (size_t k = 0; k < 20; k++) {
        distance = k < 4 ? centres[k] : distance / eddy_ratio;
        for (size_t side = 0; side < 4; side++) {
            const double dx = around[side][0], dy = around[side][1];
            xg_solution_values(solution, self->u, 1, AT(dx * distance, (1 + dy) * distance - 3), flow);
            const double clockwise = dy * flow[0] - dx * flow[1];
            if (!(k % 2 == 0 ? clockwise > 0 : clockwise < 0))
                return k;
        }
    }
    return 20;
}

typedef enum { NO_MODES, FIRST_MODES, ODD_MODES_TOO, MASKED_APEX } enrichment;

static void add_mode(const model *self, size_t vertex, xg_family family, xg_expr factor) {
    const xg_corner corner = xg_vertex(self->domain, vertex);
    double real, imag;
    xg_family_exponents(family, xg_corner_opening(corner), 1, &real, &imag);
    const xg_complex mode = xg_stokes_mode(corner, family, (xg_complex){xg_const(real), xg_const(imag)});
    enrich_flow(self, corner, factor, mode.re);
    if (imag != 0)
        enrich_flow(self, corner, factor, mode.im);
}

/* The paper does not give the radii of its cutoffs. They do best outside the domain, so there are none. Under the mask
 * only the apex's own mode is left. Returns the mask. */
static xg_expr enrich(const model *self, enrichment kind) {
    const xg_expr one = xg_const(1);
    const xg_expr mask = kind == MASKED_APEX ? xg_sub(one, xg_cutoff(xg_vertex(self->domain, APEX), 1, 2)) : one;
    for (size_t lip = LEFT_LIP; kind != NO_MODES && lip <= RIGHT_LIP; lip += RIGHT_LIP - LEFT_LIP) {
        enrich_with_terms(self, lip, mask);
        if (kind >= ODD_MODES_TOO)
            add_mode(self, lip, XG_NO_SLIP_ODD, mask);
    }
    if (kind == MASKED_APEX)
        add_mode(self, APEX, XG_NO_SLIP_EVEN, one);
    else if (kind != NO_MODES)
        enrich_with_terms(self, APEX, one);
    return mask;
}

typedef struct {
    double error, velocity_error;
    size_t eddies;
} outcome;

/* A beta of NaN leaves the norms to the library. */
static outcome solve(const example *run, const char *title, xg_options options, double beta, enrichment kind) {
    const norms penalties = {.on_values = run->authors ? 2e4 : 1e3, .on_slopes = run->authors ? 20 : 1e3};
    const model self = cavity_new(isnan(beta) ? NULL : &penalties, isnan(beta) ? 0 : beta);
    const xg_expr mask = enrich(&self, kind);
    options.mask = &mask;
    xg_solution *solution = example_stages(run, title, self.problem, options, point_error, &self);
    const outcome result = {error_in(solution, &self, 3), error_in(solution, &self, 2), count_eddies(solution, &self)};
    printf("the velocity's error is %.1e; eddies in their places: %zu\n", result.velocity_error, result.eddies);
    char name[96];
    snprintf(name, sizeof name, "%s %s, eddies", run->name, title);
    xg_plot_eddies(run->figure, solution, self.u, xg_vertex(self.domain, APEX), 2);
    save_picture(run->figure, name);
    example_end(self.problem, solution);
    return result;
}

static bool authors_runs_hold(const example *run, xg_options options) {
    static const char *const titles[] = {"One mode", "Two modes", "Masked"};
    static const outcome bounds_of[] = {{0.1, 1e-2, 1}, {1e-2, 1e-3, 2}, {1e-2, 1e-2, 10}};
    bool holds = true;
    for (size_t k = 0; k < 3; k++) {
        if (!is_chosen(run, k + 1))
            continue;
        const outcome found = solve(run, titles[k], options, 4.0 / 3, (enrichment)(FIRST_MODES + k));
        holds &= is_within("the error", found.error, bounds_of[k].error) &&
                 is_within("the velocity's error", found.velocity_error, bounds_of[k].velocity_error) &&
                 is_within("the number of missing eddies", (double)bounds_of[k].eddies - (double)found.eddies, 0);
    }
    return holds;
}

/* The fluid at rest has the error 2.5. */
static bool published_ranking_holds(const example *run, xg_options options) {
    if (run->quick)
        return is_within("the error", solve(run, "beta = 5/3", options, 5.0 / 3, FIRST_MODES).error, 2);
    const double plain = solve(run, "The network alone, beta = 0", options, 0, NO_MODES).error;
    const double weighted = solve(run, "The network alone, beta = 5/3", options, 5.0 / 3, NO_MODES).error;
    const double low = solve(run, "beta = 0", options, 0, FIRST_MODES).error;
    const double best = solve(run, "beta = 5/3", options, 5.0 / 3, FIRST_MODES).error;
    const double high = solve(run, "beta = 4", options, 4, FIRST_MODES).error;
    const double bounds_on_best[] = {0.5, plain, weighted, low, high};
    bool holds = true;
    for (size_t k = 0; k < sizeof bounds_on_best / sizeof *bounds_on_best; k++)
        holds &= is_within("the error with modes and beta = 5/3", best, bounds_on_best[k]);
    return holds;
}

static bool all_are_accurate(const example *run, xg_options options) {
    static const char *const titles[] = {"beta = 0", "beta = 5/3", "beta = 4", "The defaults"};
    const double betas[] = {0, 5.0 / 3, 4, NAN};
    double error = 0;
    for (size_t k = run->quick ? 3 : 0; k < 4; k++)
        error = worse(error, solve(run, titles[k], options, betas[k], NO_MODES).error);
    return is_within("the error", error, 10 * options.tolerance);
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    const xg_options published = {.max_stages = 6,
                                  .epochs = run.authors ? 500 : 10,
                                  .learning_rate = run.authors ? 1e-2 : 3e-3,
                                  .rate_decay = run.authors ? 1 : 1.1,
                                  .box_points = run.authors ? 72 : 128,
                                  .box_count = 3,
                                  .boxes = cavity_boxes};
    const double tolerance = run.quick ? 1e-4 : 1e-8;
    const xg_options options = example_options(&run, published, (xg_options){.tolerance = tolerance});
    return example_exit(&run, run.authors ? authors_runs_hold(&run, options)
                              : run.paper ? published_ranking_holds(&run, options)
                                          : all_are_accurate(&run, options));
}
