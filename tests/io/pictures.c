/* Pictures show the right thing: checked on their panels, and on the pixels of their files. */
#include "io/picture/figure.h"
#include "io/scratch.h"
#include "solver/solution/export.h"

#include <cairo.h>

static void save(xg_figure *figure, const char *name) {
    if (!xg_figure_save(figure, name))
        fail_msg("%s", xg_figure_error(figure));
}

/* The number of pixels that are far from grey. */
static double coloured_area(const char *path) {
    cairo_surface_t *image = cairo_image_surface_create_from_png(path);
    assert_int_equal(cairo_surface_status(image), CAIRO_STATUS_SUCCESS);
    const uint32_t *pixels = (const uint32_t *)cairo_image_surface_get_data(image);
    double area = 0;
    for (int k = 0; k < cairo_image_surface_get_height(image) * cairo_image_surface_get_stride(image) / 4; k++)
        area += abs((int)(pixels[k] >> 16 & 0xFF) - (int)(pixels[k] & 0xFF)) > 40;
    cairo_surface_destroy(image);
    return area;
}

/* The panel is 400 pixels square, and its bar adds a little. */
static void a_field_is_clipped_to_its_domain(void **state) {
    (void)state;
    const solved s = solve_text("disc (0, 0) radius 1; hole polygon (-0.5,-0.5) (0.5,-0.5) (0.5,0.5) (-0.5,0.5)\n"
                                "unknown u; inside: u = 1; max_stages 1; first_width 2");
    xg_figure *figure = xg_figure_new("made/here");
    xg_plot_field(figure, s.solution, xg_const(1), XG_LINEAR_SCALE, NULL);
    save(figure, "one.png");
    assert_near(coloured_area("made/here/one.png"), 40000 * (M_PI - 1) + 3000, 4500);
    xg_plot_field(figure, s.solution, formula(s.problem, "x"), XG_LINEAR_SCALE, NULL);
    assert_true(figure->panels[0].diverging);
    assert_near(figure->panels[0].bar.high, 1, 0.01);
    const xgi_polyline *levels = &figure->panels[0].traces[0].line;
    assert_true(levels->count > 100);
    for (size_t p = 0; p < levels->count; p++)
        assert_false(fabs(remainder(levels->points[p][0], 0.2)) > 1e-12);
    xg_figure_free(figure);
    free_solved(s);
}

static void streamlines_follow_the_stream_function(void **state) {
    (void)state;
    const solved s = solve_text(SADDLE);
    xg_figure *figure = xg_figure_new(NULL);
    xg_plot_streamlines(figure, s.solution, formula(s.problem, "curl(sin(pi*x)*sin(pi*y))"), NULL);
    const xgi_polyline *lines = &figure->panels[0].traces[0].line;
    size_t long_runs = 0;
    for (size_t first = 0, end = 0; first < lines->count; first = ++end) {
        double low = INFINITY, high = -INFINITY;
        for (; !isnan(lines->points[end][0]); end++) {
            const double psi = sin(M_PI * lines->points[end][0]) * sin(M_PI * lines->points[end][1]);
            low = fmin(low, psi);
            high = fmax(high, psi);
        }
        long_runs += end - first > 20;
        assert_true(end - first <= 3 || high - low < 1e-3);
    }
    assert_true(long_runs >= 8);
    xg_figure_free(figure);
    free_solved(s);
}

/* The flow of r^3 cos(2 log r) sin(2 theta) has an eddy each time that r shrinks by exp(pi / 2). */
static void each_zoom_goes_one_eddy_further(void **state) {
    (void)state;
    const solved s = solve_text(SADDLE);
    xg_figure *figure = xg_figure_new(NULL);
    xg_plot_eddies(figure, s.solution, formula(s.problem, "curl(radius(0)^3*cos(2*log(radius(0)))*sin(2*angle(0)))"),
                   xg_vertex(xg_problem_domain(s.problem), 0), 2);
    assert_int_equal(figure->panel_count, 3);
    assert_near(figure->panels[1].axes[0].high / figure->panels[2].axes[0].high, exp(M_PI / 2), 0.3);
    save(figure, "eddies.png");
    xg_figure_free(figure);
    free_solved(s);
}

static void charts_hold_the_record_and_names_stay_text(void **state) {
    (void)state;
    const solved s =
        solve_text(LSHAPE "parameter m = 0.4; enrich u at (0,0): radius(0)^m*sin(m*angle(0)); max_stages 1");
    xg_figure *figure = xg_figure_new(NULL);
    xg_plot_history(figure, s.solution, AT(1e-3));
    xg_plot_paths(figure, 1, &s.solution, "m", NULL);
    xg_plot_loss(figure, xg_vertex(xg_problem_domain(s.problem), 0), "m", NULL, AT(0.1), AT(0.9));
    xg_plot_residual(figure, s.solution);
    xg_plot_axes(figure, "<script>&\"\xFF\n", "=<x>", XG_LOG_SCALE, "]]><!--", XG_LINEAR_SCALE);
    xg_plot_curve(figure, 4, AT(0, 1, NAN, INFINITY), AT(1e308, -1e308, 0, 0), XG_LINE_AND_MARKS, "</svg>");
    assert_int_equal(figure->panel_count, 6);
    assert_near(figure->panels[0].traces[0].line.points[0][1], log10(xg_solution_estimate(s.solution)), 0);
    const xgi_polyline *path = &figure->panels[1].traces[0].line, *loss = &figure->panels[2].traces[0].line;
    assert_near(path->points[0][1], 0.4, 0);
    assert_near(path->points[path->count - 1][1], 2.0 / 3, 1e-10);
    size_t least = 0;
    for (size_t p = 0; p < loss->count; p++)
        least = loss->points[p][1] < loss->points[least][1] ? p : least;
    assert_near(loss->points[least][0], 2.0 / 3, 2e-3);
    save(figure, "charts.SVG");
    const char *svg = contents("charts.SVG");
    assert_string_equal(strstr(svg, "</svg>"), "</svg>\n");
    assert_true(!strstr(svg, "script") && !strstr(svg, "<x>") && !strstr(svg, "]]>"));
    xg_figure_free(figure);
    free_solved(s);
}

/* The sides of the patches enclose the domain's area, and the colours are their degrees and shares. */
static void patches_tile_the_picture(void **state) {
    (void)state;
    static const char *const texts[] = {LSHAPE "max_stages 2", "box (0,0,0) to (1,3,1); unknown u; inside: u = x*y*z"};
    for (size_t t = 0; t < 2; t++) {
        const solved s = solve_text(texts[t]);
        const xgi_pieces *pieces = xgi_solution_pieces(s.solution);
        xg_figure *figure = xg_figure_new(NULL);
        xg_plot_patches(figure, s.solution);
        assert_int_equal(figure->panel_count, 2);
        const xgi_polyline *sides = &figure->panels[0].traces[0].line;
        double area = 0;
        for (size_t p = 0; p < sides->count; p += 6) {
            double(*z)[2] = sides->points + p;
            area += fabs((z[2][0] - z[0][0]) * (z[3][1] - z[1][1]) - (z[2][1] - z[0][1]) * (z[3][0] - z[1][0])) / 2;
        }
        assert_near(area, 3, 1e-12);
        const xgi_raster *degrees = &figure->panels[0].raster;
        const size_t last = degrees->columns * degrees->rows - 1;
        xgi_place place;
        assert_true(xgi_locate(s.problem->domain, AT(0.999, t == 0 ? 0.999 : 2.999, 0.5), &place));
        const size_t patch = xgi_partition_find(&pieces->partition, place.tile, place.anchor, place.offset);
        assert_near(degrees->values[last], (double)pieces->functions[patch].basis.degree, 0);
        assert_true(figure->panels[1].bar.high <= 0 &&
                    figure->panels[1].bar.high >= -log10((double)pieces->count) - 1e-9);
        save(figure, "patches.png");
        xg_figure_free(figure);
        free_solved(s);
    }
}

static void an_interval_and_a_single_patch_are_drawn(void **state) {
    (void)state;
    const solved line = solve_text("interval 1 to 3; unknown u; inside: u = sin(40*x)"), whole = solve_text(SADDLE);
    xg_figure *figure = xg_figure_new(NULL);
    xg_plot_patches(figure, line.solution);
    xg_plot_patches(figure, whole.solution);
    assert_int_equal(figure->panel_count, 3);
    const xgi_polyline *steps = &figure->panels[1].traces[0].line;
    double length = 0, shares = 0;
    for (size_t p = 0; p < steps->count; p += 3) {
        length += steps->points[p + 1][0] - steps->points[p][0];
        shares += pow(10, steps->points[p][1]);
    }
    assert_near(length, 2, 1e-12);
    assert_near(shares, 1, 1e-12);
    save(figure, "patches.svg");
    xg_figure_free(figure);
    free_solved(whole);
    free_solved(line);
}

static void each_basis_function_gets_a_panel(void **state) {
    (void)state;
    const solved s =
        solve_text(LSHAPE "method adam; epochs 2; first_width 3; box_points 16; edge_points 8; max_stages 2");
    xg_figure *figure = xg_figure_new(NULL);
    xg_plot_basis(figure, s.solution, XG_WHOLE, formula(s.problem, "u"));
    assert_int_equal(figure->panel_count, 2);
    const xgi_raster *raster = &figure->panels[1].raster;
    const double last = 1 - 1 / (double)raster->columns;
    assert_near(raster->values[raster->columns * raster->rows - 1],
                xg_solution_value(s.solution, xg_solution_basis(s.solution, 1, XG_WHOLE, formula(s.problem, "u")),
                                  AT(last, last)),
                1e-10);
    xg_figure_free(figure);
    free_solved(s);
}

/* CIE lightness, which is another measure than the one that the map is built on. */
static double lightness(xgi_colour colour) {
    const double luminance =
        0.2126 * pow(colour.red, 2.2) + 0.7152 * pow(colour.green, 2.2) + 0.0722 * pow(colour.blue, 2.2);
    return 116 * cbrt(luminance) - 16;
}

static void colours_brighten_evenly(void **state) {
    (void)state;
    const double mean = (lightness(xgi_map_colour(1, false)) - lightness(xgi_map_colour(0, false))) / 16;
    for (int k = 0; k < 16; k++)
        assert_near(lightness(xgi_map_colour((k + 1) / 16.0, false)) - lightness(xgi_map_colour(k / 16.0, false)), mean,
                    0.25 * mean);
}

static void ticks_tell_values_apart(void **state) {
    (void)state;
    assert_string_equal(xgi_choose_ticks(&(xgi_axis){.low = 1e6, .high = 1e6 + 1}, 5).labels[1], "1000000.2");
    const xgi_ticks small = xgi_choose_ticks(&(xgi_axis){.low = -2e-7, .high = 2e-7}, 4);
    assert_string_equal(small.labels[0], "−2");
    assert_string_equal(small.factor, "×10⁻⁷");
    assert_string_equal(xgi_choose_ticks(&(xgi_axis){.low = -12.5, .high = 0, .logarithmic = true}, 7).labels[0],
                        "10⁻¹²");
}

static void assert_fails(xg_figure *figure, const char *name, const char *words) {
    assert_false(xg_figure_save(figure, name));
    assert_mentions(xg_figure_error(figure), words);
    assert_int_not_equal(access(name, F_OK), 0);
    xg_figure_free(figure);
}

static void errors_stick(void **state) {
    (void)state;
    const solved s = solve_text(SADDLE);
    xg_figure *figure = xg_figure_new(NULL);
    assert_fails(figure, "a.png", "nothing has been plotted");
    xg_plot_history(figure = xg_figure_new(NULL), s.solution, NULL);
    assert_fails(figure, "a.jpg", ".png or .svg");
    xg_plot_streamlines(figure = xg_figure_new(NULL), s.solution, xg_const(1), NULL);
    assert_fails(figure, "a.png", "xg_plot_streamlines: streamlines need a vector");
    xg_plot_field(figure = xg_figure_new(NULL), NULL, xg_const(1), XG_LOG_SCALE, NULL);
    assert_fails(figure, "a.png", "the solution is NULL");
    xg_plot_paths(figure = xg_figure_new(NULL), 1, &s.solution, "mu", NULL);
    assert_fails(figure, "a.png", "no parameter named \"mu\"");
    xg_plot_history(NULL, s.solution, NULL);
    assert_fails(NULL, "a.png", "NULL");
    free_solved(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_field_is_clipped_to_its_domain),
                                       cmocka_unit_test(streamlines_follow_the_stream_function),
                                       cmocka_unit_test(each_zoom_goes_one_eddy_further),
                                       cmocka_unit_test(charts_hold_the_record_and_names_stay_text),
                                       cmocka_unit_test(patches_tile_the_picture),
                                       cmocka_unit_test(an_interval_and_a_single_patch_are_drawn),
                                       cmocka_unit_test(each_basis_function_gets_a_panel),
                                       cmocka_unit_test(colours_brighten_evenly),
                                       cmocka_unit_test(ticks_tell_values_apart),
                                       cmocka_unit_test(errors_stick)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
