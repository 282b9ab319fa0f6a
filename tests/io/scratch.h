/* A scratch folder to work in, its files, and problems from text. */
#ifndef XGNN_TESTS_IO_SCRATCH_H
#define XGNN_TESTS_IO_SCRATCH_H

#include "support/problems.h"

#include <ftw.h>
#include <stdlib.h>
#include <unistd.h>

static inline int enter_scratch(void **state) {
    const char *base = getenv("TMPDIR");
    char path[4096];
    snprintf(path, sizeof path, "%s/xgnn-test-XXXXXX", base ? base : "/tmp");
    *state = mkdtemp(path) ? strdup(path) : NULL;
    return *state ? chdir(path) : -1;
}

static inline int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static inline int leave_scratch(void **state) {
    const int status = nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return status;
}

static inline void write_bytes(const char *path, const void *bytes, size_t size) {
    FILE *stream = fopen(path, "wb");
    assert_true(stream && fwrite(bytes, 1, size, stream) == size && fclose(stream) == 0);
}

static inline void write_text(const char *path, const char *text) {
    write_bytes(path, text, strlen(text));
}

/* ASCII text as UTF-16 or UTF-32. */
static inline void write_wide(const char *path, const char *text, size_t width, bool big_endian, bool marked) {
    unsigned char bytes[4096] = {0};
    size_t size = marked ? width : 0;
    if (marked) {
        bytes[big_endian ? width - 1 : 0] = 0xFF;
        bytes[big_endian ? width - 2 : 1] = 0xFE;
    }
    for (; *text; size += width)
        bytes[size + (big_endian ? width - 1 : 0)] = (unsigned char)*text++;
    write_bytes(path, bytes, size);
}

/* The file's bytes and a zero, until the next call. */
static inline char *contents(const char *path) {
    static char bytes[1 << 23];
    FILE *stream = fopen(path, "rb");
    assert_non_null(stream);
    bytes[fread(bytes, 1, sizeof bytes - 1, stream)] = '\0';
    fclose(stream);
    return bytes;
}

static inline xg_script *parse(const char *text) {
    xg_message error;
    xg_script *script = xg_script_parse(text, &error);
    if (!script)
        fail_msg("%s", error.text);
    return script;
}

typedef struct {
    xg_script *script;
    xg_problem *problem;
    xg_solution *solution;
} solved;

static inline solved solve_text(const char *text) {
    xg_script *script = parse(text);
    return (solved){script, xg_script_problem(script),
                    solve(xg_script_problem(script), *xg_script_options(script, NULL))};
}

static inline xg_expr formula(xg_problem *problem, const char *text) {
    const xg_expr value = xg_formula(problem, text, 0, NULL);
    if (xg_problem_error(problem))
        fail_msg("%s", xg_problem_error(problem));
    return value;
}

static inline double value_at(solved self, const char *text, const double *point) {
    return xg_solution_value(self.solution, formula(self.problem, text), point);
}

static inline void free_solved(solved self) {
    xg_solution_free(self.solution);
    if (self.script)
        xg_script_free(self.script);
    else
        xg_problem_free(self.problem);
}

static inline solved load(const char *path) {
    xg_message error;
    solved self = {0};
    self.solution = xg_solution_load(path, &self.problem, &error);
    if (!self.solution)
        fail_msg("%s", error.text);
    return self;
}

#define SQUARE "box (0, 0) to (1, 1); unknown u; "
#define LSHAPE                                                                                                         \
    "polygon (0,0) (0,-1) (1,-1) (1,1) (-1,1) (-1,0)\nunknown u\ninside: -laplacian(u) = 1\nboundary: u = 0\n"
/* Its solution, x y, is found exactly in one stage. */
#define SADDLE                                                                                                         \
    SQUARE                                                                                                             \
    "inside: laplacian(u) = 0; boundary: u = x*y; enrich u: x*y; max_stages 1; first_width 2; manual_enrichment\n"

#endif
