/* Flags, options and tables. */
#include "example.h"

#include <errno.h>
#include <signal.h>
#include <sys/stat.h>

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
    const flag flags[] = {
        {"--paper", "", "the published method and settings, in place of the defaults", &run.paper},
        {"--authors", "", "the same with the settings of the authors' scripts, in 3.3, 3.5, 4.2 and 4.3", &run.authors},
        {"--only", "N", "that solve or study alone, with those settings", &run.only},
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
                printf("  %-9s %-3s %s\n", f->name, f->argument, f->meaning);
            printf("  --out     DIR writes pictures into this folder\n"
                   "  --keep    DIR saves the stages of each table there, also at Ctrl-C, and goes on from them\n");
            exit(0);
        }
        const char **folder = strcmp(argv[k], "--out") == 0 ? &out : strcmp(argv[k], "--keep") == 0 ? &run.keep : NULL;
        if (folder && k + 1 < argc) {
            *folder = argv[++k];
            continue;
        }
        const flag *f = flags;
        while (f < end && strcmp(argv[k], f->name) != 0)
            f++;
        if (f == end || (*f->argument && (k + 1 == argc || !read_count(argv[k + 1], f->value)))) {
            fprintf(stderr, "%s: %s %s; see --help\n", argv[0], argv[k],
                    f != end ? "needs a whole number"
                    : folder ? "needs a folder"
                             : "is not a flag");
            exit(2);
        }
        if (*f->argument)
            k++;
        else
            *f->value = 1;
    }
    run.paper |= run.authors;
    run.only = run.authors ? run.only : 0;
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
    double errors[DRAWN_STAGES];
    xg_solution *kept;
    char path[4096]; /* where the solution is kept, or empty */
} table;

/* A signal's handler can reach nothing but a global. */
static volatile sig_atomic_t interrupted;

static void note_interrupt(int number) {
    interrupted = number;
}

static int poll_interrupt(void *context) {
    (void)context;
    return interrupted;
}

static void print_epochs(const char *line, void *context) {
    (void)context;
    if (strstr(line, "epoch"))
        fprintf(stderr, "%s\n", line);
}

/* Names the file, and returns the solution in it, if it is there. */
static xg_solution *open_kept(const example *run, const char *title, table *self) {
    mkdir(run->keep, 0777);
    const int folder = snprintf(self->path, sizeof self->path, "%.3000s/", run->keep);
    snprintf(self->path + folder, sizeof self->path - (size_t)folder, "%s %s.json", run->name, title);
    for (char *c = strchr(self->path + folder, '/'); c; c = strchr(c, '/'))
        *c = '_';
    signal(SIGINT, note_interrupt);
    struct stat status;
    xg_problem *problem = NULL;
    xg_message error;
    xg_solution *kept = xg_solution_load(self->path, &problem, &error);
    xg_problem_free(problem);
    if (!kept && stat(self->path, &status) == 0) {
        fprintf(stderr, "%s\n", error.text);
        exit(2);
    }
    return kept;
}

/* While a run catches up with the one that it resumes, the file is ahead of it. */
static int print_stage(const xg_stage *stage, void *context) {
    table *self = context;
    const double error = self->measure(stage->solution, self->context);
    if (stage->index <= DRAWN_STAGES)
        self->errors[stage->index - 1] = error;
    printf("%5zu %8zu %9.1e %9.1e %9.1e %8.2f\n", stage->index, stage->columns, stage->eta, stage->estimate, error,
           stage->seconds);
    xg_message message;
    if (*self->path && stage->index >= xg_solution_stage_count(self->kept) &&
        !xg_solution_save(stage->solution, self->path, &message))
        fprintf(stderr, "%s\n", message.text);
    return 0;
}

xg_solution *example_stages(const example *run, const char *title, xg_problem *problem, xg_options options,
                            example_error *measure, const void *context) {
    table self = {.measure = measure, .context = context};
    options.resume = self.kept = run->keep && run->paper ? open_kept(run, title, &self) : NULL;
    options.progress = print_stage;
    options.interrupt = poll_interrupt;
    options.trace = print_epochs;
    options.context = &self;
    printf("\n%s\nstage  columns       eta  estimate     error  seconds\n", title);
    xg_solution *solution = example_solve(problem, &options);
    xg_solution_free(self.kept);
    if (interrupted)
        exit(128 + interrupted);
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
    return solution;
}

double example_table(const example *run, const char *title, xg_problem *problem, xg_options options,
                     example_error *measure, const void *context) {
    xg_solution *solution = example_stages(run, title, problem, options, measure, context);
    const double error = measure(solution, context);
    example_end(problem, solution);
    return error;
}
