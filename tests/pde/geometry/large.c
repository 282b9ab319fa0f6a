/* Domains with many edges or holes: every search of a tree must give what a look at all the items gives. */
#include "pde/geometry/shapes.h"
#include "pde/geometry/tiling.h"
#include "pde/model/problem.h"

enum { SIDES = 1500, ROWS = 9, HOLES = ROWS * ROWS };

static double distance_to_segment(double complex z, double complex a, double complex b) {
    const double along = fmax(0, fmin(1, creal((z - a) / (b - a))));
    return cabs(a + along * (b - a) - z);
}

static void assert_matches_polygon(const xgi_domain *domain, const double complex *points, xgi_random *random) {
    double diameter = 0, area = 0;
    for (size_t j = 0; j < SIDES; j++)
        for (size_t i = 0; i < j; i++)
            diameter = fmax(diameter, xgi_length(points[i] - points[j]));
    assert_near(domain->diameter, diameter, 1e-14);
    for (const xgi_tile *tile = domain->tiling->tiles; tile < domain->tiling->tiles + domain->tile_count; tile++) {
        for (size_t k = 0; k < tile->count; k++)
            area += xgi_cross(tile->sides[k].from, tile->sides[k].to) / 2;
        double margin;
        const xgi_point inside = tile->corners[0].at + xgi_tile_map(tile, 0, xgi_xy(0.01, 0.3)).value;
        assert_ptr_equal(domain->tiling->tiles + xgi_tiling_find(domain->tiling, inside, &margin), tile);
    }
    assert_near(area, domain->measure, 1e-12);
    for (size_t trial = 0; trial < 400; trial++) {
        const double complex z = points[3 * trial] * (1 + xgi_random_uniform(random, -1, 1) / (double)(1 + trial));
        double distance = INFINITY, angle = 0;
        for (size_t k = 0; k < SIDES; k++) {
            distance = fmin(distance, distance_to_segment(z, points[k], points[(k + 1) % SIDES]));
            angle += carg((points[(k + 1) % SIDES] - z) / (points[k] - z));
        }
        assert_near(xgi_domain_distance(domain, (double[]){creal(z), cimag(z)}), angle > 1 ? -distance : distance,
                    1e-14);
    }
}

/* No node lies within the circle around a neighbouring triangle. */
static void assert_delaunay(xgi_arena *arena, const xgi_domain *domain) {
    xgi_triangulation mesh;
    assert_true(xgi_triangulate(arena, &domain->tiling->outline, XGI_TILE_SWEEP, &mesh));
    assert_int_equal(mesh.side_count, 3 * (SIDES - 2));
    for (size_t side = 0; side < mesh.side_count; side++) {
        const size_t far = mesh.sides[side].opposite;
        if (far == XGI_NONE)
            continue;
        const double complex a = xgi_side_start(&mesh, side), b = xgi_side_start(&mesh, far);
        const double complex c = xgi_side_start(&mesh, xgi_side_previous(side));
        const double complex d = xgi_side_start(&mesh, xgi_side_previous(far));
        assert_true(carg((b - c) / (a - c)) > 0);
        assert_true(carg((b - c) / (a - c)) + carg((a - d) / (b - d)) < M_PI + 1e-7);
    }
}

/* A regular polygon, an ellipse, a rough flower, and spikes. */
static void many_edges(void **state) {
    (void)state;
    static double complex points[SIDES];
    xgi_random random = {5};
    for (size_t kind = 0; kind < 4; kind++) {
        for (size_t k = 0; k < SIDES; k++) {
            const double angle = 2 * M_PI * (double)k / SIDES, noise = xgi_random_uniform(&random, 0, 1);
            const double radii[] = {1, 1 / hypot(cos(angle), 1.5 * sin(angle)), 1 + 0.3 * sin(7 * angle) + noise / 300,
                                    1 - noise / 3};
            points[k] = radii[kind] * cexp(I * angle);
        }
        xgi_arena arena = {.error = &(xgi_error){0}};
        const xgi_domain *domain = xgi_domain_planar(&arena, 1, &(xgi_loop){SIDES, (double *)points, NULL}, "polygon");
        assert_non_null(domain);
        assert_matches_polygon(domain, points, &random);
        assert_delaunay(&arena, domain);
        xgi_arena_clear(&arena);
    }
}

/* Discs and clockwise triangles in turn, one in each unit square, in scattered order. */
static xg_region plate(void) {
    const xg_region domain = xg_box(xg_problem_new(2), (double[]){0, 0}, (double[]){ROWS, ROWS});
    for (size_t k = 0; k < HOLES; k++) {
        const size_t square = 7 * k % HOLES, row = square / ROWS;
        const double x = (double)(square % ROWS) + 0.5, y = (double)row + 0.5;
        if (k % 2 == 0)
            xg_disc_hole(domain, (double[]){x, y}, 0.25);
        else
            xg_hole(domain, 3, (double[]){x - 0.25, y - 0.25, x, y + 0.25, x + 0.25, y - 0.25}, NULL);
    }
    assert_null(xg_problem_error(domain.problem));
    return domain;
}

static void holes_one_by_one(void **state) {
    (void)state;
    const xg_region region = plate();
    xg_problem *problem = region.problem;
    const xgi_domain *draft = problem->domain;
    assert_null(draft->tiling);
    xg_problem *clone = xgi_problem_clone(problem, problem->error);
    const xgi_domain *whole = clone->domain;
    const double area = HOLES - 41 * M_PI / 16 - 40 * 0.125;
    assert_near(draft->measure, area, 1e-12);
    assert_near(draft->boundary_measure, whole->boundary_measure, 1e-12);
    assert_int_equal(draft->edge_count, whole->edge_count);
    for (size_t k = 0; k < whole->edge_count; k++) {
        assert_memory_equal(&draft->edges[k], &whole->edges[k], sizeof(xgi_edge));
        assert_memory_equal(&draft->vertices[k], &whole->vertices[k], offsetof(xgi_vertex, reach));
    }

    /* The clone keeps its domain through a further hole, and outlives the problem. */
    xg_point(region, (double[]){1, 1});
    assert_ptr_equal(problem->domain, whole);
    xg_disc_hole(region, (double[]){1, 1}, 0.1);
    assert_null(xg_problem_error(problem));
    xg_point(region, (double[]){1, 1});
    assert_non_null(strstr(xg_problem_error(problem), "outside the domain"));
    xg_problem_free(problem);
    assert_near(whole->measure, area, 1e-12);
    assert_true(xgi_domain_locate(whole, (double[]){1, 1}, &(xgi_place){0}));
    xg_problem_free(clone);
}

/* In every square, among holes that are tiled already and among those that are not. */
static void a_bad_hole_fails_at_once(void **state) {
    (void)state;
    const struct {
        double shift, radius;
        const char *cause;
    } cases[] = {
        {0, 0.05, "lies inside"}, {0, 0.45, "lies inside"}, {0.2, 0.2, "overlaps"}, {-20, 0.1, "lies outside"}};
    for (size_t square = 0; square < HOLES; square++)
        for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
            const xg_region domain = plate();
            if (square % 16 == 0)
                xg_point(domain, (double[]){1, 1});
            const size_t row = square / ROWS;
            xg_disc_hole(domain, (double[]){(double)(square % ROWS) + 0.5 + cases[k].shift, (double)row + 0.5},
                         cases[k].radius);
            assert_non_null(xg_problem_error(domain.problem));
            assert_non_null(strstr(xg_problem_error(domain.problem), cases[k].cause));
            xg_problem_free(domain.problem);
        }
}

static void a_narrow_gap_is_no_fault(void **state) {
    (void)state;
    const xg_region domain = plate();
    xg_disc_hole(domain, (double[]){0.5, 0.125}, 0.125 - 1e-5);
    xg_disc_hole(domain, (double[]){1, 1}, 0.1);
    xg_point(domain, (double[]){0.5, 0.25 - 5e-6});
    assert_null(xg_problem_error(domain.problem));
    assert_int_equal(domain.problem->domain->hole_count, HOLES + 2);
    xg_problem_free(domain.problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(many_edges), cmocka_unit_test(holes_one_by_one),
                                       cmocka_unit_test(a_bad_hole_fails_at_once),
                                       cmocka_unit_test(a_narrow_gap_is_no_fault)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
