/* The gradient of the whole loss in weights, biases and an exponent: reverse mode, forward mode, finite differences. */
#include "support/problems.h"

#include "ad/support/random.h"
#include "solver/whole/assemble.h"
#include "solver/whole/declared.h"
#include "solver/whole/network.h"
#include "solver/whole/residual.h"

typedef struct {
    xgi_arena arena;
    xgi_context context;
    xgi_approximation approximation;
    xgi_sampling sampling;
} fixture;

static void add_random_neurons(fixture *self, xgi_random *random, xg_expr (*activation)(xg_expr)) {
    xgi_neuron neurons[7];
    for (size_t k = 0; k < 7; k++)
        neurons[k] = (xgi_neuron){.centre = {xgi_random_normal(random) / 2, xgi_random_normal(random) / 2},
                                  .scale = xgi_random_uniform(random, 0.5, 2),
                                  .slope = {xgi_random_normal(random), xgi_random_normal(random)},
                                  .bias = xgi_random_normal(random)};
    assert_non_null(xgi_add_layer(&self->context, &self->approximation, &(xgi_layer){activation, 7, neurons}));
}

static void set_up(fixture *self, xg_problem *problem) {
    *self = (fixture){.arena.error = problem->error};
    const xgi_system *system = xgi_system_new(&self->arena, problem, "test");
    assert_non_null(system);
    const xgi_form *form = xgi_form_new(&self->arena, xgi_analyse(&self->arena, system), XGI_WEIGHTED_NORMS);
    assert_non_null(form);
    self->context = (xgi_context){.arena = &self->arena, .problem = problem, .form = form, .threads = 2};
    xgi_random random = {11};
    assert_true(xgi_add_declared(&self->context, 0, &self->approximation));
    add_random_neurons(self, &random, xg_tanh);
    add_random_neurons(self, &random, xg_exp);
    for (size_t m = 0; m < self->approximation.count; m++)
        for (size_t k = 0; k < self->approximation.members[m].block->columns; k++)
            self->approximation.members[m].coefficients[k] = xgi_random_normal(&random) / 3;
    xgi_mesh *meshes = XGI_NEW(&self->arena, xgi_mesh, form->group_count);
    for (size_t g = 0; g < form->group_count; g++)
        assert_true(xgi_group_cover(&self->arena, form, &form->groups[g], 1, NULL, &meshes[g]));
    assert_true(
        xgi_sampling_build(&self->context, meshes, (xgi_resolution){6, 0}, (xgi_resolution){6, 0}, &self->sampling));
}

static xgi_residual residual_of(fixture *self) {
    xgi_residual residual;
    assert_true(xgi_residual_new(&self->arena, &self->context, &self->approximation, &self->sampling, true, &residual));
    return residual;
}

/* Of half the loss, to fourth order. */
static double finite_difference(fixture *self, double *value) {
    const double kept = *value, step = 2e-4, shifts[] = {-2, -1, 1, 2}, weights[] = {1, -8, 8, -1};
    double sum = 0;
    for (size_t k = 0; k < 4; k++) {
        *value = kept + shifts[k] * step;
        sum += weights[k] * pow(residual_of(self).norm, 2) / 2;
    }
    *value = kept;
    return sum / (12 * step);
}

/* D^T (A c - b), from the factor of [A D b], whose ridge is too small to matter. */
static double forward_derivative(const fixture *self, const xgi_assembly *assembly, size_t k) {
    const size_t size = assembly->factor.size;
    const double *r = assembly->factor.r;
    double sum = 0;
    for (size_t row = 0; row < size; row++) {
        double residual = -r[(size - 1) * size + row];
        for (size_t m = 0; m < self->approximation.count; m++)
            for (size_t c = 0; c < self->approximation.members[m].block->columns; c++)
                residual +=
                    r[(assembly->first_column[m] + c) * size + row] * self->approximation.members[m].coefficients[c];
        sum += r[(assembly->columns + k) * size + row] * residual;
    }
    return sum;
}

static void check_gradients(xg_problem *problem, size_t expected_values) {
    fixture self;
    set_up(&self, problem);
    size_t checked = 0;
    double size = 0;
    for (size_t m = 0; m < self.approximation.count; m++) {
        const xgi_member *member = &self.approximation.members[m];
        const xgi_residual residual = residual_of(&self);
        const double loss = residual.norm * residual.norm;
        double reverse[28];
        bool training[8] = {false};
        training[m] = true;
        xgi_assembly assembly;
        assert_true(xgi_residual_gradient(&self.context, member, &self.sampling, residual.values, reverse));
        assert_true(xgi_assemble(&self.arena, &self.context, &self.approximation, training, &self.sampling, &assembly));
        for (size_t k = 0; k < member->block->value_count; k++, checked++) {
            size += fabs(reverse[k]) / loss;
            assert_near(reverse[k], forward_derivative(&self, &assembly, k), 1e-11 * loss);
            assert_near(reverse[k], finite_difference(&self, &member->values[k]), 1e-8 * loss);
        }
    }
    assert_below(1e-3, size / (double)checked);
    assert_int_equal(checked, expected_values);
    xgi_arena_clear(&self.sampling.arena);
    xgi_arena_clear(&self.arena);
    xg_problem_free(problem);
}

static void with_an_exponent(void **state) {
    (void)state;
    const plane self = torsion_on(6, lshape_vertices);
    const xg_corner corner = xg_vertex(self.domain, 0);
    xg_enrich(corner, self.u, wedge_mode(corner, xg_parameter(self.problem, "mu", 0.8)));
    check_gradients(self.problem, 1 + 2 * 7 * 3);
}

static void nonlinear_periodic_system_with_a_mean(void **state) {
    (void)state;
    const plane self = plane_on(4, square_vertices);
    const xg_expr v = xg_unknown(self.problem, "v");
    xg_equation(self.domain, xg_add(xg_laplacian(self.u), xg_mul(self.u, xg_diff(v, self.x))), self.y);
    xg_equation(self.domain, xg_divergence(xg_mul(xg_exp(self.x), xg_gradient(v))), xg_sin(self.u));
    xg_periodic(xg_edge(self.domain, 1), xg_edge(self.domain, 3), pair(self.u, v));
    xg_equation(xg_edge(self.domain, 0), xg_normal_derivative(self.u), v);
    xg_mean(xg_edge(self.domain, 2), v, xg_const(2));
    xg_equation(xg_point(self.domain, AT(0.3, 0.4)), self.u, xg_const(1));
    check_gradients(self.problem, (size_t)2 * 7 * 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(with_an_exponent),
                                       cmocka_unit_test(nonlinear_periodic_system_with_a_mean)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
