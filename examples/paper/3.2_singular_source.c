/* Example 3.2: a source that is not square integrable needs a weight. */
#include "example.h"

static const char about[] =
    "Poisson's equation on the L-shape with the solution r^(1/4) sin(theta), weighted by r^beta.\n"
    "Prints the L2 error for beta = 0 and 1, then learns mu in r^mu sin(theta).";

/* r^exponent sin(theta), with the usual angle */
static xg_expr power_sine(const model *self, xg_expr exponent) {
    const xg_corner corner = xg_vertex(self->domain, 0);
    return xg_mul(xg_pow(xg_radius(corner), exponent), xg_sin(xg_sub(xg_angle(corner), xg_const(M_PI / 2))));
}

static model declare(double beta) {
    const model self = lshape_new();
    const xg_expr exact = power_sine(&self, xg_const(0.25));
    const norms form = paper_norms(xg_pow(xg_radius(xg_vertex(self.domain, 0)), xg_const(beta)));
    declare_poisson(&self, xg_neg(xg_laplacian(exact)), exact, &form);
    return self;
}

static double l2_error(const xg_solution *solution, const void *context) {
    const model *self = context;
    const xg_expr error = xg_sub(self->u, power_sine(self, xg_const(0.25)));
    return sqrt(xg_solution_integral(solution, self->domain, xg_mul(error, error)));
}

int main(int argc, char **argv) {
    const example run = example_begin(argc, argv, about);
    const xg_options published = {
        .max_stages = 6, .epochs = 10, .learning_rate = 4e-3, .box_count = 3, .boxes = lshape_squares};
    const xg_options network_alone = {.max_stages = run.quick ? 3 : 6, .manual_enrichment = 1};
    double errors[2];
    for (int beta = 0; beta < 2; beta++) {
        const model self = declare(beta);
        errors[beta] = example_table(&run, beta ? "The network alone, beta = 1" : "The network alone, beta = 0",
                                     self.problem, example_options(&run, published, network_alone), l2_error, &self);
    }
    if (run.paper)
        return example_exit(&run, errors[1] < errors[0]);

    const model self = declare(1);
    const xg_expr mu = xg_parameter(self.problem, "mu", 0.6);
    xg_enrich(xg_vertex(self.domain, 0), self.u, power_sine(&self, mu));
    const xg_options options = example_options(&run, published, (xg_options){.tolerance = 1e-9});
    xg_solution *solution = example_solve(self.problem, &options);
    const double learned = xg_solution_value(solution, mu, NULL);
    printf("\nWith r^mu sin(theta), from 0.6: mu = %.15f by the %s objective; L2 error %.1e\n", learned,
           xg_solution_objective(solution, mu) == XG_JOINT_OBJECTIVE ? "joint" : "corner's", l2_error(solution, &self));
    xg_plot_field(run.figure, solution, xg_sub(self.u, power_sine(&self, xg_const(0.25))), XG_LOG_SCALE, "error");
    xg_plot_paths(run.figure, 1, &solution, "mu", NULL);
    save_picture(run.figure, "learned");
    example_end(self.problem, solution);
    return example_exit(&run, errors[1] < errors[0] && fabs(learned - 0.25) < 1e-8);
}
