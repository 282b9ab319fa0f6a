/* Loops against their steps written out, and long ones against closed forms. */
#include "ad/agreement.h"
#include "ad/graph/tape.h"

typedef struct {
    xg_tape *tape;
    xg_expr rate, table;
    bool written_out;
} model;

static xg_expr run(const model *m, size_t steps, xg_expr state, xg_loop_step *step, void *context) {
    if (!m->written_out)
        return xg_loop(m->tape, steps, state, step, context);
    for (size_t i = 0; i < steps; i++)
        state = step(state, xg_const((double)i), context);
    return state;
}

static xg_expr driven(xg_expr state, xg_expr index, void *context) {
    const model *m = context;
    const xg_expr force = xg_reshape(xg_gather(m->table, index), 2, 2);
    return xg_add(xg_sin(xg_mul(xg_exp(m->rate), xg_transpose(state))), xg_scale(0.3, xg_dot(force, state)));
}

static xg_expr nested(xg_expr state, xg_expr index, void *context) {
    model inner = *(const model *)context;
    inner.rate = xg_mul(xg_mul(inner.rate, xg_entry(state, 0, 1)), xg_cos(index));
    return xg_scale(0.5, xg_add(state, run(&inner, 2, state, driven, &inner)));
}

static xg_expr forgetful(xg_expr state, xg_expr index, void *context) {
    (void)state, (void)index;
    return xg_broadcast(((const model *)context)->rate, 2, 2);
}

static xg_expr idle(xg_expr state, xg_expr index, void *context) {
    (void)index, (void)context;
    return state;
}

static void loops_agree_with_their_steps(void **state) {
    xg_loop_step *const steps[] = {driven, nested, forgetful, idle};
    fixture *f = *state;
    for (size_t k = 0; k < 3 * COUNT(steps); k++) {
        new_tape(f);
        model looped = {f->tape, xg_input(f->tape), xg_array_input(f->tape, 3, 4), false}, plain = looped;
        plain.written_out = true;
        const size_t count = k % 3 == 2 ? 3 : k % 3;
        const xg_expr initial = k % 2 ? xg_array_input(f->tape, 2, 2) : xg_identity(2);
        const xg_expr a = xg_mul(looped.rate, run(&looped, count, initial, steps[k / 3], &looped));
        const xg_expr b = xg_mul(looped.rate, run(&plain, count, initial, steps[k / 3], &plain));
        check_agreement(f, a, b);
        check_agreement(f, xg_gradient_in(xg_sum(xg_mul(a, a)), 1, &looped.rate),
                        xg_diff(xg_sum(xg_mul(b, b)), looped.rate));
    }
}

enum { WIDE = 10, TABLE_ROWS = 12 };

/* The matrix is used twice and its transpose once, beside an entrywise use; each step reads two rows of the table. */
static xg_expr recurrent(xg_expr h, xg_expr index, void *context) {
    const model *m = context;
    const xg_expr rows = xg_gather(m->table, xg_vector(2, (xg_expr[]){index, xg_add(index, xg_const(1))}));
    const xg_expr inner = xg_tanh(xg_add(xg_dot(m->rate, h), xg_transpose(xg_sum_along(rows, 0))));
    const xg_expr outer = xg_add(xg_dot(m->rate, inner), xg_dot(xg_transpose(m->rate), h));
    return xg_scale(0.2, xg_add(outer, xg_sum_along(xg_sin(xg_mul(index, m->rate)), 1)));
}

static void outer_products_and_scatters_are_summed_after_the_loop(void **state) {
    fixture *f = *state;
    new_tape(f);
    const xg_expr x = xg_array_input(f->tape, WIDE, 1), row = xg_transpose(x);
    const xg_expr column = xg_array(f->tape, TABLE_ROWS, 1, random_numbers(f, TABLE_ROWS, -1, 1));
    model looped = {f->tape, xg_sin(xg_sub(xg_scale(2, x), row)), xg_cos(xg_add(column, row)), false}, plain = looped;
    plain.written_out = true;
    const xg_expr a = run(&looped, 4, x, recurrent, &looped), b = run(&plain, 4, x, recurrent, &plain);
    check_agreement(f, a, b);
    check_agreement(f, xg_gradient_in(xg_dot(a, a), 1, &x), xg_gradient_in(xg_dot(b, b), 1, &x));
}

static xg_expr controlled(xg_expr u, xg_expr index, void *controls) {
    return xg_add(xg_scale(0.5, u), xg_transpose(xg_gather(*(const xg_expr *)controls, index)));
}

/* A step that added to the whole gradient would make this take minutes. The state is long enough to be lent. */
static void a_control_for_each_step_costs_one_row(void **state) {
    const size_t steps = 10001, size = 200;
    fixture *f = *state;
    new_tape(f);
    xg_expr controls = xg_array_input(f->tape, steps, size);
    const xg_expr end = xg_loop(f->tape, steps, xg_zeros(f->tape, size, 1), controlled, &controls);
    double *gradient = numbers(f, steps * size);
    assert_true(xg_function_gradient(function_of(f, xg_sum(end)), numbers(f, steps * size), gradient));
    for (size_t e = 0; e < steps * size; e += 7)
        assert_near(gradient[e], ldexp(1, -(int)(steps - 1 - e / size)), 0);
}

/* u <- (1 - h r) u + h^2 i in each entry, with h = 10^-6 */
static xg_expr euler_step(xg_expr u, xg_expr index, void *rate) {
    return xg_add(xg_sub(u, xg_mul(xg_scale(1e-6, *(const xg_expr *)rate), u)), xg_scale(1e-12, index));
}

/* The count is no square, so the last stretch is a short one. */
static void a_million_steps_take_a_few_nodes_and_checkpoints(void **state) {
    enum { SIZE = 16, STEPS = 1000003 };
    fixture *f = *state;
    new_tape(f);
    xg_expr rate = xg_input(f->tape);
    const xg_expr end = xg_loop(f->tape, STEPS, xg_array_input(f->tape, SIZE, 1), euler_step, &rate);
    assert_below((double)f->tape->nodes.count, 100);
    const double *x = random_numbers(f, 1 + SIZE, 1, 2);
    long double u = x[1], in_rate = 0, in_start = 1;
    for (size_t i = 0; i < STEPS; i++) {
        in_rate -= 1e-6L * (x[0] * in_rate + u);
        in_start -= 1e-6L * x[0] * in_start;
        u += 1e-12L * i - 1e-6L * x[0] * u;
    }
    double value, gradient[1 + SIZE];
    assert_true(xg_function_value_and_gradient(function_of(f, xg_component(end, 0)), x, &value, gradient));
    assert_close(value, (double)u, 1e-11);
    assert_all_close(3, gradient, (double[]){(double)in_rate, (double)in_start, 0}, 1e-11);
}

static void a_clone_takes_a_later_loop(void **state) {
    fixture *f = *state;
    xg_tape *clone = xgi_adopt(&f->arena, xgi_tape_clone(f->tape), free_tape);
    const xg_expr end = xg_loop(f->tape, 2, f->x, euler_step, &f->y);
    double value = NAN;
    assert_true(xg_function_value(function_of(f, xgi_import(clone, end, "a test")), (double[]){8, 5e5}, &value));
    assert_close(value, 2 + 1e-12, 1e-15);
}

static xg_expr reshaping(xg_expr state, xg_expr index, void *context) {
    (void)context;
    return xg_vector(2, (xg_expr[]){state, index});
}

static xg_expr creating(xg_expr state, xg_expr index, void *tape) {
    (void)index;
    return xg_add(state, xg_input(tape));
}

static xg_expr leaking(xg_expr state, xg_expr index, void *kept) {
    (void)index;
    return *(xg_expr *)kept = xg_sin(state);
}

static void mistakes_name_their_cause(void **state) {
    fixture *f = *state;
    xg_expr kept;
    double value;
    xg_loop(f->tape, 3, f->x, leaking, &kept);
    xg_function *function = function_of(f, kept);
    assert_false(xg_function_value(function, (double[]){0, 0}, &value));
    assert_mentions(xg_function_error(function), "the state or the index of a loop");
    xg_loop(f->tape, 3, f->x, reshaping, NULL);
    assert_mentions(xg_tape_error(f->tape), "xg_loop: the step makes a 2 x 1 state of a 1 x 1 one");
    new_plane(f);
    xg_loop(f->tape, 3, f->x, creating, f->tape);
    assert_mentions(xg_tape_error(f->tape), "xg_loop: the step creates an input");
    new_plane(f);
    xg_loop(f->tape, SIZE_MAX, f->x, idle, NULL);
    assert_mentions(xg_tape_error(f->tape), "are too many");
    new_plane(f);
    xg_loop(f->tape, 3, f->x, NULL, NULL);
    assert_mentions(xg_tape_error(f->tape), "the step is NULL");
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(loops_agree_with_their_steps),
                                       TEST(outer_products_and_scatters_are_summed_after_the_loop),
                                       TEST(a_control_for_each_step_costs_one_row),
                                       TEST(a_million_steps_take_a_few_nodes_and_checkpoints),
                                       TEST(a_clone_takes_a_later_loop),
                                       TEST(mistakes_name_their_cause)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
