/* What the examples share to write their pictures. Without --out the figure is NULL, and calls on it do nothing. */
#ifndef XGNN_EXAMPLES_PICTURES_H
#define XGNN_EXAMPLES_PICTURES_H

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xgnn/xgnn.h>

/* For a program whose only flag is --out DIR. Exits after any other. */
static inline xg_figure *figure_from_flags(int argc, char **argv) {
    if (argc == 3 && strcmp(argv[1], "--out") == 0)
        return xg_figure_new(argv[2]);
    if (argc <= 1)
        return NULL;
    const bool asked = strcmp(argv[1], "--help") == 0;
    fprintf(asked ? stdout : stderr, "Usage: %s [--out DIR]\n  --out DIR  writes pictures into this folder\n", argv[0]);
    exit(asked ? 0 : 2);
}

/* Writes the panels to a PNG named after the words of the title. Exits on an error. */
static inline void save_picture(xg_figure *figure, const char *title) {
    char name[96];
    size_t length = 0;
    for (const unsigned char *c = (const unsigned char *)title; *c && length + sizeof ".png" < sizeof name; c++)
        if (isalnum(*c) || (length > 0 && isalnum(c[1])))
            name[length++] = (char)(isalnum(*c) ? tolower(*c) : '-');
    memcpy(name + length, ".png", sizeof ".png");
    if (figure && !xg_figure_save(figure, name)) {
        fprintf(stderr, "%s\n", xg_figure_error(figure));
        exit(EXIT_FAILURE);
    }
}

/* A panel for each unknown; a plane vector beside a second unknown, its pressure, is shown as a flow. */
static inline void plot_unknowns(xg_figure *figure, xg_problem *problem, const xg_solution *solution) {
    for (size_t k = 0; xg_problem_unknown(problem, k).name; k++) {
        const xg_named unknown = xg_problem_unknown(problem, k);
        if (xg_rows(unknown.value) == 2 && xg_problem_unknown(problem, 1).name)
            xg_plot_streamlines(figure, solution, unknown.value, unknown.name);
        else
            xg_plot_field(figure, solution, unknown.value, XG_LINEAR_SCALE, unknown.name);
    }
}

#endif
