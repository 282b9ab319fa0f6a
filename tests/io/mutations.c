/* A brief, seeded run of the fuzzers' readers: sound input with a few bytes changed, copied or dropped. */
#include "ad/support/random.h"
#include "io/fuzz/readers.h"
#include "io/scratch.h"

enum { TRIALS = 1500 };

static size_t below(xgi_random *random, size_t bound) {
    return (size_t)xgi_random_uniform(random, 0, (double)bound) % bound;
}

static void mutate_and_read(bool (*reader)(const char *bytes, size_t size), const char *sound) {
    static char bytes[1 << 14];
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
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(readers_take_or_refuse_anything)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
