/* The xgnn command. Data go to the standard output, and progress and errors to the standard error. */
#ifndef XGNN_CLI_COMMAND_H
#define XGNN_CLI_COMMAND_H

#include <xgnn/xgnn.h>

/* Exit codes */
enum { SUCCESS, CANNOT_WRITE, BAD_INPUT, NOT_CONVERGED, INTERRUPTED = 130 };

/* The subcommands, as bits */
enum { SOLVE = 1, EXPONENTS = 2, LEARN = 4, EVAL = 8 };

/* The values of one option, in the order given. */
typedef struct {
    size_t count;
    const char **values;
} value_list;

/* An option that was not given is NULL; a switch that was is its own name. */
typedef struct {
    const char *file;
    const char *tolerance, *seed, *max_stages, *time_limit, *threads, *resume;
    const char *points, *columns, *csv, *vtu, *json, *history, *save, *out, *svg, *zoom, *zooms, *plot;
    const char *operator_name, *angle, *edges, *poisson, *count, *corner, *starts;
    const char *quiet, *trace, *help;
    value_list at, field, integral, set, range;
} arguments;

/* arguments.c. Those that return false have said why. */

/* Prints "xgnn: ..." to the standard error, and returns false. */
bool complain(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Reads the words after the subcommand. free_arguments follows in any case. */
bool read_arguments(int subcommand, int count, char **words, arguments *given);
void free_arguments(arguments *given);
/* Lists a subcommand's options. */
void print_options(int subcommand);
/* Exactly `count` finite numbers, with the separator between them. */
bool read_numbers(const char *option, const char *text, char separator, size_t count, double *numbers);
/* Leaves the value as it is if the text is NULL. */
bool read_whole(const char *option, const char *text, size_t least, size_t most, size_t *value);

/* help.c: the help of a subcommand, or of all for 0 */
void print_help(int subcommand);

/* run.c */

/* The problem file, with the values of --set; NULL on failure. */
xg_script *open_script(const arguments *given);
/* Gives one name of the script a value. */
bool set_value(xg_script *script, const char *name, double value);
/* Clears the error of the script's problem, by declaring it anew. */
bool declare_again(xg_script *script);
/* The script's options, and over them those of the command line. */
bool read_options(const arguments *given, const xg_script *script, xg_options *options);
/* From now on, Ctrl-C sets a flag; a second one ends the program. */
void catch_interrupt(void);
bool was_interrupted(void);
/* Prints "a", "a + bi" or "a - bi", to 12 decimals if `fixed` and else to 9 digits; returns the length. */
int print_complex(FILE *stream, bool fixed, double real, double imag);
/* "(x, y)", without the rounding of a cosine that should be 0. */
typedef struct {
    char text[64];
} position_text;
position_text describe_position(xg_corner corner);
/* Writes the figure and frees it; returns the exit code. */
int save_figure(xg_figure *figure, const char *path);

/* outputs.c: what solve and eval have in common */

typedef struct {
    xg_problem *problem;
    size_t field_count, point_count;
    xg_named *fields; /* those of --field, or else the unknowns */
    xg_expr *integrands;
    double *points;
    xg_corner zoom_corner;
    size_t zooms;
} requests;

/* Reads the fields and points that the arguments ask for. free_requests follows in any case. */
bool read_requests(const arguments *given, xg_problem *problem, size_t name_count, const xg_named *names,
                   requests *wanted);
void free_requests(requests *wanted);
/* The first field that is a plane vector, or NULL. */
const xg_named *find_flow(const requests *wanted);
/* How the solve went, and the parameters. */
void print_outcome(FILE *stream, const xg_solution *solution, xg_problem *problem);
/* Writes the files, integrals and values; returns the exit code. */
int write_outputs(const arguments *given, const requests *wanted, const xg_solution *solution);

/* files.c */

/* Makes the folder of --out, which needs `wanted`, and refuses outputs that would fail or destroy something. Returns
 * the exit code. The script may be NULL. */
int check_files(const arguments *given, const xg_script *script, const requests *wanted);
/* The standard output, unless a file goes there. */
FILE *summary_stream(const arguments *given);
/* If there are files to write, a closed pipe ends the program only at end_if_pipe_closed. */
void defer_closed_pipes(const arguments *given);
void end_if_pipe_closed(void);
/* Whether such a pipe is the cause of the error, which then needs no message. */
bool is_deferred(const xg_message *error);

/* pictures.c */

/* The pictures of the fields come after these. */
enum { STREAMLINES, EDDIES, PATCHES, HISTORY, RESIDUAL, BASIS, ERROR };

/* Of picture k, such as "field-u.png"; empty past the last. */
typedef struct {
    char text[64];
} picture_name;
picture_name name_picture(const arguments *given, const requests *wanted, size_t k);
/* Writes the panels that have been plotted as picture k. */
void save_picture(xg_figure *figure, const arguments *given, const requests *wanted, size_t k);
/* The pictures of the fields and the history, in a figure for more; NULL without --out. */
xg_figure *draw_pictures(const arguments *given, const requests *wanted, const xg_solution *solution,
                         const double *errors);
/* Frees that figure, and returns the exit code. */
int finish_pictures(const arguments *given, xg_figure *figure);

/* operators.c */

/* A wedge whose opening is `omega`, at vertex 0, with the operator and conditions asked for; NULL on failure. Writes
 * what its exponents are of. */
xg_script *wedge_script(const arguments *given, char *description, size_t size);

/* spectra.c */

/* The first exponents at each of several openings: row by row, with NaN where there is none. */
typedef struct {
    size_t angle_count, count;
    double *degrees, *real, *imag;
} spectra;

/* The first `count` at each opening. */
void print_spectra(const spectra *table, size_t count);
int plot_spectra(const spectra *table, const char *title, const char *path);

/* The subcommands, which return the exit code */
int run_solve(const arguments *given);
int run_exponents(const arguments *given);
int run_learn(const arguments *given);
int run_eval(const arguments *given);

#endif
