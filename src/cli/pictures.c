/* The pictures that solve and eval write into the folder of --out. */
#include "command.h"

#include <ctype.h>

static const char *const other_names[] = {
    [STREAMLINES] = "streamlines", [EDDIES] = "eddies", [PATCHES] = "patches", [HISTORY] = "history",
    [RESIDUAL] = "residual",       [BASIS] = "basis",   [ERROR] = "error"};

enum { OTHER_COUNT = sizeof other_names / sizeof *other_names };

static bool would_do_in_a_path(const char *name) {
    size_t plain = 0;
    while (isalnum((unsigned char)name[plain]) || name[plain] == '_')
        plain++;
    return name[plain] == '\0' && plain < 40 && !isdigit((unsigned char)name[0]);
}

picture_name name_picture(const arguments *given, const requests *wanted, size_t k) {
    const char *extension = given->svg ? "svg" : "png";
    picture_name name = {""};
    if (k < OTHER_COUNT)
        snprintf(name.text, sizeof name.text, "%s.%s", other_names[k], extension);
    else if (k - OTHER_COUNT < wanted->field_count && would_do_in_a_path(wanted->fields[k - OTHER_COUNT].name))
        snprintf(name.text, sizeof name.text, "field-%s.%s", wanted->fields[k - OTHER_COUNT].name, extension);
    else if (k - OTHER_COUNT < wanted->field_count)
        snprintf(name.text, sizeof name.text, "field-%zu.%s", k - OTHER_COUNT + 1, extension);
    return name;
}

void save_picture(xg_figure *figure, const arguments *given, const requests *wanted, size_t k) {
    xg_figure_save(figure, name_picture(given, wanted, k).text);
}

/* A panel for each entry. */
static void draw_field(xg_figure *figure, const xg_solution *solution, xg_named field) {
    const size_t rows = xg_rows(field.value), columns = xg_columns(field.value);
    for (size_t k = 0; k < rows * columns; k++) {
        char title[160];
        if (columns > 1)
            snprintf(title, sizeof title, "%.100s[%zu,%zu]", field.name, k / columns, k % columns);
        else
            snprintf(title, sizeof title, "%.100s[%zu]", field.name, k);
        xg_plot_field(figure, solution, xg_entry(field.value, k / columns, k % columns), XG_LINEAR_SCALE,
                      rows * columns > 1 ? title : field.name);
    }
}

xg_figure *draw_pictures(const arguments *given, const requests *wanted, const xg_solution *solution,
                         const double *errors) {
    xg_figure *figure = given->out ? xg_figure_new(given->out) : NULL;
    for (size_t k = 0; figure && k < wanted->field_count; k++) {
        draw_field(figure, solution, wanted->fields[k]);
        save_picture(figure, given, wanted, OTHER_COUNT + k);
    }
    const xg_named *flow = find_flow(wanted);
    if (flow && given->zoom)
        xg_plot_eddies(figure, solution, flow->value, wanted->zoom_corner, wanted->zooms);
    else if (flow)
        xg_plot_streamlines(figure, solution, flow->value, flow->name);
    if (flow)
        save_picture(figure, given, wanted, given->zoom ? EDDIES : STREAMLINES);
    xg_plot_patches(figure, solution);
    save_picture(figure, given, wanted, PATCHES);
    xg_plot_history(figure, solution, errors);
    save_picture(figure, given, wanted, HISTORY);
    return figure;
}

int finish_pictures(const arguments *given, xg_figure *figure) {
    const bool drawn = !given->out || !xg_figure_error(figure) || complain("%s", xg_figure_error(figure));
    xg_figure_free(figure);
    return drawn ? SUCCESS : CANNOT_WRITE;
}
