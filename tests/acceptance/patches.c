/* The options of a solve on patches, and each kind of condition and enrichment there. */
#include "scripts.h"

#include <pthread.h>

/* The exact solution is singular at the re-entrant corner, and is no sum of finitely many modes. */
static const char corner[] = LSHAPE "unknown u; let exact = bessel_j(2/3, 3*radius(0))*sin(2/3*angle(0))\n"
                                    "inside: laplacian(u) + 9*u = 0; edges 0, 5: u = 0; edges 1 to 4: u = exact";

static const char reaction[] = LSHAPE "unknown u; inside: u - laplacian(u) = 1; boundary: u = 0";
static const double reaction_point[] = {0.01, 0.01}, reaction_value = 0.02118167317815, reaction_size = 0.13;

static double reaction_error(scripted run) {
    return fabs(xg_solution_value(run.solution, formula(run, "u"), reaction_point) - reaction_value) / reaction_size;
}

static void a_looser_tolerance_takes_fewer_columns(void **state) {
    (void)state;
    size_t columns = 0;
    for (int digits = 3; digits <= 9; digits += 3) {
        const scripted run = converge_on_patches(reaction, (xg_options){.tolerance = pow(10, -digits)});
        assert_below(reaction_error(run), pow(10, -digits));
        assert_true(last_stage(run.solution)->columns > columns);
        columns = last_stage(run.solution)->columns;
        release(run);
    }
}

static void the_trace_has_a_line_for_each_stage(void **state) {
    (void)state;
    const scripted run = converge_on_patches(reaction, (xg_options){.tolerance = 1e-6});
    assert_int_equal(run.trace.patch_stages, xg_solution_stage_count(run.solution));
    assert_true(run.trace.lines > run.trace.patch_stages);
    assert_int_equal(run.trace.hand_overs, 0);
    release(run);
}

/* Interrupts at the third question after `patience` stages. */
typedef struct {
    pthread_t caller;
    size_t patience, stages, questions;
    bool on_another_thread;
} interrupter;

static int count_stage(const xg_stage *stage, void *context) {
    ((interrupter *)context)->stages = stage->index;
    return 0;
}

static int interrupt(void *context) {
    interrupter *self = context;
    self->on_another_thread |= !pthread_equal(pthread_self(), self->caller);
    return self->stages >= self->patience && ++self->questions >= 3;
}

static void an_interrupt_stops_within_a_stage(void **state) {
    (void)state;
    for (size_t threads = 1; threads <= 2; threads++)
        for (size_t patience = 0; patience <= 1; patience++) {
            interrupter asked = {.caller = pthread_self(), .patience = patience};
            scripted run = {.script = parse(reaction)};
            run.solution = solve(xg_script_problem(run.script), (xg_options){.tolerance = 1e-12,
                                                                             .threads = threads,
                                                                             .progress = count_stage,
                                                                             .interrupt = interrupt,
                                                                             .context = &asked});
            assert_int_equal(xg_solution_stop(run.solution), XG_CANCELLED);
            assert_false(asked.on_another_thread);
            assert_int_equal(asked.questions, 3);
            assert_int_equal(xg_solution_stage_count(run.solution), patience);
            if (patience > 0)
                assert_below(reaction_error(run), fmin(1e-2, xg_solution_estimate(run.solution)));
            else
                assert_near(xg_solution_estimate(run.solution), 1, 0);
            release(run);
        }
}

static void neurons_join_each_patch(void **state) {
    (void)state;
    for (size_t neurons = 0; neurons <= 5; neurons += 5) {
        const scripted run = converge_on_patches(corner, (xg_options){.tolerance = 1e-7, .patch_neurons = neurons});
        const size_t width = last_stage(run.solution)->width;
        assert_true(neurons > 0 ? width >= 2 * neurons && width % neurons == 0 : width == 0);
        assert_below(relative_error(run), 1e-7);
        release(run);
    }
}

/* On the same first patches, a larger space has more columns and fits better. */
static void neurons_are_columns_of_the_fit(void **state) {
    (void)state;
    xg_stage stages[2];
    for (size_t k = 0; k < 2; k++) {
        scripted run = {.script = parse(reaction)};
        run.solution = solve(xg_script_problem(run.script),
                             (xg_options){.tolerance = 1e-3, .max_stages = 1, .patch_neurons = 20 * k});
        stages[k] = *last_stage(run.solution);
        release(run);
    }
    assert_true(stages[1].columns > stages[0].columns);
    assert_below(stages[1].estimate, 0.9 * stages[0].estimate);
}

static void one_and_two_threads_agree(void **state) {
    (void)state;
    const scripted one = converge_on_patches(reaction, (xg_options){.threads = 1});
    const scripted two = converge_on_patches(reaction, (xg_options){.threads = 2});
    assert_int_equal(last_stage(one.solution)->columns, last_stage(two.solution)->columns);
    for (size_t k = 0; k < COUNT(lshape_values); k++)
        assert_near(xg_solution_value(one.solution, formula(one, "u"), lshape_values[k]),
                    xg_solution_value(two.solution, formula(two, "u"), lshape_values[k]), 1e-14);
    assert_below(reaction_error(two), 1e-8);
    release(one);
    release(two);
}

static void sixth_order(void **state) {
    (void)state;
    assert_exact("interval -1 to 1; unknown u; let exact = sin(5*x)*exp(x)\n"
                 "inside: laplacian(laplacian(laplacian(u - exact))) = (2 + x)*(u - exact)\n"
                 "boundary: u = exact; boundary: dn(u) = dn(exact); boundary: laplacian(u) = laplacian(exact)",
                 1e-10);
    assert_exact("box (0, 0) to (1, 1); unknown u; let exact = sin(2*x + y)*exp(x*y)\n"
                 "inside: laplacian(laplacian(laplacian(u))) = laplacian(laplacian(laplacian(exact)))\n"
                 "boundary: u = exact; boundary: dn(u) = dn(exact); boundary: laplacian(u) = laplacian(exact)",
                 1e-5);
}

static void periodic_edges(void **state) {
    (void)state;
    assert_exact(
        "box (-1, 0) to (1, 1); hole disc (0.3, 0.4) radius 0.2; unknown u; let exact = exp(sin(pi*x + y))\n"
        "inside: laplacian(u) = laplacian(exact); edges 1, 3: periodic u; edges 0, 2: u = exact; hole 0: u = exact",
        1e-7);
}

/* The mean of the product is zero. */
static void a_torus_with_a_mean(void **state) {
    (void)state;
    assert_exact("box (-1, -1) to (1, 1); unknown u; let exact = 0.7 + sin(pi*x + 1)*exp(cos(pi*y - 2))\n"
                 "inside: laplacian(u) = laplacian(exact); edges 1, 3: periodic u; edges 0, 2: periodic u\n"
                 "inside: mean(u) = 0.7",
                 1e-7);
}

#define NEUMANN                                                                                                        \
    "box (0, 0) to (1, 1); unknown u; let exact = exp(x + 2*y); let k = 2 + x*y\n"                                     \
    "inside: div(k*grad(u)) = div(k*grad(exact)); boundary: dn(u) = dn(exact)\n"

static void a_mean_fixes_the_constant(void **state) {
    (void)state;
    assert_exact(NEUMANN "inside: mean(u) = expm1(1)*expm1(2)/2", 1e-8);
    assert_exact(NEUMANN "edge 0: mean(u) = expm1(1)", 1e-8);
}

static void a_point_fixes_the_constant(void **state) {
    (void)state;
    assert_exact(NEUMANN "point (0.3, 0.6): u = exp(1.5)", 1e-8);
    assert_exact(NEUMANN "point (0.5, 0.5): u = exp(1.5)", 1e-8);
    assert_exact(NEUMANN "point (1, 0): u = exp(1)", 1e-8);
}

/* Asserts that an enrichment saves at least half of the columns. */
static void assert_enrichment_pays(const char *bare_text, const char *enriched_text, double tolerance) {
    const scripted bare = converge_on_patches(bare_text, (xg_options){.tolerance = tolerance});
    const scripted enriched = converge_on_patches(enriched_text, (xg_options){.tolerance = tolerance});
    assert_below(relative_error(bare), tolerance);
    assert_below(relative_error(enriched), tolerance);
    assert_below((double)last_stage(enriched.solution)->columns, 0.5 * (double)last_stage(bare.solution)->columns);
    release(bare);
    release(enriched);
}

#define BARE_CORNER                                                                                                    \
    LSHAPE "unknown u; manual (0, 0); let mode = radius(0)^(2/3)*sin(2/3*angle(0))\n"                                  \
           "let exact = 3*mode + x*y*exp(x); inside: laplacian(u) = laplacian(x*y*exp(x))\n"                           \
           "edges 0, 5: u = 0; edges 1 to 4: u = exact\n"

static void a_mode_by_hand_replaces_grading(void **state) {
    (void)state;
    assert_enrichment_pays(BARE_CORNER, BARE_CORNER "enrich u at (0, 0): mode", 1e-4);
}

#define RIPPLES                                                                                                        \
    "box (0, 0) to (1, 1); unknown u; let ripples = sin(25*x + 15*y); let exact = 2*ripples + x*y^2\n"                 \
    "inside: u - laplacian(u) = exact - laplacian(exact); boundary: u = exact\n"

static void a_function_by_hand_replaces_refinement(void **state) {
    (void)state;
    assert_enrichment_pays(RIPPLES, RIPPLES "enrich u: ripples", 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_looser_tolerance_takes_fewer_columns),
                                       cmocka_unit_test(the_trace_has_a_line_for_each_stage),
                                       cmocka_unit_test(an_interrupt_stops_within_a_stage),
                                       cmocka_unit_test(neurons_join_each_patch),
                                       cmocka_unit_test(neurons_are_columns_of_the_fit),
                                       cmocka_unit_test(one_and_two_threads_agree),
                                       cmocka_unit_test(sixth_order),
                                       cmocka_unit_test(periodic_edges),
                                       cmocka_unit_test(a_torus_with_a_mean),
                                       cmocka_unit_test(a_mean_fixes_the_constant),
                                       cmocka_unit_test(a_point_fixes_the_constant),
                                       cmocka_unit_test(a_mode_by_hand_replaces_grading),
                                       cmocka_unit_test(a_function_by_hand_replaces_refinement)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
