/* Saved solutions come back whole, in this release and later ones, or are refused with the cause. */
#include "ad/graph/primitives.h"
#include "io/files/format.h"
#include "io/files/packed.h"
#include "io/scratch.h"
#include "solver/solution/solution.h"

#include <jansson.h>
#include <signal.h>
#include <sys/resource.h>

static void save(solved s, const char *path) {
    xg_message error;
    if (!xg_solution_save(s.solution, path, &error))
        fail_msg("%s", error.text);
}

static void assert_same_values(solved a, solved b, const char *field, const double *point, double tolerance) {
    assert_near(value_at(a, field, point), value_at(b, field, point), tolerance);
}

static void values_and_record_come_back_to_the_bit(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"u", LSHAPE "parameter m = 0.5; enrich u at (0,0): radius(0)^m*sin(m*angle(0)); max_stages 2"},
        {"u[1] + p",
         "polygon (0,-3) (1,0) (-1,0); vector u; unknown p; inside: grad(p) = laplacian(u); inside: div(u) = 0\n"
         "inside: mean(p) = 0; edges 0, 2: u = 0; edge 1: u = (1 - x^2, 0); max_stages 2"},
        {"u", "disc (0,0) radius 2; hole polygon (1,0) (1.5,0) (1,1); unknown u; inside: laplacian(u) = x\n"
              "boundary: u = 0; max_stages 1"},
        {"u", LSHAPE "method adam; depth 2; epochs 2; first_width 12; box_points 16; edge_points 8; max_stages 2"},
        {"u", LSHAPE "patch_neurons 3; enrich u: exp(x); enrich u at (0,0): radius(0)^0.9*sin(angle(0)); max_stages 2"},
        {"u", LSHAPE "first_width 8; max_stages 2"},
        {"u", LSHAPE "enrich u: sigmoid(3*x) + softplus(y)*diff(lgamma(x + 2), x)*stop_gradient(2); max_stages 1"},
        {"u", "interval -3 to 1; unknown u; inside: diff(u,x,x) = sin(x); boundary: u = 0; max_stages 2"},
        {"u", "box (-1,-3,0) to (1,1,1); unknown u; inside: laplacian(u) = 1; boundary: u = 0; max_stages 1"}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        const solved s = solve_text(cases[k][1]);
        save(s, "first");
        const solved copy = load("first");
        for (size_t p = 0; p < 40; p++) {
            const double t = pow(0.5, (double)p), depth = k == 1 ? -3 + t : -t;
            assert_same_values(s, copy, cases[k][0], AT(0.1 * t, depth, 0.5), 0);
        }
        const size_t last = xg_solution_stage_count(s.solution) - 1;
        assert_int_equal(xg_solution_stop(copy.solution), xg_solution_stop(s.solution));
        assert_near(xg_solution_estimate(copy.solution), xg_solution_estimate(s.solution), 0);
        assert_near(xg_solution_stage(copy.solution, last)->eta, xg_solution_stage(s.solution, last)->eta, 0);
        if (k == 0) {
            size_t steps;
            assert_same_values(s, copy, "m", NULL, 0);
            assert_same_values(s, copy, "grad(u)[0]", AT(0.5, 0.5), 1e-13);
            assert_true(xg_solution_path(copy.solution, &steps)[0] == 0.5 && steps > 1);
            assert_int_equal(xg_solution_objective(copy.solution, formula(copy.problem, "m")), XG_CORNER_OBJECTIVE);
        }
        save(copy, "second");
        const solved again = load("second");
        assert_same_values(s, again, cases[k][0], AT(0.05, -0.5, 0.5), 0);
        free_solved(again);
        free_solved(copy);
        free_solved(s);
    }
}

static void write_sealed(json_t *document, const char *path) {
    xgi_arena arena = {.error = &(xgi_error){0}};
    char *text = xgi_adopt(&arena, json_dumps(document, 0), free);
    json_object_set_new(document, "checksum", json_string(xgi_json_checksum(xgi_json_parse(&arena, text)).text));
    xgi_arena_clear(&arena);
    assert_int_equal(json_dump_file(document, path, JSON_INDENT(1)), 0);
}

/* A loop with more vertices on its closing edge is the same curve, and makes other tiles. */
static void subdivide_closing_edge(json_t *document, size_t pieces) {
    json_t *loop = json_array_get(json_object_get(json_object_get(document, "domain"), "loops"), 0);
    json_t *vertices = json_object_get(loop, "vertices");
    const size_t last = json_array_size(vertices) - 2;
    for (size_t k = 1; k < pieces; k++) {
        for (size_t axis = 0; axis < 2; axis++) {
            const double from = json_number_value(json_array_get(vertices, last + axis));
            const double to = json_number_value(json_array_get(vertices, axis));
            json_array_append_new(vertices, json_real(from + (to - from) * (double)k / (double)pieces));
        }
        json_array_append_new(json_object_get(loop, "sweeps"), json_real(0));
        json_array_append_new(json_object_get(document, "near_radii"), json_real(0));
    }
}

static solved retiled(solved s, size_t pieces) {
    save(s, "tiled");
    json_t *document = json_load_file("tiled", 0, NULL);
    subdivide_closing_edge(document, pieces);
    write_sealed(document, "retiled");
    json_decref(document);
    const solved copy = load("retiled");
    assert_true(copy.problem->domain->tile_count > s.problem->domain->tile_count);
    return copy;
}

/* In this spiral the angle about the inner end passes 2 pi. */
#define SPIRAL                                                                                                         \
    "polygon (0,0) (5,0) (5,5) (2,5) (2,2) (3,2) (3,4) (4,4) (4,1) (1,1) (1,5) (0,5)\n"                                \
    "unknown u; let f = radius(4)^1.3*sin(1.3*angle(4)); enrich u: f\n"                                                \
    "inside: laplacian(u) = 0; boundary: u = f; max_stages 1\n"

static void a_file_does_not_depend_on_the_tiling(void **state) {
    (void)state;
    for (size_t on_patches = 0; on_patches < 2; on_patches++) {
        const solved s = solve_text(on_patches ? SPIRAL : SPIRAL "manual_enrichment"), copy = retiled(s, 16);
        assert_int_equal(copy.solution->piecewise != NULL, on_patches);
        for (size_t k = 0; k < 20; k++) {
            const double t = 0.25 * (double)k;
            const double points[][2] = {{0.5, t}, {t, 0.5}, {4.5, t}, {2.5, 2 + 0.6 * t}};
            for (size_t p = 0; p < 4; p++)
                assert_same_values(s, copy, "u", points[p], 1e-11);
        }
        free_solved(copy);
        free_solved(s);
    }
}

/* The solution is far from converged, so a wrong patch would show. The slit runs from (0, 0) to (1, 0). */
static void patches_are_found_among_other_tiles(void **state) {
    (void)state;
    const solved s =
        solve_text("polygon (-1,-1) (1,-1) (1,0) (0,0) (1,0) (1,1) (-1,1); hole disc (-0.4,0.3) radius 0.2\n"
                   "unknown u; inside: laplacian(u) = sin(9*x*y); boundary: u = y; max_stages 2");
    const solved copy = retiled(s, 11);
    for (size_t k = 1; k < 400; k++) {
        const double x = 2 * fmod(0.618034 * (double)k, 1) - 1, y = 2 * fmod(0.414214 * (double)k, 1) - 1;
        if (hypot(x + 0.4, y - 0.3) > 0.2)
            assert_same_values(s, copy, "u", AT(x, y), 1e-12);
        assert_same_values(s, copy, "diff(u, y)", AT(0.5 + 0.4 * x, 1e-14 * y), 1e-9);
    }
    double integrals[2];
    for (size_t k = 0; k < 2; k++) {
        const solved one = k == 0 ? s : copy;
        integrals[k] =
            xg_solution_integral(one.solution, xg_problem_domain(one.problem), formula(one.problem, "u + angle(3)"));
    }
    assert_near(integrals[0], integrals[1], 1e-9);
    free_solved(copy);
    free_solved(s);
}

/* These two files must never be written again: they stand for the files that users keep. */
static void files_of_version_1_open(void **state) {
    (void)state;
    const solved lshape = load(DATA "lshape-v1.json");
    assert_below(lshape_error(lshape.solution, formula(lshape.problem, "u")), 1e-7);
    assert_near(xg_solution_integral(lshape.solution, xg_problem_domain(lshape.problem), formula(lshape.problem, "u")),
                0.214075802686, 1e-7);
    assert_true(xg_solution_converged(lshape.solution));
    free_solved(lshape);

    /* Its unknowns are sums, which together hold every operation of the format. */
    const solved all = load(DATA "operations-v1.json");
    const double x = 0.3, y = 0.8, t = tanh(x), slope = 1 - t * t;
    const double expected[] = {
        y + 1 + 1 + 1 + 1 + (x + y) + (x - y) + x * y + x / y + x * x + x,
        sqrt(x) + cbrt(x) + hypot(x, y) + pow(x, y) + pow(x, y) * log(x) * log(x) + exp(x) + expm1(x),
        log(x) + log1p(x) + 1 / x + sin(x) + cos(x) + tan(x) + asin(x) + acos(x) + atan(x) + atan2(x, y),
        sinh(x) + cosh(x) + t + slope - 2 * t * slope + asinh(x) + acosh(x + y) + atanh(x) + erf(x) + erfc(y) + j1(x),
        (1 * x + 3 * y) + 2 * x,
        exp(x) * (cos(y) - sin(y))};
    for (size_t k = 0; k < sizeof expected / sizeof *expected; k++)
        assert_near(xg_solution_value(all.solution, xg_problem_unknown(all.problem, k).value, AT(x, y)), expected[k],
                    1e-14);
    free_solved(all);

    /* Any other primitive must say how it is saved. */
    for (const xgi_primitive *p = xgi_primitives; p < xgi_primitives + XGI_PRIMITIVE_COUNT; p++)
        if (p->arity > 0 && p->saving == XGI_SAVED_BY_NAME)
            assert_mentions(contents(DATA "operations-v1.json"), p->name);
}

/* Nor must this one. It has every kind of source, a curved tile, a triangle, and an expanded corner. */
static void a_file_of_version_2_opens(void **state) {
    (void)state;
    const solved s = load(DATA "corner-v2.json");
    static const double pinned[][3] = {{0.5, 0.25, 0.20643139004704539},
                                       {-0.3, 0.9, 0.91973312601504165},
                                       {-0.1, -0.6, 0.0788811672800873},
                                       {-1e-09, 2e-09, 1.6707882477417671e-06}};
    for (size_t k = 0; k < sizeof pinned / sizeof *pinned; k++) {
        const double x = pinned[k][0], y = pinned[k][1], value = value_at(s, "u", pinned[k]);
        assert_near(value / pinned[k][2], 1, 1e-12);
        assert_near(value / (pow(hypot(x, y), 2.0 / 3) * sin(2.0 / 3 * (M_PI + atan2(-y, -x)))), 1, 1e-3);
    }
    free_solved(s);
}

static char *pack(xgi_arena *arena, size_t count, const double *numbers) {
    xgi_json_writer *writer = xgi_json_writer_new(arena, 0, 1);
    xgi_put_packed(writer, NULL, count, numbers);
    return writer->text;
}

static void packed_numbers_are_base64(void **state) {
    (void)state;
    static const char *const texts[] = {"",
                                        "AAAAAAAA8D8=", "AAAAAAAA8D8AAAAAAAAEwA==", "AAAAAAAA8D8AAAAAAAAEwJqZmZmZmbk/"};
    const double numbers[] = {1, -2.5, 0.1};
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    for (size_t count = 0, found; count < 4; count++) {
        const xgi_json text = xgi_json_parse(&arena, pack(&arena, count, numbers));
        assert_string_equal(xgi_json_text(text), texts[count]);
        assert_memory_equal(xgi_unpack(&arena, text, "numbers", &found), numbers, count * sizeof *numbers);
        assert_int_equal(found, count);
    }
    xgi_arena_clear(&arena);
}

static void a_solve_continues_from_a_file(void **state) {
    (void)state;
    const solved saved = load(DATA "lshape-v1.json");
    const plane p = torsion_on(6, lshape_vertices), other = torsion_on(4, square_vertices);
    const double estimate = xg_solution_estimate(saved.solution);
    xg_start_from(p.problem, saved.solution);
    xg_start_from(other.problem, saved.solution);
    free_solved(saved);
    assert_refused(other.problem, "its domain is not the problem's");
    xg_solution *solution = converge(p.problem, 1e-10);
    assert_below(xg_solution_stage(solution, 0)->estimate, 2 * estimate);
    assert_below(lshape_error(solution, p.u), 1e-10);
    finish(p.problem, solution);
}

static void assert_unreadable(const char *words) {
    xg_message error;
    xg_problem *problem;
    assert_null(xg_solution_load("bad", &problem, &error));
    assert_null(problem);
    assert_mentions(error.text, words);
}

static void damaged_and_newer_files_are_refused(void **state) {
    (void)state;
    char *text = contents(DATA "operations-v1.json");
    for (size_t size = 0; size + 2 < strlen(text); size += 37) {
        write_bytes("bad", text, size);
        assert_unreadable("truncated");
    }
    char *digit = strstr(text, "0.25") + 3;
    *digit = '6';
    write_text("bad", text);
    assert_unreadable("altered");
    *digit = 'x';
    write_text("bad", text);
    assert_unreadable("damaged: line");
    write_text("bad", "{\"format\": \"xgnn solution\", \"version\": 3}");
    assert_unreadable("needs a newer xgnn");
    write_text("bad", LSHAPE);
    assert_unreadable("no saved solution");

    static const char *const operations[][2] = {{"[\"gamma\",1,1,0]", "no such operation"},
                                                {"[\"add\",1,1,0,9999]", "does not come before"},
                                                {"[\"add\",2,1,0,1]", "do not fit"},
                                                {"[\"slice\",1,1,1,0]", "do not fit"},
                                                {"[\"tanh_derivative\",1,1,0,1]", "do not fit"},
                                                {"[\"user\",1,1,0]", "do not fit"},
                                                {"[\"branch\",1,1,99]", "no vertex 99"},
                                                {"[\"fill\",100000,100000,0]", "limit"},
                                                {"[\"constant\",2,1,0]", "malformed"}};
    for (size_t k = 0; k < sizeof operations / sizeof *operations; k++) {
        json_t *document = json_load_file(DATA "operations-v1.json", 0, NULL);
        json_array_append_new(json_object_get(document, "operations"), json_loads(operations[k][0], 0, NULL));
        write_sealed(document, "bad");
        json_decref(document);
        assert_unreadable(operations[k][1]);
    }
}

/* Replaces the value at a path of keys and indices, such as "tree/0/1". */
static void replace(json_t *parent, const char *path, json_t *value) {
    char key[32] = "";
    const size_t length = strcspn(path, "/"), index = strtoul(path, NULL, 10);
    memcpy(key, path, length);
    if (path[length] == '/')
        replace(json_is_array(parent) ? json_array_get(parent, index) : json_object_get(parent, key), path + length + 1,
                value);
    else
        assert_int_equal(json_is_array(parent) ? json_array_set_new(parent, index, value)
                                               : json_object_set_new(parent, key, value),
                         0);
}

static void damaged_patches_are_refused(void **state) {
    (void)state;
    static const char *const changes[][3] = {
        {"patches", "null", "functions"},
        {"patches/origin/0", "\"nan\"", "origin"},
        {"patches/origin/0", "100", "do not cover"},
        {"patches/tiles", "[]", "do not fill"},
        {"patches/tiles/0", "[]", "tiles"},
        {"patches/tiles/0/0", "99", "tiles"},
        {"patches/tree", "[0]", "tree"},
        {"patches/tree/0", "[0,0,0.5]", "tree"},
        {"patches/tree/0", "[1,0,0.5]", "tree"},
        {"patches/tree/0", "[9999,0,0.5]", "tree"},
        {"patches/tree/1", "9999", "tree"},
        {"patches/tree/1", "2", "tree"},
        {"patches/tree/8/0", "7", "tree"},
        {"patches/tree/8/0", "11", "tree"},
        {"patches/tree/0/1", "2", "tree"},
        {"patches/tree/0/2", "1.0", "tree"},
        {"patches/sources", "[]", "sources"},
        {"patches/sources/0/kind", "\"series\"", "kind"},
        {"patches/sources/0/lags", "[25]", "lags"},
        {"patches/sources/1/weights", "\"AAAAAAAA8D8=\"", "weights"},
        {"patches/sources/1/weights", "\"AAAAAAAA8D8AAAAAAAAEwAAAAAAAAPB/\"", "weights"},
        {"patches/sources/1/weights", "\"AAAAAAAA8D8AAAAAAAAEwJqZmZmZmb?/\"", "weights"},
        {"patches/sources/2/columns", "2", "given"},
        {"patches/sources/2/columns", "5001", "sources"},
        {"patches/sources/3/columns", "1e9", "columns"},
        {"patches/sources/3/branches", "\"\"", "indices"},
        {"patches/sources/3/indices/0", "2", "indices"},
        {"patches/sources/3/indices/1", "1", "indices"},
        {"patches/sources/3/indices/3", "25", "indices"},
        {"patches/sources/3/monomials", "\"\"", "monomials"},
        {"patches/functions/0/0", "25", "functions"},
        {"patches/functions/0/0", "1", "functions"},
        {"patches/functions/0/2", "0", "functions"},
        {"patches/functions/0/2", "99", "functions"},
        {"patches/functions/0/3", "99", "functions"},
        {"given/0", "9999", "no scalar operation"},
        {"given/0", "6", "defined by itself"},
        {"operations/6/3", "1", "no such operation"}};
    for (size_t k = 0; k < sizeof changes / sizeof *changes; k++) {
        json_t *document = json_load_file(DATA "corner-v2.json", 0, NULL);
        replace(document, changes[k][0], json_loads(changes[k][1], JSON_DECODE_ANY, NULL));
        write_sealed(document, "bad");
        json_decref(document);
        assert_unreadable(changes[k][2]);
    }
}

/* The first case has a power beyond the limit, and the second too many unrelated ones. */
static void a_costly_series_is_refused(void **state) {
    (void)state;
    static double numbers[5 * 1001];
    for (size_t count = 1; count <= 1001; count += 1000) {
        json_t *document = json_load_file(DATA "corner-v2.json", 0, NULL), *indices = json_array();
        for (size_t m = 0; m < count; m++) {
            numbers[5 * m + 2] = count == 1 ? 1001 : 1e-4 * (double)m;
            for (size_t k = 0; k < 4; k++)
                json_array_append_new(indices, json_integer(0));
        }
        replace(document, "patches/sources/3/indices", indices);
        xgi_arena arena = {.error = &(xgi_error){0}};
        replace(document, "patches/sources/3/monomials",
                json_loads(pack(&arena, 5 * count, numbers), JSON_DECODE_ANY, NULL));
        xgi_arena_clear(&arena);
        write_sealed(document, "bad");
        json_decref(document);
        assert_unreadable("monomials");
    }
}

/* A guess is saved as the formula that it is. */
static void operations_on_arrays_come_back(void **state) {
    (void)state;
    const solved s = solve_text(
        LSHAPE "method adam; epochs 1; first_width 4; box_points 8; edge_points 4; max_stages 1\n"
               "let L = cholesky([[4, x], [x, 3 + y]]); let B = broadcast(sum_along(L, 1), 2, 3)\n"
               "let C = scatter(block(B, 0, 1, 2, 2), (2, 0), 3)\n"
               "guess u = log_det(L) + sum(linear_solve(L, B)) + sum(max_along(C, 1)) + logsumexp(min_along(C, 0), 1)"
               " + diff(lgamma(2 + x), x) + lgamma(2 + y) + gradient_in(sum(sin(block(L, 0, 0, 2, 1))), x)");
    save(s, "arrays");
    const solved copy = load("arrays");
    for (const xgi_primitive *p = xgi_primitives; p < xgi_primitives + XGI_PRIMITIVE_COUNT; p++)
        if (p->saving == XGI_SAVED_BY_NEW_NAME)
            assert_mentions(contents("arrays"), p->name);
    assert_same_values(s, copy, "u", AT(0.3, 0.6), 1e-14);
    assert_same_values(s, copy, "diff(u, y)", AT(0.3, 0.6), 1e-13);
    free_solved(copy);
    free_solved(s);
}

static void squares(size_t count, const double *const *coordinates, double *values, void *context) {
    (void)context;
    for (size_t k = 0; k < count; k++)
        values[k] = coordinates[0][k] * coordinates[0][k];
}

static xg_expr twice(const xg_expr *arguments, xg_expr value, size_t index, void *context) {
    (void)value, (void)index, (void)context;
    return xg_scale(2, arguments[0]);
}

static void a_c_function_is_refused_in_a_field_but_not_in_the_data(void **state) {
    (void)state;
    for (int in_field = 0; in_field < 2; in_field++) {
        xg_message error;
        const plane p = plane_on(4, square_vertices);
        xg_equation(p.domain, xg_laplacian(p.u), xg_data(p.problem, squares, NULL));
        xg_equation(xg_boundary(p.domain), p.u, xg_const(0));
        if (in_field)
            xg_enrich_domain(p.domain, p.u, xg_sin(xg_apply(&(xg_primitive){"mine", 1, squares, twice, NULL}, &p.x)));
        xg_solution *solution = solve(p.problem, (xg_options){.max_stages = 1});
        assert_int_equal(xg_solution_save(solution, "callback", &error), !in_field);
        if (in_field)
            assert_mentions(error.text, "cannot be saved: it holds the C function \"mine\"");
        finish(p.problem, solution);
    }
}

/* A limit on the size of files fails a write as a full disk does. */
static void a_failed_write_leaves_the_old_file(void **state) {
    (void)state;
    const solved s = load(DATA "lshape-v1.json");
    assert_int_equal(mkdir("full", 0777), 0);
    write_text("full/old", "old");
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){40, limit.rlim_max});
    xg_message error;
    const bool written =
        xg_solution_save(s.solution, "full/old", &error) || xg_write_history(s.solution, "full/old", NULL) ||
        xg_write_report(s.solution, "full/old", NULL) || xg_write_vtu(s.solution, 0, NULL, "full/old", NULL);
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_false(written);
    assert_mentions(error.text, "full/old: cannot write the file: File too large");
    assert_string_equal(contents("full/old"), "old");
    assert_int_equal(remove("full/old"), 0);
    assert_int_equal(rmdir("full"), 0);

    struct stat status;
    write_text("private", "old");
    assert_true(chmod("private", 0600) == 0 && symlink("private", "link") == 0);
    save(s, "link");
    assert_true(lstat("private", &status) == 0 && status.st_size > 3 && (status.st_mode & 0777) == 0600);
    free_solved(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(values_and_record_come_back_to_the_bit),
                                       cmocka_unit_test(a_file_does_not_depend_on_the_tiling),
                                       cmocka_unit_test(patches_are_found_among_other_tiles),
                                       cmocka_unit_test(files_of_version_1_open),
                                       cmocka_unit_test(operations_on_arrays_come_back),
                                       cmocka_unit_test(a_file_of_version_2_opens),
                                       cmocka_unit_test(packed_numbers_are_base64),
                                       cmocka_unit_test(damaged_patches_are_refused),
                                       cmocka_unit_test(a_costly_series_is_refused),
                                       cmocka_unit_test(a_solve_continues_from_a_file),
                                       cmocka_unit_test(damaged_and_newer_files_are_refused),
                                       cmocka_unit_test(a_c_function_is_refused_in_a_field_but_not_in_the_data),
                                       cmocka_unit_test(a_failed_write_leaves_the_old_file)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
