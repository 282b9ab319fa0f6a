/* Flags, options and tables. */
#include "example.h"

#include <errno.h>

typedef struct {
    const char *name, *argument, *meaning;
    size_t *value;
} flag;

static bool read_count(const char *text, size_t *value) {
    char *end;
    errno = 0;
    if (text[0] < '0' || text[0] > '9')
        return false;
    *value = strtoull(text, &end, 10);
    return *end == '\0' && errno == 0;
}

example example_begin(int argc, char **argv, const char *about) {
    example run = {.name = strrchr(argv[0], '/') ? strrchr(argv[0], '/') + 1 : argv[0]};
    const char *out = NULL;
    const flag flags[] = {{"--paper", "", "the published method and settings, in place of the defaults", &run.paper},
                          {"--quick", "", "a small form, for testing", &run.quick},
                          {"--seed", "N", "of the weights and of the starts", &run.seed},
                          {"--stages", "N", "at most this many", &run.stages},
                          {"--epochs", "N", "for each basis function, with --paper", &run.epochs},
                          {"--points", "N", "along each axis of the rules inside, with --paper", &run.points},
                          {"--starts", "N", "where an exponent is learned", &run.starts}};
    const flag *const end = flags + sizeof flags / sizeof *flags;
    for (int k = 1; k < argc; k++) {
        if (strcmp(argv[k], "--help") == 0) {
            printf("Usage: %s [FLAG]...\n%s\n\n", argv[0], about);
            for (const flag *f = flags; f < end; f++)
                printf("  %-8s %-2s %s\n", f->name, f->argument, f->meaning);
            printf("  --out DIR   writes pictures into this folder\n");
            exit(0);
        }
        if (strcmp(argv[k], "--out") == 0 && k + 1 < argc) {
            out = argv[++k];
            continue;
        }
        const flag *f = flags;
        while (f < end && strcmp(argv[k], f->name) != 0)
            f++;
        if (f == end || (*f->argument && (k + 1 == argc || !read_count(argv[k + 1], f->value)))) {
            fprintf(stderr, "%s: %s %s; see --help\n", argv[0], argv[k],
                    f != end                        ? "needs a whole number"
                    : strcmp(argv[k], "--out") == 0 ? "needs a folder"
                                                    : "is not a flag");
            exit(2);
        }
        if (*f->argument)
            k++;
        else
            *f->value = 1;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    run.figure = out ? xg_figure_new(out) : NULL;
    return run;
}

int example_exit(const example *run, bool passed) {
    xg_figure_free(run->figure);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

bool is_within(const char *what, double value, double bound) {
    if (!(value <= bound))
        fprintf(stderr, "%s is %.1e, above its bound of %.1e\n", what, value, bound);
    return value <= bound;
}

xg_options example_options(const example *run, xg_options published, xg_options ours) {
    xg_options options = run->paper ? published : ours;
    if (run->paper) {
        options.method = XG_PUBLISHED_ADAM;
        options.plain_norms = 1;
    }
    if (run->paper && run->quick) {
        options.max_stages = options.max_stages > 1 ? 2 : 1;
        options.epochs = options.max_stages > 1 ? 1 : 10;
        options.box_points = 20;
        options.edge_points = 32;
    }
    options.seed = run->seed;
    options.max_stages = run->stages ? run->stages : options.max_stages;
    options.epochs = run->epochs ? run->epochs : options.epochs;
    options.box_points = run->points ? run->points : options.box_points;
    return options;
}

xg_solution *example_solve(xg_problem *problem, const xg_options *options) {
    xg_solution *solution = xg_solve(problem, options);
    if (!solution) {
        fprintf(stderr, "%s\n", xg_problem_error(problem));
        xg_problem_free(problem);
        exit(1);
    }
    static bool warned; /* runs of one example repeat their warnings */
    for (size_t k = 0; !warned && xg_solution_warning(solution, k); k++)
        fprintf(stderr, "warning: %s\n", xg_solution_warning(solution, k));
    warned |= xg_solution_warning(solution, 0) != NULL;
    return solution;
}

void example_end(xg_problem *problem, xg_solution *solution) {
    xg_solution_free(solution);
    xg_problem_free(problem);
}

enum { DRAWN_STAGES = 64 };

typedef struct {
    example_error *measure;
    const void *context;
    double error, errors[DRAWN_STAGES];
} table;

static int print_stage(const xg_stage *stage, void *context) {
    table *self = context;
    self->error = self->measure(stage->solution, self->context);
    if (stage->index <= DRAWN_STAGES)
        self->errors[stage->index - 1] = self->error;
    printf("%5zu %8zu %9.1e %9.1e %9.1e %8.2f\n", stage->index, stage->columns, stage->eta, stage->estimate,
           self->error, stage->seconds);
    return 0;
}

double example_table(const example *run, const char *title, xg_problem *problem, xg_options options,
                     example_error *measure, const void *context) {
    table self = {measure, context, NAN, {0}};
    options.progress = print_stage;
    options.context = &self;
    printf("\n%s\nstage  columns       eta  estimate     error  seconds\n", title);
    xg_solution *solution = example_solve(problem, &options);
    plot_unknowns(run->figure, problem, solution);
    xg_plot_history(run->figure, solution, xg_solution_stage_count(solution) <= DRAWN_STAGES ? self.errors : NULL);
    char name[96];
    snprintf(name, sizeof name, "%s %s", run->name, title);
    save_picture(run->figure, name);
    if (run->paper) {
        snprintf(name, sizeof name, "%s %s, basis", run->name, title);
        xg_plot_basis(run->figure, solution, XG_WHOLE, xg_problem_unknown(problem, 0).value);
        save_picture(run->figure, name);
    }
    example_end(problem, solution);
    return self.error;
}
