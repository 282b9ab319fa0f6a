/* Choosing the subcommand. */
#include "command.h"

#include <string.h>

static const struct {
    const char *name;
    int bit;
    int (*run)(const arguments *given);
} subcommands[] = {{"solve", SOLVE, run_solve},
                   {"exponents", EXPONENTS, run_exponents},
                   {"learn", LEARN, run_learn},
                   {"eval", EVAL, run_eval}};

static int run_subcommand(size_t k, int count, char **words) {
    arguments given;
    int code = BAD_INPUT;
    if (read_arguments(subcommands[k].bit, count, words, &given)) {
        if (given.help)
            print_help(subcommands[k].bit);
        defer_closed_pipes(&given);
        code = given.help ? SUCCESS : subcommands[k].run(&given);
    }
    free_arguments(&given);
    return code;
}

static int run(int count, char **words) {
    const char *first = count > 1 ? words[1] : "";
    for (size_t k = 0; k < sizeof subcommands / sizeof *subcommands; k++)
        if (strcmp(first, subcommands[k].name) == 0)
            return run_subcommand(k, count - 2, words + 2);
    if (strcmp(first, "--version") == 0) {
        printf("xgnn %s\n", xg_version());
        return SUCCESS;
    }
    if (strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0 || strcmp(first, "help") == 0) {
        print_help(0);
        return SUCCESS;
    }
    complain("expected solve, exponents, learn or eval%s%s%s; see xgnn --help", count > 1 ? ", but found '" : "", first,
             count > 1 ? "'" : "");
    return BAD_INPUT;
}

int main(int count, char **words) {
    const int code = run(count, words);
    const bool written = fflush(stdout) == 0 && !ferror(stdout);
    if (code != CANNOT_WRITE)
        end_if_pipe_closed();
    if (written)
        return code;
    complain("cannot write to the standard output");
    return CANNOT_WRITE;
}
