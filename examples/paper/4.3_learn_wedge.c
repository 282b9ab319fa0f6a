/* Example 4.3: learning the complex exponent of Moffatt's eddies. */
#include "example.h"

static const char about[] = "Learns the complex exponent of the even no-slip mode in a wedge under a moving lid,\n"
                            "from starts within 1/2 of it in each part.";

static xg_problem *wedge_flow(const example *run, const study *plan, const double *start, bool both_parts,
                              xg_expr *mask) {
    xg_problem *problem = xg_problem_new(2);
    const model self = stokes_new(problem, xg_polygon(problem, 3, AT(0, -3, 1, 0, -1, 0)));
    const xg_corner apex = xg_vertex(self.domain, 0);
    const xg_expr rest = xg_const(0), lid = pair(xg_sub(xg_const(1), xg_mul(self.x, self.x)), rest), one = xg_const(1);
    const xg_expr weight = two_corner_weight(&self, 1, 2, plan->beta);
    const norms form = run->authors ? (norms){weight, 2e5, 2e2} : paper_norms(weight);
    declare_stokes(&self, (xg_expr[]){rest, lid, rest}, run->paper ? &form : NULL);
    for (size_t vertex = 1; run->authors && vertex <= 2; vertex++)
        enrich_with_terms(&self, vertex, xg_cutoff(xg_vertex(self.domain, vertex), 0.2, 2));
    const xg_complex mu = {xg_parameter(problem, "xi", start[0]), xg_parameter(problem, "zeta", start[1])};
    const xg_complex mode = xg_stokes_mode(apex, XG_NO_SLIP_EVEN, mu);
    /* The radii, and the mask that keeps the network out of them, are those of the authors' public code. */
    const xg_expr cutoff = run->paper ? xg_cutoff(apex, 2.7, 2.8) : one;
    *mask = xg_sub(one, cutoff);
    enrich_flow(&self, apex, cutoff, mode.re);
    if (both_parts)
        enrich_flow(&self, apex, cutoff, mode.im);
    return problem;
}

/* The paper's function. It fixes the eddies' phase, which the flow does not share. */
static xg_problem *with_real_part(const example *run, const study *plan, const double *start, xg_expr *mask) {
    return wedge_flow(run, plan, start, false, mask);
}

static xg_problem *with_both_parts(const example *run, const study *plan, const double *start, xg_expr *mask) {
    return wedge_flow(run, plan, start, true, mask);
}

/* Under the mask nothing can hold the wedge's next mode, which pulls on the exponent. A steeper weight turns the norm
 * toward the apex, where that mode has died out. */
static bool authors_studies_hold(const example *run, study plan) {
    plan.published =
        (xg_options){.max_stages = 1, .epochs = 200, .learning_rate = 1e-2, .fourier_features = 3, .edge_points = 256};
    plan.beta = 4.0 / 3;
    plan.published_bounds[0] = (bounds){4e-3, 1e-2};
    const bool passed = !is_chosen(run, 1) || run_study(run, &plan);
    if (!is_chosen(run, 2))
        return passed;
    printf("\nAgain with 60 neurons and beta = 3.\n");
    plan.name = "steep weight";
    plan.published.first_width = 60;
    plan.beta = 3;
    plan.published_bounds[0].error = 5e-5 * hypot(plan.exact[0] + plan.shift, plan.exact[1]);
    return run_study(run, &plan) && passed;
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    double xi, zeta;
    xg_family_exponents(XG_NO_SLIP_EVEN, 2 * atan(1.0 / 3), 1, &xi, &zeta);
    study plan = {.name = "wedge",
                  .starts = 50,
                  .low = {xi - 0.5, zeta - 0.5},
                  .high = {xi + 0.5, zeta + 0.5},
                  .exact = {xi, zeta},
                  .shift = 1,
                  .published = {.max_stages = 1,
                                .epochs = 400,
                                .first_width = 40,
                                .width_growth = 1.9,
                                .learning_rate = 3e-3,
                                .edge_points = 256},
                  .published_bounds = {{5e-2, 0.1}, {INFINITY, 0.7}},
                  .declare = with_both_parts};
    if (run.authors)
        return example_exit(&run, authors_studies_hold(&run, plan));
    const bool passed = run_study(&run, &plan);
    if (!run.paper)
        return example_exit(&run, passed);
    printf("\nAgain with the mode's real part alone, as printed in the paper.\n");
    plan.name = "real part";
    plan.declare = with_real_part;
    plan.published_bounds[0] = (bounds){1, 0.3};
    return example_exit(&run, run_study(&run, &plan) && passed);
}
