/* Covers, rules and adaptive splitting, against exact integrals. */
#include "pde/geometry/shapes.h"

typedef struct integrand {
    double (*value)(const struct integrand *f, const xgi_place *place);
    const double *centre;
    double parameter;
} integrand;

static double radial_power(const integrand *f, const xgi_place *place) {
    return pow(cabs(seen_from(place, f->centre)), f->parameter);
}

/* The normal part of a field whose divergence is radial_power. */
static double radial_flux(const integrand *f, const xgi_place *place) {
    return radial_power(f, place) * creal(seen_from(place, f->centre) * conj(normal_at(place))) / (f->parameter + 2);
}

static double peak(const integrand *f, const xgi_place *place) {
    const double r = cabs(seen_from(place, f->centre)) / f->parameter;
    return exp(-r * r) / (M_PI * f->parameter * f->parameter);
}

/* A steep front on the circle of radius 0.3. Its integral is pi (0.3^2 + (pi width)^2 / 12). */
static double front(const integrand *f, const xgi_place *place) {
    return (1 - tanh((cabs(seen_from(place, f->centre)) - 0.3) / f->parameter)) / 2;
}

static double sum_over(const xgi_rule *rule, const integrand *f) {
    long double sum = 0;
    for (size_t k = 0; k < rule->count; k++)
        sum += rule->weights[k] * f->value(f, &rule->places[k]);
    return (double)sum;
}

static double on_cell(const xgi_domain *domain, xgi_cell cell, size_t order, const integrand *f) {
    xgi_arena arena = {.error = &(xgi_error){0}};
    xgi_rule rule;
    assert_true(xgi_rule_new(&arena, domain, &(xgi_mesh){1, &cell}, order, 0, &rule));
    const double sum = sum_over(&rule, f);
    xgi_arena_clear(&arena);
    return sum;
}

static double refine(const xgi_domain *domain, xgi_cell cell, const integrand *f, double tolerance, size_t *cells) {
    const double fine = on_cell(domain, cell, 14, f);
    ++*cells;
    if (fabs(fine - on_cell(domain, cell, 11, f)) <= tolerance)
        return fine;
    xgi_cell children[8];
    const size_t count = xgi_cell_split(domain, &cell, children);
    assert_in_range(count, 2, 8);
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += refine(domain, children[k], f, tolerance, cells);
    return sum;
}

static double adaptive(const xgi_domain *domain, size_t part, const integrand *f, double tolerance, size_t *cells) {
    xgi_arena arena = {.error = &(xgi_error){0}};
    xgi_mesh mesh;
    assert_true(xgi_mesh_cover(&arena, domain, part, domain->diameter, NULL, &mesh));
    double sum = 0;
    for (size_t k = 0; k < mesh.count; k++)
        sum += refine(domain, mesh.cells[k], f, tolerance, cells);
    xgi_arena_clear(&arena);
    return sum;
}

static void splitting_finds_a_singularity_at_any_vertex(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    for (size_t k = 0; k < GALLERY_SIZE; k++) {
        const shape s = gallery_variant(k, k % VARIANTS);
        const xgi_domain *domain = build_shape(&arena, &s);
        for (size_t v = 0; v < domain->vertex_count; v += 1 + domain->vertex_count / 12) {
            const integrand f = {radial_power, domain->vertices[v].at, -2.0 / 3},
                            g = {radial_flux, f.centre, f.parameter};
            const double scale = domain->measure * pow(domain->diameter, f.parameter);
            size_t cells = 0, boundary_cells = 0;
            double flux = 0;
            for (size_t edge = 0; edge < domain->edge_count; edge++)
                flux += adaptive(domain, edge, &g, 1e-14 * scale, &boundary_cells);
            assert_near(adaptive(domain, XGI_INSIDE, &f, 1e-13 * scale, &cells), flux, 1e-12 * flux);
            assert_below((double)(cells - domain->tile_count), 1000);
        }
        xgi_arena_clear(&arena);
    }
}

static void splitting_finds_a_peak_and_a_front(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    for (size_t k = 0; k < 2; k++) {
        const shape s = gallery(k == 0 ? L_SHAPE : DISC);
        const integrand f = {peak, (const double[]){-0.4, 0.3}, 0.03};
        size_t cells = 0;
        assert_near(adaptive(build_shape(&arena, &s), XGI_INSIDE, &f, 1e-14, &cells), 1, 1e-13);
        assert_below((double)cells, 400);
        const integrand g = {front, f.centre, 0.005};
        assert_near(adaptive(build_shape(&arena, &s), XGI_INSIDE, &g, 1e-14, &cells),
                    M_PI * (0.09 + pow(M_PI * g.parameter, 2) / 12), 1e-13);
        assert_below((double)cells, 3000);
    }
    xgi_arena_clear(&arena);
}

/* These integrals need radii far below the rounding of the coordinates. */
static void grading_reaches_tiny_radii_far_from_the_origin(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    shape s = {"sector", 1, {3}, {0, 1, -I}, {0, 1.5 * M_PI, 0}, 0};
    transform(&s, 1, 1e6 + 1e6 * I);
    const xgi_domain *domain = build_shape(&arena, &s);
    const unsigned layers[] = {160, 160, 160};
    const xgi_rule inside = rule_on(&arena, domain, XGI_INSIDE, (const unsigned[]){160, 0, 0}, 18);
    assert_near(sum_over(&inside, &(integrand){radial_power, domain->vertices[0].at, -1.75}), 6 * M_PI, 1e-13);
    for (size_t edge = 0; edge < 3; edge += 2)
        for (size_t end = 0; end < 2; end++) {
            const xgi_rule rule = rule_on(&arena, domain, edge, layers, 18);
            const integrand f = {radial_power, domain->vertices[(edge + end) % 3].at, -0.75};
            assert_near(sum_over(&rule, &f), 4, 1e-13);
        }
    xgi_arena_clear(&arena);
}

/* On a circle of curvature k through the anchor, offset . normal = k |offset|^2 / 2. */
static void boundary_offsets_follow_their_edges(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    const shape s = gallery_variant(HALF_DISC, 5);
    const xgi_domain *domain = build_shape(&arena, &s);
    for (size_t edge = 0; edge < 2; edge++) {
        const xgi_rule rule = rule_on(&arena, domain, edge, (const unsigned[]){100, 100}, 3);
        double least = 1;
        for (const xgi_place *place = rule.places; place < rule.places + rule.count; place++) {
            const double r = cabs(vector(place->offset));
            assert_near(creal(vector(place->offset) * conj(normal_at(place))), place->curvature * r * r / 2, 1e-15 * r);
            assert_near(cabs(normal_at(place)), 1, 1e-15);
            least = fmin(least, r);
        }
        assert_true(least > 0 && least < 1e-60);
    }
    xgi_arena_clear(&arena);
}

static void splitting_comes_to_an_end(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    const shape s = gallery(L_SHAPE);
    const xgi_domain *domain = build_shape(&arena, &s);
    for (size_t k = 0; k < 4; k++) {
        xgi_mesh mesh;
        assert_true(xgi_mesh_cover(&arena, domain, k < 2 ? XGI_INSIDE : 0, 9, NULL, &mesh));
        xgi_cell cell = mesh.cells[0], children[8];
        for (size_t level = 0, count; (count = xgi_cell_split(domain, &cell, children)) > 0; level++) {
            assert_below((double)level, 200);
            cell = children[k % 2 ? count - 1 : 0];
        }
        assert_true(xgi_cell_size(domain, &cell) > 0);
        assert_below(xgi_cell_size(domain, &cell), k % 2 ? 1e-13 : 1e-90);
    }
    xgi_arena_clear(&arena);
}

static void cells_are_few_and_points_follow_the_area(void **state) {
    (void)state;
    xgi_arena arena = {.error = &(xgi_error){0}};
    xgi_mesh mesh;
    xgi_rule rule;
    for (size_t k = 0; k < GALLERY_SIZE; k++) {
        const shape s = gallery(k);
        const xgi_domain *domain = build_shape(&arena, &s);
        const double size = sqrt(domain->measure) / 5;
        assert_true(xgi_mesh_cover(&arena, domain, XGI_INSIDE, size, NULL, &mesh));
        for (size_t i = 0; i < mesh.count; i++)
            assert_below(xgi_cell_size(domain, &mesh.cells[i]), 1.6 * size);
        assert_true(xgi_rule_new(&arena, domain, &mesh, 2, 20 / size, &rule));
        assert_in_range(rule.count, 10000, 25000);
        assert_near(sum_over(&rule, &(integrand){radial_power, domain->low, 0}), s.area, 1e-6 * s.area);
        xgi_arena_clear(&arena);
    }
    const shape s = gallery(L_SHAPE);
    const xgi_domain *domain = build_shape(&arena, &s);
    assert_int_equal(rule_on(&arena, domain, XGI_INSIDE, NULL, 5).count, 2 * 25);
    assert_below((double)rule_on(&arena, domain, XGI_INSIDE, (const unsigned[]){3, 3, 3, 3, 3, 3}, 1).count, 42);
    xgi_arena_clear(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(splitting_finds_a_singularity_at_any_vertex),
                                       cmocka_unit_test(splitting_finds_a_peak_and_a_front),
                                       cmocka_unit_test(grading_reaches_tiny_radii_far_from_the_origin),
                                       cmocka_unit_test(boundary_offsets_follow_their_edges),
                                       cmocka_unit_test(splitting_comes_to_an_end),
                                       cmocka_unit_test(cells_are_few_and_points_follow_the_area)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
