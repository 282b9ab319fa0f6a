/* Bad input is refused with its cause. */
#include "pde/geometry/shapes.h"

/* Evaluates a call with a fresh `arena`, and expects it to fail with these words. */
#define assert_refused(call, words)                                                                                    \
    do {                                                                                                               \
        xgi_arena arena = {.error = &(xgi_error){0}};                                                                  \
        assert_false(call);                                                                                            \
        assert_mentions(arena.error->message, words);                                                                  \
        xgi_arena_clear(&arena);                                                                                       \
    } while (0)

#define SQUARE 0, 4, 4 + 4 * I, 4 * I

/* The name of each shape is the message. */
static void faults_of_shape_in_any_position(void **state) {
    (void)state;
    const double pi = M_PI;
    const shape shapes[] = {
        {"polygon: the boundary crosses itself: edges 0 and 2", 1, {4}, {0, 1 + I, 1, I}, .area = 0},
        {"crosses itself: edges 0 and 2", 1, {4}, {0, 4, 4 + I, I}, {0, 0, -2, 0}, 0},
        {"crosses itself: edges 0 and 1", 1, {3}, {0, 4, 2 + 0.5 * I}, {0, -2, 0}, 0},
        {"touches itself: edges 0 and 2", 1, {5}, {0, 4, 4 + 4 * I, 2, 4 * I}, .area = 0},
        {"touches itself: edges 0 and 2", 1, {4}, {-1, 5, 4 + 2 * I, 2 * I}, {0, 0, -pi, 0}, 0},
        {"touches itself", 1, {6}, {0, 1 + I, 2, 2 + 2 * I, 1 + I, 2 * I}, .area = 0},
        {"touches itself", 1, {7}, {0, 2, 2 + 4 * I, 2, 4, 4 + 4 * I, 4 * I}, .area = 0},
        {"the outer boundary has zero area", 1, {3}, {0, 1, 3}, .area = 0},
        {"the outer boundary has zero area", 1, {2}, {0, 1}, {1, -1}, 0},
        {"the hole with edges 4 to 5 has zero area", 2, {4, 6}, {SQUARE, 1 + I, 2 + I}, .area = 0},
        {"meet in a cusp at vertex 0", 1, {3}, {0, 1, 1 + I}, {0, 0, -pi / 2}, 0},
        {"in a cusp at vertex 2 (the two faces of a slit",
         1,
         {8},
         {0, 2, 2 + 2 * I, 2 + I, 2, 4, 4 + 4 * I, 4 * I},
         .area = 0},
        {"edges 1 and 2 retrace one another outside", 1, {7}, {0, 2, 2 - I, 2, 4, 4 + 4 * I, 4 * I}, .area = 0},
        {"corners at vertices 3 and 1 overlap",
         1,
         {9},
         {4 * I, 0, 2 + I, 0, 1 + 2 * I, 0, 4, 4 + 4 * I, 2 + 5 * I},
         .area = 0},
        {"crosses itself where a slit ends", 1, {9}, {0, 1 + I, 2 + 1.5 * I, 1.5 + 2 * I, 1 + I, SQUARE}, .area = 0},
        {"edge 1 has no length: vertex 2 repeats vertex 1", 1, {4}, {0, 1, 1, I}, .area = 0},
        {"the hole with edges 4 to 6 lies outside", 2, {4, 7}, {SQUARE, 5, 6, 5 + I}, .area = 0},
        {"the hole with edges 4 to 5 lies outside", 2, {4, 6}, {SQUARE, -9, 9}, {0, 0, 0, 0, pi, pi}, 0},
        {"edges 4 to 6 overlaps or touches the outer boundary",
         2,
         {4, 7},
         {SQUARE, 3 + I, 5 + I, 3 + 2 * I},
         .area = 0},
        {"edges 4 to 5 overlaps or touches the outer", 2, {4, 6}, {SQUARE, 1 + I, 3 + I}, {0, 0, 0, 0, pi, pi}, 0},
        {"edges 7 to 9 overlaps or touches the hole with edges 4 to 6",
         3,
         {4, 7, 10},
         {SQUARE, 1 + I, 3 + I, 1 + 3 * I, 1.5 + 1.5 * I, 3 + 2 * I, 2 + 3 * I},
         .area = 0},
        {"edges 7 to 9 lies inside the hole with edges 4 to 6",
         3,
         {4, 7, 10},
         {SQUARE, 1 + I, 3 + I, 1 + 3 * I, 1.2 + 1.2 * I, 2 + 1.2 * I, 1.2 + 2 * I},
         .area = 0},
        {"the sweep of edge 1 is 6.28", 1, {2}, {0, 1}, {0, 2 * pi}, 0},
        {"the sweep of edge 0 is nan", 1, {2}, {0, 1}, {NAN, 1}, 0},
        {"vertex 1 is not finite", 1, {3}, {0, NAN, I}, .area = 0},
        {"vertex 6 is not finite", 2, {4, 7}, {SQUARE, 1 + I, 2 + I, INFINITY}, .area = 0},
        {"at least 3 vertices, or 2 with arcs, but has 1", 1, {1}, {1}, .area = 0},
    };
    for (size_t k = 0; k < sizeof shapes / sizeof *shapes; k++)
        for (size_t turn = 0; turn < 12; turn++) {
            shape s = shapes[k];
            transform(&s, pow(1e6, (double)(turn % 3) - 1) * cexp(I * (double)turn), turn % 6 == 4 ? 1e6 : 0);
            assert_refused(try_shape(&arena, &s), s.name);
        }
}

static void limits_of_plane_domains(void **state) {
    (void)state;
    const double triangle[] = {0, 0, 1, 0, 0, 1};
    assert_refused(xgi_domain_planar(&arena, 0, NULL, "polygon"), "no boundary");
    assert_refused(xgi_domain_planar(&arena, 1, &(xgi_loop){3, NULL, NULL}, "polygon"), "vertices are NULL");
    assert_refused(xgi_domain_planar(&arena, 1, &(xgi_loop){2, triangle, NULL}, "polygon"), "but has 2");
    assert_refused(xgi_domain_planar(&arena, 1, &(xgi_loop){SIZE_MAX, triangle, NULL}, "polygon"),
                   "limit of 20000 vertices");
    for (int sign = -1; sign <= 1; sign += 2) {
        shape s = gallery(L_SHAPE);
        transform(&s, pow(1e200, sign), 0);
        assert_refused(try_shape(&arena, &s), "scale must be between");
    }
    const shape ring = {"ring", 2, {2, 4}, {1, -1, 1 - 1e-11, -1 + 1e-11}, {M_PI, M_PI, M_PI, M_PI}, 0};
    assert_refused(try_shape(&arena, &ring), "almost touch");
}

static void faults_of_boxes(void **state) {
    (void)state;
    const double low[] = {0, 0, 0}, high[] = {1, 1, 0};
    assert_refused(xgi_domain_box(&arena, 4, low, high, "box"), "box: the dimension is 4");
    assert_refused(xgi_domain_box(&arena, 1, low, NULL, "box"), "limits are NULL");
    assert_refused(xgi_domain_box(&arena, 3, low, high, "box"), "axis 2 is empty");
    assert_refused(xgi_domain_box(&arena, 1, high, low, "box"), "axis 0 is empty");
    assert_refused(xgi_domain_box(&arena, 1, low, &(double){NAN}, "box"), "not finite");
    assert_refused(xgi_domain_box(&arena, 1, low, &(double){1e99}, "box"), "scale must be between");
}

static void faults_of_meshes_and_rules(void **state) {
    (void)state;
    xgi_arena owner = {.error = &(xgi_error){0}};
    const shape s = gallery(L_SHAPE);
    const xgi_domain *domain = build_shape(&owner, &s);
    xgi_mesh mesh;
    xgi_rule rule;
    assert_refused(xgi_mesh_cover(&arena, domain, 6, 1, NULL, &mesh), "no edge 6");
    assert_refused(xgi_mesh_cover(&arena, domain, 0, NAN, NULL, &mesh), "must be positive");
    assert_refused(xgi_mesh_cover(&arena, domain, XGI_INSIDE, 1e-300, NULL, &mesh), "limit of 1000000 cells");
    assert_true(xgi_mesh_cover(&owner, domain, XGI_INSIDE, 1, NULL, &mesh));
    assert_refused(xgi_rule_new(&arena, domain, &mesh, 2, -1, &rule), "density");
    assert_refused(xgi_rule_new(&arena, domain, &mesh, SIZE_MAX, 1e300, &rule), "limit of 20000000 points");
    assert_refused(xgi_vertex_branches(domain, 6, NULL, arena.error), "no vertex 6");
    xgi_arena_clear(&owner);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(faults_of_shape_in_any_position),
                                       cmocka_unit_test(limits_of_plane_domains), cmocka_unit_test(faults_of_boxes),
                                       cmocka_unit_test(faults_of_meshes_and_rules)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
