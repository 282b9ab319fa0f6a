/* Sobolev norms on the boundary, whole and fractional, against their values for Fourier modes and polynomials. */
#include "support/problems.h"

#include "ad/support/random.h"
#include "solver/whole/residual.h"

typedef struct {
    xgi_arena arena;
    xgi_context context;
    xgi_sampling sampling;
    xgi_residual residual;
} fixture;

/* For -laplacian(u) = 0 and u = g, the residual of zero is g. */
static void set_up(fixture *self, const plane *setting, xg_region part, xg_expr g, double order) {
    xg_problem *problem = setting->problem;
    xg_equation(setting->domain, xg_laplacian(setting->u), xg_const(0));
    xg_term_norm(xg_equation(part, setting->u, g), order);
    *self = (fixture){.arena.error = problem->error};
    const xgi_system *system = xgi_system_new(&self->arena, problem, "test");
    assert_non_null(system);
    const xgi_form *form = xgi_form_new(&self->arena, xgi_analyse(&self->arena, system), XGI_PLAIN_NORMS);
    assert_non_null(form);
    self->context = (xgi_context){.arena = &self->arena, .problem = problem, .form = form, .threads = 1};
    xgi_mesh *meshes = XGI_NEW(&self->arena, xgi_mesh, form->group_count);
    const unsigned layers[] = {6, 6, 6, 6, 6, 6};
    for (size_t k = 0; k < form->group_count; k++)
        assert_true(xgi_group_cover(&self->arena, form, &form->groups[k], 0.5, k ? layers : NULL, &meshes[k]));
    assert_true(
        xgi_sampling_build(&self->context, meshes, (xgi_resolution){1, 0}, (xgi_resolution){8, 20}, &self->sampling));
    assert_true(xgi_residual_new(&self->arena, &self->context, &(xgi_approximation){0}, &self->sampling, true,
                                 &self->residual));
}

/* Returns the squared norm. */
static double tear_down(fixture *self) {
    const double norm = self->residual.norm;
    xgi_arena_clear(&self->sampling.arena);
    xgi_arena_clear(&self->arena);
    xg_problem_free(self->context.problem);
    return norm * norm;
}

static plane disc(void) {
    xg_problem *problem = xg_problem_new(2);
    return (plane){problem, xg_disc(problem, AT(0, 0), 1), xg_unknown(problem, "u"), xg_coordinate(problem, 0),
                   xg_coordinate(problem, 1)};
}

static void fourier_modes_have_their_norms(void **state) {
    (void)state;
    const double modes[] = {1, 2, 5, 16};
    for (size_t k = 0; k < 4; k++) {
        const double m = modes[k], squares[] = {1, 1 + m, 1 + m * m, 1 + m * m + m * m * m};
        for (size_t halves = 0; halves < 4; halves++) {
            const plane setting = disc();
            const xg_expr g = xg_sin(xg_add(xg_const(0.3), xg_scale(m, xg_atan2(setting.y, setting.x))));
            fixture self;
            set_up(&self, &setting, xg_boundary(setting.domain), g, (double)halves / 2);
            assert_near(tear_down(&self) / (M_PI * squares[halves]), 1, 1e-9);
        }
    }
}

/* For g = x^2 on an edge, the quotients are x + y for g and 2 for its derivative. Other edges are not coupled to it. */
static void polynomials_have_their_norms(void **state) {
    (void)state;
    fixture self;
    plane setting = plane_on(4, square_vertices);
    set_up(&self, &setting, xg_edge(setting.domain, 0), xg_mul(setting.x, setting.x), 0.5);
    assert_near(tear_down(&self), 1.0 / 5 + 7.0 / 6 / (2 * M_PI), 1e-10);
    setting = plane_on(4, square_vertices);
    set_up(&self, &setting, xg_boundary(setting.domain), xg_mul(setting.x, setting.x), 1.5);
    assert_near(tear_down(&self), 1 + 2 * (1.0 / 5 + 4.0 / 3 + 4 / (2 * M_PI)), 1e-10);
}

/* For g = x on two edges that meet at the origin, each of the two mixed double integrals is 1/2. */
static void a_trace_is_coupled_across_a_corner(void **state) {
    (void)state;
    fixture self;
    const plane setting = plane_on(4, AT(0, 1, 0, 0, 1, 0, 1, 1));
    set_up(&self, &setting, xg_edges(setting.domain, 0, 2), setting.x, 0.5);
    assert_near(tear_down(&self), 1.0 / 3 + 2 / (2 * M_PI), 1e-8);
}

static void spreading_is_the_transpose(void **state) {
    (void)state;
    fixture self;
    const plane setting = disc();
    set_up(&self, &setting, xg_boundary(setting.domain), setting.x, 1.5);
    const xgi_sample *sample = &self.sampling.samples[1];
    const size_t count = sample->group->row_count * sample->rule.count;
    double *a = XGI_NEW(&self.arena, double, 4 * count), *b = a + count, *ma = b + count, *mb = ma + count, gap = 0;
    xgi_random random = {5};
    for (size_t k = 0; k < 2 * count; k++)
        ma[k] = a[k] = xgi_random_normal(&random);
    xgi_sample_combine(sample, sample->rule.count, ma);
    xgi_sample_spread(sample, mb);
    for (size_t k = 0; k < count; k++)
        gap += ma[k] * b[k] - a[k] * mb[k];
    assert_near(gap, 0, 1e-8);
    tear_down(&self);
}

static void the_solver_converges_in_them(void **state) {
    (void)state;
    for (size_t k = 0; k < 2; k++) {
        const plane self = k ? disc() : plane_on(4, square_vertices);
        const xg_expr exact = xg_mul(xg_exp(self.x), xg_sin(self.y));
        xg_equation(self.domain, xg_laplacian(self.u), xg_const(0));
        xg_term_norm(xg_equation(xg_boundary(self.domain), self.u, exact), 0.5 + (double)k);
        xg_solution *solution = converge(self.problem, 1e-7);
        assert_near(xg_solution_value(solution, xg_sub(self.u, exact), AT(0.3, 0.6)), 0, 1e-7);
        finish(self.problem, solution);
    }
}

static void other_fractions_are_refused(void **state) {
    (void)state;
    plane self = disc();
    xg_term_norm(xg_equation(self.domain, self.u, self.x), 0.5);
    assert_refused(self.problem, "boundary");
    self = disc();
    xg_term_norm(xg_equation(xg_boundary(self.domain), self.u, self.x), 0.25);
    assert_refused(self.problem, "half");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fourier_modes_have_their_norms),     cmocka_unit_test(polynomials_have_their_norms),
        cmocka_unit_test(a_trace_is_coupled_across_a_corner), cmocka_unit_test(spreading_is_the_transpose),
        cmocka_unit_test(the_solver_converges_in_them),       cmocka_unit_test(other_fractions_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
