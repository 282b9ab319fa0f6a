/* What the subcommands share before and during a solve. */
#include "command.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A signal's handler can reach nothing but a global. */
static atomic_bool interrupted;

static void note_interrupt(int number) {
    static const char notice[] = "\nxgnn: stopping; Ctrl-C again to quit at once\n";
    const int saved = errno;
    (void)number;
    interrupted = true;
    if (write(STDERR_FILENO, notice, sizeof notice - 1) < 0)
        errno = saved;
}

void catch_interrupt(void) {
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
}

bool was_interrupted(void) {
    return interrupted;
}

bool set_value(xg_script *script, const char *name, double value) {
    xg_message error;
    return xg_script_set(script, 1, &name, &value, &error) || complain("%s", error.text);
}

bool declare_again(xg_script *script) {
    xg_message error;
    return xg_script_set(script, 0, NULL, NULL, &error) || complain("%s", error.text);
}

static bool apply_setting(xg_script *script, const char *setting) {
    const char *sign = strchr(setting, '=');
    double value;
    if (!sign)
        return complain("--set: expected NAME=VALUE, but found '%s'", setting);
    char *name = strndup(setting, (size_t)(sign - setting));
    const bool done = read_numbers("set", sign + 1, ',', 1, &value) && set_value(script, name, value);
    free(name);
    return done;
}

xg_script *open_script(const arguments *given) {
    xg_message error = {"expected a problem file; see --help"};
    xg_script *script = given->file ? xg_script_read(given->file, &error) : NULL;
    bool sound = script || complain("%s", error.text);
    for (size_t k = 0; sound && k < given->set.count; k++)
        sound = apply_setting(script, given->set.values[k]);
    if (!sound)
        xg_script_free(script);
    return sound ? script : NULL;
}

static bool read_positive(const char *option, const char *text, double *value) {
    return !text || (read_numbers(option, text, ',', 1, value) &&
                     (*value > 0 || complain("--%s: expected a positive number, but found '%s'", option, text)));
}

bool read_options(const arguments *given, const xg_script *script, xg_options *options) {
    *options = *xg_script_options(script, NULL);
    size_t seed = 0;
    const bool sound = read_positive("tolerance", given->tolerance, &options->tolerance) &&
                       read_positive("time-limit", given->time_limit, &options->time_limit) &&
                       read_whole("seed", given->seed, 0, UINT32_MAX, &seed) &&
                       read_whole("max-stages", given->max_stages, 1, 10000, &options->max_stages) &&
                       read_whole("threads", given->threads, 1, 1024, &options->threads);
    options->seed = given->seed ? seed : options->seed;
    return sound;
}

int print_complex(FILE *stream, bool fixed, double real, double imag) {
    int length = fprintf(stream, fixed ? "%.12f" : "%.9g", real);
    if (imag != 0)
        length += fprintf(stream, fixed ? " %c %.12fi" : " %c %.9gi", imag < 0 ? '-' : '+', fabs(imag));
    return length;
}

position_text describe_position(xg_corner corner) {
    double at[2];
    xg_corner_position(corner, at);
    const double rounding = 1e-15 * hypot(at[0], at[1]);
    position_text place;
    snprintf(place.text, sizeof place.text, "(%.8g, %.8g)", fabs(at[0]) > rounding ? at[0] : 0,
             fabs(at[1]) > rounding ? at[1] : 0);
    return place;
}

int save_figure(xg_figure *figure, const char *path) {
    const bool saved = xg_figure_save(figure, path) || complain("%s", xg_figure_error(figure));
    xg_figure_free(figure);
    return saved ? SUCCESS : CANNOT_WRITE;
}
