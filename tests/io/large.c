/* Files at the limit of 64 MiB are read, written or refused in less than 1 GiB of memory. */
#include "io/files/format.h"
#include "io/files/packed.h"
#include "io/scratch.h"

#include <sys/resource.h>
#include <sys/wait.h>

enum { PATCHES = 190000, DEGREE = 24, OPERATIONS = 3100000 };

/* A sanitizer holds freed memory back. */
static void assert_peak_below(const char *step, double mebibytes) {
    struct rusage usage;
    assert_int_equal(getrusage(RUSAGE_SELF, &usage), 0);
    print_message("%s: %ld MiB so far\n", step, usage.ru_maxrss >> 10);
    if (!SANITIZED)
        assert_below((double)usage.ru_maxrss / 1024, mebibytes);
}

static FILE *begin_solution(const char *members) {
    FILE *stream = fopen("large", "w+b");
    assert_non_null(stream);
    fprintf(stream,
            "{\"format\":\"xgnn solution\",\"domain\":{\"dimension\":1,\"low\":[0],\"high\":[1]},\"near_radii\":[],"
            "\"stop\":0,\"estimate\":0,\"warnings\":[],\"parameters\":[],%s",
            members);
    return stream;
}

/* Adds the checksum, and closes the object and the file. */
static void seal(FILE *stream) {
    xgi_arena arena = {.error = &(xgi_error){0}};
    const size_t size = (size_t)ftell(stream);
    char *text = XGI_NEW(&arena, char, size + 2);
    print_message("%zu MiB\n", size >> 20);
    assert_true(text && size > 60 << 20);
    rewind(stream);
    assert_true(fread(text, 1, size, stream) == size && fseek(stream, 0, SEEK_END) == 0);
    text[size] = '}';
    fprintf(stream, ",\"checksum\":\"%s\"}", xgi_json_checksum(xgi_json_parse(&arena, text)).text);
    assert_int_equal(fclose(stream), 0);
    xgi_arena_clear(&arena);
}

/* Node n has the children 2n + 1 and 2n + 2. */
static void find_ends(size_t node, double *low, double *width) {
    *low = 0, *width = 1;
    for (; node > 0; node = (node - 1) / 2) {
        *low = (*low + (node % 2 == 0)) / 2;
        *width /= 2;
    }
}

/* The function is u = x. */
static void write_patches(void) {
    FILE *stream = begin_solution("\"version\":2,\"stages\":[],\"unknowns\":[{\"name\":\"u\",\"point_fields\":[0]}],"
                                  "\"given\":[],\"operations\":[[\"fitted\",1,1,0]],\"patches\":{\"origin\":[0],"
                                  "\"extent\":[1],\"tiles\":[],\"sources\":[{\"kind\":\"polynomials\",\"lags\":[0]}],");
    double low, width;
    for (size_t n = 0; n + 1 < PATCHES; n++) {
        find_ends(n, &low, &width);
        fprintf(stream, "%s[%zu,0,%.17g]", n ? "," : "\"tree\":[", 2 * n + 1, low + width / 2);
    }
    for (size_t k = 0; k < PATCHES; k++)
        fprintf(stream, ",%zu", k);
    for (size_t k = 0; k < PATCHES; k++) {
        xgi_arena arena = {.error = &(xgi_error){0}};
        xgi_json_writer *writer = xgi_json_writer_new(&arena, 0, 1);
        find_ends(PATCHES - 1 + k, &low, &width);
        const double numbers[3 + DEGREE + 1] = {0, low + width / 2, 2 / width, low + width / 2, width / 2};
        xgi_put_packed(writer, NULL, sizeof numbers / sizeof *numbers, numbers);
        fprintf(stream, "%s[%d,0,%s]", k ? "," : "],\"functions\":[", DEGREE, writer->text);
        xgi_arena_clear(&arena);
    }
    fputs("]}", stream);
    seal(stream);
}

static void many_patches(void **state) {
    (void)state;
    write_patches();
    solved s = load("large");
    assert_peak_below("load", 448);
    assert_true(xg_solution_save(s.solution, "large", NULL));
    assert_peak_below("save", 576);
    free_solved(s);
    s = load("large");
    assert_near(value_at(s, "u", AT(0.3)), 0.3, 1e-15);
    free_solved(s);
}

/* The shortest values cost the most. */
static void lists_of_nothing(void **state) {
    (void)state;
    static const char *const cases[][2] = {{"operations", "0,"}, {"operations", "[],"}, {"stages", "{},"}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        FILE *stream = begin_solution("\"version\":1,\"unknowns\":[],");
        fprintf(stream, "%s\"%s\":[", k < 2 ? "\"stages\":[]," : "", cases[k][0]);
        for (size_t count = (63 << 20) / strlen(cases[k][1]); count > 0; count--)
            fputs(cases[k][1], stream);
        fputs("0]", stream);
        seal(stream);
        xg_message error;
        xg_problem *problem;
        assert_null(xg_solution_load("large", &problem, &error));
        assert_mentions(error.text, cases[k][0]);
        assert_peak_below("refusal", 384);
    }
}

static void many_operations(void **state) {
    (void)state;
    FILE *stream = begin_solution("\"version\":1,\"stages\":[],\"operations\":[[\"x\",1,1]");
    for (size_t k = 0; k < OPERATIONS; k++)
        fprintf(stream, ",[\"atan\",1,1,%zu]", k);
    fprintf(stream, "],\"unknowns\":[{\"name\":\"u\",\"fields\":[%d],\"point_fields\":[1]}]", OPERATIONS);
    seal(stream);
    const solved s = load("large");
    assert_peak_below("load", 832);
    assert_true(xg_solution_save(s.solution, "large", NULL));
    assert_peak_below("save", 1024);
    free_solved(s);
}

/* Each test has a process, and so a peak, of its own. */
int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(lists_of_nothing), cmocka_unit_test(many_patches),
                                       cmocka_unit_test(many_operations)};
    int failures = 0;
    for (size_t k = 0; k < sizeof tests / sizeof *tests; k++) {
        const struct CMUnitTest one[] = {tests[k]};
        const pid_t child = fork();
        int status;
        if (child == 0)
            return cmocka_run_group_tests(one, enter_scratch, leave_scratch);
        failures += child < 0 || waitpid(child, &status, 0) != child || status != 0;
    }
    return failures;
}
