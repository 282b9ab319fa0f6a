/* cmocka, the headers that it needs first, and assertions on doubles and messages. */
#ifndef XGNN_TESTS_CHECK_H
#define XGNN_TESTS_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

/* All of these fail on NaN. */
#define assert_near(value, expected, tolerance) check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
#define assert_below(value, bound) check_below(value, bound, #value, __FILE__, __LINE__)
#define assert_mentions(message, words) check_mentions(message, words, __FILE__, __LINE__)

static inline void check_near(double value, double expected, double tolerance, const char *text, const char *file,
                              int line) {
    if (fabs(value - expected) <= tolerance)
        return;
    print_error("%s = %.17g, not within %.1e of %.17g\n", text, value, tolerance, expected);
    _fail(file, line);
}

static inline void check_below(double value, double bound, const char *text, const char *file, int line) {
    if (value <= bound)
        return;
    print_error("%s = %.17g, not below %.17g\n", text, value, bound);
    _fail(file, line);
}

static inline void check_mentions(const char *message, const char *words, const char *file, int line) {
    if (message && strstr(message, words))
        return;
    print_error("\"%s\" does not mention \"%s\"\n", message ? message : "(no message)", words);
    _fail(file, line);
}

static inline bool wants_long(int argc, char **argv) {
    return argc > 1 && strcmp(argv[1], "long") == 0;
}

#endif
