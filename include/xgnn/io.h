/* Formulas as text, problem files, result files and pictures.
 *
 * Text is UTF-8, and numbers have a decimal point in every locale. A file is written whole or not at all: on failure
 * one that was there stays as it was. Except for pictures, the path "-" means the standard input or output. */
#ifndef XGNN_IO_H
#define XGNN_IO_H

#include "solver.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The cause of a failure, from a call that has no owner to keep it. Such calls accept NULL in its place. */
typedef struct {
    char text[512];
} xg_message;

/* The library's version, such as "1.2.3". */
XG_API const char *xg_version(void);

/* What a problem holds, for code that did not declare it */

typedef struct {
    const char *name;
    xg_expr value;
} xg_named;

/* 1, 2 or 3; 0 for NULL. */
XG_API size_t xg_problem_dimension(const xg_problem *problem);
/* The inside of the domain. */
XG_API xg_region xg_problem_domain(xg_problem *problem);
/* Unknown k or parameter k, in the order of declaration. Past the last, the name is NULL. */
XG_API xg_named xg_problem_unknown(xg_problem *problem, size_t k);
XG_API xg_named xg_problem_parameter(xg_problem *problem, size_t k);
/* Writes the low and the high end of a parameter's range, infinite if it has none. False if it is no parameter. */
XG_API bool xg_parameter_bounds(xg_expr parameter, double *bounds);

/* Formulas. They may use the problem's coordinates, unknowns and parameters, and `count` further names. An error sticks
 * to the problem, with its position and what was expected there. */

/* The expression that a text such as "sin(pi*x)*exp(y)" stands for. */
XG_API xg_expr xg_formula(xg_problem *problem, const char *text, size_t count, const xg_named *names);
/* xg_equation, from a text such as "-laplacian(u) + k*u = 1". */
XG_API xg_term xg_formula_equation(xg_region region, const char *text, size_t count, const xg_named *names);

/* Scripts: the text of a problem file, and the problem that it declares */

typedef struct xg_script xg_script;

/* From a file, or from its text. NULL on failure, with the line and the cause in `error`. */
XG_API xg_script *xg_script_read(const char *path, xg_message *error);
XG_API xg_script *xg_script_parse(const char *text, xg_message *error);
/* Frees the script and its problem. NULL is allowed. */
XG_API void xg_script_free(xg_script *script);
/* Gives another value to a name from `let`, or another start to a parameter, and declares the problem anew: all that
 * the three functions below gave before dies. On failure nothing changes. */
XG_API bool xg_script_set(xg_script *script, size_t count, const char *const *names, const double *values,
                          xg_message *error);
/* The problem, which belongs to the script. */
XG_API xg_problem *xg_script_problem(const xg_script *script);
/* The options that the script sets, with zero for the others. `size`, unless NULL, gets the library's size of them, for
 * xg_solve_sized. */
XG_API const xg_options *xg_script_options(const xg_script *script, size_t *size);
/* The names from `let` that have real values, for xg_formula. Writes their number to `count`. */
XG_API const xg_named *xg_script_names(const xg_script *script, size_t *count);
/* The path of table k, from 0, that it has read; NULL past the last. */
XG_API const char *xg_script_file(const xg_script *script, size_t k);

/* The root mean square of the Euclidean norm of f over the domain, to two or three digits; NaN on failure. Its rule is
 * fixed, on each patch if there are any, so it is quick also for an error, whose rounding would make
 * xg_solution_integral refine on and on. */
XG_API double xg_solution_rms(const xg_solution *solution, xg_expr f, xg_message *error);

/* Saved solutions */

/* Writes the domain, the fields and the record of the solve. Fields that hold a C function cannot be saved. */
XG_API bool xg_solution_save(const xg_solution *solution, const char *path, xg_message *error);
/* Reads a file of this or any earlier release. `*problem` becomes a new problem with the domain, unknowns and
 * parameters but no equations, on which to build expressions. The caller frees both; both are NULL on failure. */
XG_API xg_solution *xg_solution_load(const char *path, xg_problem **problem, xg_message *error);
/* Makes a solution, loaded or not, the initial guess of a problem with the same domain and unknowns. An error sticks to
 * the problem; as in saving, fields that hold a C function are one. Either may be freed first. */
XG_API void xg_start_from(xg_problem *problem, const xg_solution *solution);

/* Files for other programs */

/* A VTK unstructured grid, graded towards the corners. */
XG_API bool xg_write_vtu(const xg_solution *solution, size_t field_count, const xg_named *fields, const char *path,
                         xg_message *error);
/* CSV of the coordinates and the fields at points x, y, x, y, ... A point outside the domain is an error. */
XG_API bool xg_write_samples(const xg_solution *solution, size_t field_count, const xg_named *fields,
                             size_t point_count, const double *points, const char *path, xg_message *error);
/* CSV with a row for each stage. */
XG_API bool xg_write_history(const xg_solution *solution, const char *path, xg_message *error);
/* JSON of the stop reason, estimate, warnings, parameters, stages, and each corner's exponents and intensities. */
XG_API bool xg_write_report(const xg_solution *solution, const char *path, xg_message *error);
/* The points x, y, x, y, ... of a CSV file, which the caller passes to free(). NULL on failure. */
XG_API double *xg_read_points(const char *path, size_t dimension, size_t *count, xg_message *error);
/* The same for any columns of a table, row by row. Each has a name from the header, where "x", "y" and "z" also match
 * decorated names; or all have numbers, from "1". `taken`, unless NULL, says which columns were read, and opens with
 * "warning" if a line above them was not understood. */
XG_API double *xg_read_table(const char *path, size_t column_count, const char *const *names, size_t *row_count,
                             xg_message *taken, xg_message *error);

/* Pictures. Each xg_plot function but the last adds a panel to a figure, and xg_figure_save writes the panels out.
 * The first error sticks to the figure, and later calls do nothing; nor do calls on a NULL figure. One thread uses a
 * figure at a time. A title may be NULL. */

typedef struct xg_figure xg_figure;

typedef enum { XG_LINEAR_SCALE, XG_LOG_SCALE } xg_plot_scale;
typedef enum { XG_LINE, XG_MARKS, XG_LINE_AND_MARKS, XG_DASHES } xg_plot_stroke;

/* A figure whose files go into a folder, which is made if need be; for NULL, paths are taken as they are. NULL only if
 * memory runs out. In a build without cairo it starts with an error. */
XG_API xg_figure *xg_figure_new(const char *folder);
/* NULL is allowed. */
XG_API void xg_figure_free(xg_figure *figure);
/* The first error, or NULL. */
XG_API const char *xg_figure_error(const xg_figure *figure);
/* Writes the panels to a file named *.png or *.svg, and leaves the figure empty for the next. */
XG_API bool xg_figure_save(xg_figure *figure, const char *name);

/* An expression over the domain: a curve in 1D, colours in 2D, and in 3D the slice at the middle z. Its Euclidean norm
 * is shown if it is no scalar, or if the scale is logarithmic, as suits an error. */
XG_API void xg_plot_field(xg_figure *figure, const xg_solution *solution, xg_expr f, xg_plot_scale scale,
                          const char *title);
/* The size of left minus right in the equations inside the domain, and on a plane domain a second panel for those on
 * the boundary, against the length along it. */
XG_API void xg_plot_residual(xg_figure *figure, const xg_solution *solution);
/* Two panels of the patches, on an interval, in the plane or in the middle slice: their degree, and their share of the
 * squared residual. A solution without patches is drawn as one, and has the second panel alone. */
XG_API void xg_plot_patches(xg_figure *figure, const xg_solution *solution);
/* After the published method: a panel for each of the first twelve stages, with xg_solution_basis of f. */
XG_API void xg_plot_basis(xg_figure *figure, const xg_solution *solution, xg_basis_part part, xg_expr f);
/* The streamlines of a plane vector field, over its speed. */
XG_API void xg_plot_streamlines(xg_figure *figure, const xg_solution *solution, xg_expr velocity, const char *title);
/* The same, and then a panel for each zoom towards a corner: an eddy further in, or four times closer if there is
 * none. */
XG_API void xg_plot_eddies(xg_figure *figure, const xg_solution *solution, xg_expr velocity, xg_corner corner,
                           size_t zooms);
/* The estimate and eta against the stage, and one error for each stage unless `errors` is NULL. */
XG_API void xg_plot_history(xg_figure *figure, const xg_solution *solution, const double *errors);
/* The paths of a parameter, by its name, in solutions from many starts: against the step of learning, or in the complex
 * plane if `imag` names the imaginary part. */
XG_API void xg_plot_paths(xg_figure *figure, size_t count, xg_solution *const *solutions, const char *real,
                          const char *imag);
/* xg_corner_loss as the parameter `real` goes from low[0] to high[0], and `imag`, unless that is NULL, from low[1] to
 * high[1]. Other parameters keep their starts. */
XG_API void xg_plot_loss(xg_figure *figure, xg_corner corner, const char *real, const char *imag, const double *low,
                         const double *high);
/* Empty axes, which grow to hold their curves. */
XG_API void xg_plot_axes(xg_figure *figure, const char *title, const char *x_label, xg_plot_scale x_scale,
                         const char *y_label, xg_plot_scale y_scale);
/* Adds a curve to the last panel. It has gaps where a number is NaN, and no entry in the legend if `label` is NULL. */
XG_API void xg_plot_curve(xg_figure *figure, size_t count, const double *x, const double *y, xg_plot_stroke stroke,
                          const char *label);

#ifdef __cplusplus
}
#endif

#endif
