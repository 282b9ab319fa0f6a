/* A brief, seeded run of the fuzzers' readers: sound input with a few bytes changed, copied or dropped. */
#include "ad/support/random.h"
#include "io/fuzz/readers.h"
#include "io/scratch.h"

#include <jansson.h>

enum { TRIALS = 1500 };

static size_t below(xgi_random *random, size_t bound) {
    return (size_t)xgi_random_uniform(random, 0, (double)bound) % bound;
}

static void mutate_and_read(bool (*reader)(const char *bytes, size_t size), const char *sound) {
    static char bytes[1 << 15];
    xgi_random random = {1};
    size_t taken = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        size_t size = (size_t)snprintf(bytes, sizeof bytes, "%s", sound);
        for (size_t change = 0; change <= trial % 3; change++) {
            const size_t at = below(&random, size), kind = below(&random, 8);
            if (kind == 0)
                memmove(bytes + at, bytes + at + 1, size-- - at);
            else
                bytes[at] = (char)(kind == 1  ? below(&random, 256)
                                   : kind < 5 ? '0' + below(&random, 10)
                                              : (size_t)bytes[below(&random, size)]);
        }
        taken += reader(bytes, size);
    }
    assert_in_range(taken, 1, TRIALS - 1);
}

static void readers_take_or_refuse_anything(void **state) {
    (void)state;
    mutate_and_read(fuzz_formula, "re((x + i*y)^k)*grad(v)[0, 1] - dot((1, 2), v) + diff(u, x)/radius(0, 0) < 1e-3");
    mutate_and_read(fuzz_script,
                    LSHAPE "hole disc (0.5, 0.5) radius 0.1\nhole 0 edges 0 to 1: dn(u) = 1, norm 1\nseed 3");
    mutate_and_read(fuzz_points, "Title\n\"x\";y;z\n0,5;−1,25;3\n\n1;2;3e-1\n");
    mutate_and_read(fuzz_solution, contents(DATA "operations-v1.json"));
    mutate_and_read(fuzz_solution, contents(DATA "corner-v2.json"));
}

static bool fuzz_document(const json_t *document) {
    char *text = json_dumps(document, JSON_COMPACT);
    const bool taken = fuzz_solution(text, strlen(text));
    free(text);
    return taken;
}

/* Most bytes of such a file are packed numbers, so here each value under "patches" changes in turn. */
static void change_each_value(json_t *document, json_t *parent, size_t *taken) {
    static const char *const values[] = {"0", "1", "3", "12", "-1", "0.3", "4e9", "null", "[]", "\"\"", "\"inf\""};
    void *member = json_object_iter(parent);
    for (size_t k = 0; member || k < json_array_size(parent); k++, member = json_object_iter_next(parent, member)) {
        json_t *old = json_incref(member ? json_object_iter_value(member) : json_array_get(parent, k));
        for (size_t v = 0; v <= sizeof values / sizeof *values; v++) {
            json_t *value = v < sizeof values / sizeof *values ? json_loads(values[v], JSON_DECODE_ANY, NULL) : old;
            assert_int_equal(
                member ? json_object_iter_set_new(parent, member, value) : json_array_set_new(parent, k, value), 0);
            *taken += value != old && fuzz_document(document);
        }
        change_each_value(document, old, taken);
    }
}

static void any_value_of_the_patches_may_change(void **state) {
    (void)state;
    json_t *document = json_load_file(DATA "corner-v2.json", 0, NULL);
    size_t taken = 0;
    change_each_value(document, json_object_get(document, "patches"), &taken);
    assert_true(taken > 0 && fuzz_document(document));
    json_decref(document);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(readers_take_or_refuse_anything),
                                       cmocka_unit_test(any_value_of_the_patches_may_change)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
