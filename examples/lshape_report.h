/* What the two L-shape examples print and draw. */
#ifndef XGNN_EXAMPLES_LSHAPE_REPORT_H
#define XGNN_EXAMPLES_LSHAPE_REPORT_H

#include "pictures.h"

#include <math.h>

static inline int print_stage(const xg_stage *stage, void *context) {
    (void)context;
    printf("stage %zu: width %3zu, %3zu columns, eta %.1e, estimate %.1e, %.3f s\n", stage->index, stage->width,
           stage->columns, stage->eta, stage->estimate, stage->seconds);
    return 0;
}

/* Prints u at five points, beside values found by rational approximation to 1e-11. Returns the sum of the errors. */
static inline double print_against_reference(const xg_solution *solution, xg_expr u) {
    const double reference[][3] = {{0.5, 0.5, 0.13105296203056},
                                   {0.1, 0.1, 0.09806646991816},
                                   {0.01, 0.01, 0.02334596305367},
                                   {-0.5, 0.5, 0.10236215765604},
                                   {0.9, 0.9, 0.01550867058168}};
    double errors = 0;
    for (size_t k = 0; k < 5; k++) {
        const double value = xg_solution_value(solution, u, reference[k]), error = fabs(value - reference[k][2]);
        printf("u(%g, %g) = %.14f, error %.1e\n", reference[k][0], reference[k][1], value, error);
        errors += error;
    }
    return errors;
}

/* Frees the figure. */
static inline void draw(xg_figure *figure, const char *title, const xg_solution *solution, xg_expr u) {
    xg_plot_field(figure, solution, u, XG_LINEAR_SCALE, "u");
    xg_plot_residual(figure, solution);
    xg_plot_history(figure, solution, NULL);
    save_picture(figure, title);
    xg_figure_free(figure);
}

#endif
