/* Each allocation of the library's own fails in turn: a call then says so, or does without. The linker sends malloc,
 * calloc and realloc here, and AddressSanitizer finds any leak. */
#include "io/scratch.h"

static struct {
    size_t countdown; /* the allocation at which it reaches 0 fails */
    bool struck;
} fault;

static bool fails(void) {
    const bool now = fault.countdown > 0 && --fault.countdown == 0;
    fault.struck |= now;
    return now;
}

/* NOLINTBEGIN(bugprone-reserved-identifier) */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);

void *__wrap_malloc(size_t size) {
    return fails() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
    return fails() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *old, size_t size) {
    return fails() ? NULL : __real_realloc(old, size);
}
/* NOLINTEND(bugprone-reserved-identifier) */

static bool read_script(solved s, xg_message *error) {
    (void)s;
    xg_script *script = xg_script_read("problem", error);
    const bool done = script && xg_script_set(script, 1, (const char *[]){"a"}, AT(2), error);
    xg_script_free(script);
    return done;
}

static bool read_points(solved s, xg_message *error) {
    (void)s;
    size_t count;
    double *points = xg_read_points("points", 2, &count, error);
    free(points);
    return count == 3;
}

static bool save_and_load(solved s, xg_message *error) {
    solved copy = {0};
    if (xg_solution_save(s.solution, "saved", error))
        copy.solution = xg_solution_load("saved", &copy.problem, error);
    const bool done = copy.solution != NULL;
    free_solved(copy);
    return done;
}

static bool write_tables(solved s, xg_message *error) {
    const xg_named field = {"pair", pair(xg_const(1), xg_const(2))};
    return xg_write_samples(s.solution, 1, &field, 1, AT(0.5, 0.5), "samples", error) &&
           xg_write_history(s.solution, "history", error) && xg_write_vtu(s.solution, 1, &field, "grid", error);
}

static bool measure(solved s, xg_message *error) {
    return xg_solution_rms(s.solution, xg_const(1), error) > 0;
}

static void every_failed_allocation_is_reported(void **state) {
    (void)state;
    bool (*const calls[])(solved, xg_message *) = {read_script,  read_points, save_and_load,
                                                   write_tables, measure,     save_and_load};
    write_text("problem",
               "let a = 1; polygon (0,0) (a,0) (0,1); unknown u; parameter m = 1; edges 0, 1: u = sin(m*x), norm 1");
    write_text("points", "x,y\n0,0\n1,0\n0,1\n");
    const solved line = solve_text("interval 0 to 1; unknown u; inside: u = x; max_stages 1; first_width 2; threads 1");
    const solved saved = load(DATA "operations-v1.json"), on_patches = load(DATA "corner-v2.json");
    for (size_t k = 0; k < sizeof calls / sizeof *calls; k++)
        for (size_t nth = 1;; nth++) {
            xg_message error;
            fault.countdown = nth;
            fault.struck = false;
            const bool done = calls[k](calls[k] != save_and_load ? line : k == 2 ? saved : on_patches, &error);
            fault.countdown = 0;
            if (!done)
                assert_mentions(error.text, "memory");
            if (!fault.struck) {
                assert_true(done && nth > 1);
                break;
            }
        }
    free_solved(on_patches);
    free_solved(saved);
    free_solved(line);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_failed_allocation_is_reported)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
