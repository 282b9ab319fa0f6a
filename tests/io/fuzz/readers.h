/* Each reader, on any bytes at all. It returns whether it took them, and aborts if it fails without a cause. */
#ifndef XGNN_TESTS_IO_FUZZ_READERS_H
#define XGNN_TESTS_IO_FUZZ_READERS_H

#include "io/files/format.h"
#include "io/script/reader.h"
#include "io/support/text.h"
#include "io/table/table.h"

#include <stdlib.h>
#include <string.h>

static inline bool outcome(bool taken, const char *cause) {
    if (!taken && !(cause && cause[0]))
        abort();
    return taken;
}

static inline bool fuzz_formula(const char *bytes, size_t size) {
    xg_problem *problem = xg_problem_new(2);
    xg_polygon(problem, 3, (const double[]){0, 0, 1, 0, 0, 1});
    xg_unknown(problem, "u");
    xg_vector_unknown(problem, "v");
    xg_parameter(problem, "k", 1);
    char *text = strndup(bytes, size);
    xg_formula(problem, text, 0, NULL);
    const bool taken = outcome(!xg_problem_error(problem), xg_problem_error(problem));
    free(text);
    xg_problem_free(problem);
    return taken;
}

static inline bool fuzz_script(const char *bytes, size_t size) {
    xg_message error;
    xg_script *script = xgi_script_from_bytes(size, bytes, &error);
    const bool taken = outcome(script != NULL, error.text);
    xg_script_free(script);
    return taken;
}

static inline bool fuzz_points(const char *bytes, size_t size) {
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    size_t count;
    const char *text = xgi_decode_text(&arena, size, bytes);
    static const char *const names[][3] = {{"x", "y", "z"}, {"x", "y", "z"}, {"r", "z", "T (K)"}, {"3", "1", "2"}};
    const xgi_wanted wanted = {1 + size % 3, names[size % 4]};
    double *numbers = text ? xgi_parse_table(&error, text, wanted, &count, &(xg_message){""}) : NULL;
    const bool taken = outcome(numbers != NULL, error.message);
    free(numbers);
    xgi_arena_clear(&arena);
    return taken;
}

/* Past the checksum, which would stop nearly all input, and on to a value and a gradient. */
static inline bool fuzz_solution(const char *bytes, size_t size) {
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    xg_problem *problem = NULL;
    char *text = xgi_decode_text(&arena, size, bytes);
    const xgi_json document = text ? xgi_json_parse(&arena, text) : (xgi_json){0};
    if (!error.failed)
        xgi_json_checksum(document);
    xg_solution *solution = error.failed ? NULL : xgi_solution_from_json(&arena, document, &problem);
    const bool taken = outcome(solution != NULL, error.message);
    double values[9];
    for (size_t k = 0; taken && xg_problem_unknown(problem, k).name; k++) {
        const xg_expr unknown = xg_problem_unknown(problem, k).value;
        xg_solution_values(solution, k % 2 ? unknown : xg_gradient(unknown), 1, (const double[]){0.3, 0.8, 0.5},
                           values);
        for (size_t p = 0; p < 3; p++)
            xg_solution_values(solution, unknown, 1, (const double[][3]){{1e-9, 1e-9}, {0.9, 0.1}, {-0.2, -0.5}}[p],
                               values);
    }
    if (taken && xg_problem_unknown(problem, 0).name && xgi_solution_pieces(solution))
        xg_solution_rms(solution, xg_problem_unknown(problem, 0).value, NULL);
    xg_solution_free(solution);
    xg_problem_free(problem);
    xgi_arena_clear(&arena);
    return taken;
}

#endif
