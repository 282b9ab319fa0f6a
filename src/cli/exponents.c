/* xgnn exponents */
#include "command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_EXPONENTS = 50, MOST_ANGLES = 10000 };

static bool check_choice(const arguments *given) {
    if (!given->operator_name == !given->file)
        return complain("expected either --operator or a problem file; see --help");
    if (given->file && (given->edges || given->poisson))
        return complain("--edges and --poisson go with --operator; a problem file has its own conditions");
    if (given->operator_name && (given->corner || given->set.count > 0))
        return complain("--corner and --set go with a problem file");
    if (given->operator_name && !given->angle)
        return complain("--operator needs --angle DEGREES");
    return !given->plot || (given->angle && strchr(given->angle, ':')) || complain("--plot needs --angle FROM:TO:STEP");
}

/* The vertex of --corner, or else vertex k. */
static bool choose_corner(const arguments *given, xg_problem *problem, size_t k, xg_corner *corner) {
    double point[2];
    if (given->corner && !read_numbers("corner", given->corner, ',', 2, point))
        return false;
    *corner =
        given->corner ? xg_corner_at(xg_problem_domain(problem), point) : xg_vertex(xg_problem_domain(problem), k);
    return !xg_problem_error(problem) || complain("%s", xg_problem_error(problem));
}

static bool print_corner(xg_corner corner, size_t count, bool with_position) {
    double real[MOST_EXPONENTS], imag[MOST_EXPONENTS];
    const double degrees = xg_corner_opening(corner) * 180 / M_PI;
    const size_t found = xg_corner_exponents(corner, count, real, imag);
    if (found == 0)
        return false;
    if (with_position)
        printf("# at %s, opening %.10g degrees\n", describe_position(corner).text, degrees);
    else
        printf("# opening %.10g degrees\n", degrees);
    for (size_t k = 0; k < found; k++) {
        print_complex(stdout, true, real[k], imag[k]);
        putchar('\n');
    }
    return true;
}

static bool print_corners(const arguments *given, xg_script *script, size_t count) {
    const size_t total = xg_corner_count(xg_problem_domain(xg_script_problem(script)));
    bool all_found = total > 0 || complain("only a plane domain has corners");
    for (size_t k = 0; k < (total > 0 && (given->angle || given->corner) ? 1 : total); k++) {
        xg_problem *problem = xg_script_problem(script);
        xg_corner corner;
        if (!choose_corner(given, problem, k, &corner))
            return false;
        if (print_corner(corner, count, given->file != NULL))
            continue;
        all_found = complain("%s", xg_problem_error(problem) ? xg_problem_error(problem) : "no exponents were found");
        if (!declare_again(script))
            return false;
    }
    return all_found;
}

/* From, to and step. */
static bool read_angles(const char *text, double *range) {
    const bool single = !strchr(text, ':');
    if (!read_numbers("angle", text, ':', single ? 1 : 3, range))
        return false;
    if (single) {
        range[1] = range[0];
        range[2] = 1;
    }
    if (!(range[0] > 0 && range[0] <= range[1] && range[1] <= 360))
        return complain("--angle: expected degrees above 0 and up to 360, the lower first, but found '%s'", text);
    return (range[2] > 0 && (range[1] - range[0]) / range[2] < MOST_ANGLES) ||
           complain("--angle: the step must be positive, and make at most %d angles", MOST_ANGLES);
}

static bool fill_spectra(const arguments *given, xg_script *script, const double *range, spectra *table) {
    for (size_t row = 0; row < table->angle_count; row++) {
        double *real = table->real + row * table->count, *imag = table->imag + row * table->count;
        table->degrees[row] = fmin(range[1], range[0] + (double)row * range[2]);
        xg_corner corner;
        if (!set_value(script, "omega", table->degrees[row] * M_PI / 180) ||
            !choose_corner(given, xg_script_problem(script), 0, &corner))
            return false;
        for (size_t k = xg_corner_exponents(corner, table->count, real, imag); k < table->count; k++)
            real[k] = imag[k] = NAN;
        if (xg_problem_error(xg_script_problem(script)))
            return complain("at %g degrees: %s", table->degrees[row], xg_problem_error(xg_script_problem(script)));
    }
    return true;
}

static int tabulate(const arguments *given, xg_script *script, const double *range, size_t shown, const char *title) {
    const size_t count = given->plot ? (size_t)fmin(MOST_EXPONENTS, 3 * (double)shown) : shown;
    const size_t angles = (size_t)((range[1] - range[0]) / range[2] + 1e-9) + 1;
    double *numbers = calloc(angles * (1 + 2 * count), sizeof *numbers);
    if (!numbers) {
        complain("out of memory");
        return BAD_INPUT;
    }
    spectra table = {angles, count, numbers, numbers + angles, numbers + angles * (1 + count)};
    int code = BAD_INPUT;
    if (fill_spectra(given, script, range, &table)) {
        print_spectra(&table, shown);
        code = given->plot ? plot_spectra(&table, title, given->plot) : SUCCESS;
    }
    free(numbers);
    return code;
}

int run_exponents(const arguments *given) {
    size_t count = 4;
    double range[3] = {0};
    if (!check_choice(given) || !read_whole("count", given->count, 1, MOST_EXPONENTS, &count) ||
        (given->angle && !read_angles(given->angle, range)))
        return BAD_INPUT;
    const int refusal = check_files(given, NULL, NULL);
    if (refusal != SUCCESS)
        return refusal;
    char description[512];
    xg_script *script = given->file ? open_script(given) : wedge_script(given, description, sizeof description);
    int code = BAD_INPUT;
    if (script && (!given->angle || set_value(script, "omega", range[0] * M_PI / 180))) {
        const char *unknown = xg_problem_unknown(xg_script_problem(script), 0).name;
        if (given->file)
            snprintf(description, sizeof description, "%.300s\n# exponents of the first unknown, %.60s ~ r^exponent",
                     given->file, unknown);
        printf("# %s\n", description);
        description[strcspn(description, "\n")] = '\0';
        if (given->angle && strchr(given->angle, ':'))
            code = tabulate(given, script, range, count, description);
        else
            code = print_corners(given, script, count) ? SUCCESS : BAD_INPUT;
    }
    xg_script_free(script);
    return code;
}
