/* Without cairo, a figure says what is missing. */
#include "io/scratch.h"

static void a_figure_starts_with_an_error(void **state) {
    (void)state;
    xg_figure *figure = xg_figure_new(NULL);
    xg_plot_axes(figure, NULL, "x", XG_LINEAR_SCALE, "y", XG_LINEAR_SCALE);
    assert_false(xg_figure_save(figure, "axes.png"));
    assert_mentions(xg_figure_error(figure), "install cairo");
    xg_figure_free(figure);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_figure_starts_with_an_error)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
