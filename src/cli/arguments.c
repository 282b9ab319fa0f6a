/* The options of all subcommands, in one table that both reads and describes them. */
#include "command.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name, *value; /* a switch has no value */
    int subcommands;
    bool repeats;
    size_t offset;
    const char *help;
} option;

#define ONCE(member) false, offsetof(arguments, member)
#define MANY(member) true, offsetof(arguments, member)

static const option options[] = {
    {"operator", "NAME", EXPONENTS, ONCE(operator_name), "laplace, stokes, biharmonic or elasticity"},
    {"angle", "DEGREES", EXPONENTS, ONCE(angle), "the opening, or FROM:TO:STEP for a table"},
    {"edges", "A,B", EXPONENTS, ONCE(edges), "the conditions on the two edges"},
    {"poisson", "NU", EXPONENTS, ONCE(poisson), "Poisson's ratio of a solid or a plate (0.3)"},
    {"corner", "X,Y", EXPONENTS, ONCE(corner), "one corner of the problem file"},
    {"count", "N", EXPONENTS | SOLVE, ONCE(count), "how many exponents of a corner to show"},
    {"starts", "N", LEARN, ONCE(starts), "how many starts (12)"},
    {"range", "NAME=LOW:HIGH", LEARN, MANY(range), "where a parameter starts (its range in the file)"},
    {"set", "NAME=VALUE", SOLVE | EXPONENTS | LEARN, MANY(set), "replace a 'let' value, or a parameter's start"},
    {"tolerance", "T", SOLVE | LEARN, ONCE(tolerance), "the estimate to reach (the file's, or 1e-8)"},
    {"seed", "N", SOLVE | LEARN, ONCE(seed), "of the random numbers"},
    {"max-stages", "N", SOLVE | LEARN, ONCE(max_stages), "stop after so many stages"},
    {"time-limit", "SECONDS", SOLVE | LEARN, ONCE(time_limit), "stop a solve after this long"},
    {"threads", "N", SOLVE | LEARN, ONCE(threads), "how many threads to use (all)"},
    {"resume", "SOLUTION", SOLVE, ONCE(resume), "continue from a saved solution"},
    {"at", "X,Y", SOLVE | EVAL, MANY(at), "give the fields at a point"},
    {"points", "FILE", SOLVE | EVAL, ONCE(points), "give the fields at the points of a CSV file"},
    {"columns", "A,B", SOLVE | EVAL, ONCE(columns), "the names or numbers of its coordinates' columns"},
    {"field", "FORMULA", SOLVE | EVAL, MANY(field), "a field to give and draw, in place of the unknowns"},
    {"integral", "FORMULA", SOLVE | EVAL, MANY(integral), "give an integral over the domain"},
    {"csv", "FILE", SOLVE | EVAL, ONCE(csv), "write the point values there"},
    {"vtu", "FILE", SOLVE | EVAL, ONCE(vtu), "write the fields for ParaView"},
    {"json", "FILE", SOLVE | EVAL, ONCE(json), "write a report"},
    {"history", "FILE", SOLVE | EVAL, ONCE(history), "write the stages as CSV"},
    {"save", "FILE", SOLVE, ONCE(save), "save the solution, for eval and --resume"},
    {"out", "DIR", SOLVE | EVAL, ONCE(out), "write pictures into a folder"},
    {"svg", NULL, SOLVE | EVAL, ONCE(svg), "as SVG, not PNG"},
    {"zoom", "X,Y", SOLVE | EVAL, ONCE(zoom), "and zoom into the eddies at this corner"},
    {"zooms", "N", SOLVE | EVAL, ONCE(zooms), "so many times (3)"},
    {"plot", "FILE", EXPONENTS | LEARN, ONCE(plot), "write a picture, *.png or *.svg"},
    {"trace", NULL, SOLVE, ONCE(trace), "show what each stage finds and decides"},
    {"quiet", NULL, SOLVE | LEARN, ONCE(quiet), "show no progress"},
    {"help", NULL, SOLVE | EXPONENTS | LEARN | EVAL, ONCE(help), "show this"},
};

enum { OPTION_COUNT = sizeof options / sizeof *options };

bool complain(const char *format, ...) {
    va_list values;
    va_start(values, format);
    fputs("xgnn: ", stderr);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    return false;
}

static void *member_of(arguments *given, const option *entry) {
    return (char *)given + entry->offset;
}

static const option *find_option(int subcommand, const char *word) {
    const size_t length = strcspn(word, "=");
    for (const option *entry = options; entry < options + OPTION_COUNT; entry++)
        if (entry->subcommands & subcommand && strncmp(word, "--", 2) == 0 && strlen(entry->name) + 2 == length &&
            strncmp(word + 2, entry->name, length - 2) == 0)
            return entry;
    complain("this subcommand has no option %.*s; see its --help", (int)length, word);
    return NULL;
}

static bool store(arguments *given, const option *entry, const char *value, size_t room) {
    if (!entry->repeats) {
        const char **slot = member_of(given, entry);
        const bool first = !*slot;
        *slot = value;
        return first || complain("--%s is given twice", entry->name);
    }
    value_list *list = member_of(given, entry);
    list->values = list->values ? list->values : calloc(room, sizeof *list->values);
    if (!list->values)
        return complain("out of memory");
    list->values[list->count++] = value;
    return true;
}

bool read_arguments(int subcommand, int count, char **words, arguments *given) {
    *given = (arguments){0};
    for (int k = 0; k < count; k++) {
        const char *word = strcmp(words[k], "-h") == 0 ? "--help" : words[k];
        if (word[0] != '-' || word[1] == '\0') {
            if (given->file)
                return complain("expected one file, but found '%s' and '%s'", given->file, word);
            given->file = word;
            continue;
        }
        const option *entry = find_option(subcommand, word);
        const char *joined = strchr(word, '=');
        if (!entry)
            return false;
        if (entry->value ? !joined && k + 1 == count : joined != NULL)
            return complain("--%s takes %s", entry->name, entry->value ? entry->value : "no value");
        if (!store(given, entry, !entry->value ? entry->name : joined ? joined + 1 : words[++k], (size_t)count))
            return false;
    }
    return true;
}

void free_arguments(arguments *given) {
    for (const option *entry = options; entry < options + OPTION_COUNT; entry++)
        if (entry->repeats)
            free((void *)((value_list *)member_of(given, entry))->values);
}

void print_options(int subcommand) {
    for (const option *entry = options; entry < options + OPTION_COUNT; entry++)
        if (entry->subcommands & subcommand)
            printf("  --%s %-*s %s%s\n", entry->name, 21 - (int)strlen(entry->name), entry->value ? entry->value : "",
                   entry->help, entry->repeats ? "; may repeat" : "");
}

/* Without brackets round it all, and with '-' for a pasted minus sign. */
static bool plain_copy(const char *text, char *copy, size_t size) {
    static const char minus[] = "−";
    size_t length = strlen(text), used = 0;
    const bool bracketed = length >= 2 && text[0] == '(' && text[length - 1] == ')';
    for (size_t k = bracketed; k < length - bracketed && used + 1 < size; k++) {
        const bool is_minus = strncmp(text + k, minus, sizeof minus - 1) == 0;
        copy[used++] = (char)(is_minus ? '-' : text[k]);
        k += is_minus ? sizeof minus - 2 : 0;
    }
    copy[used] = '\0';
    return used + 1 < size;
}

bool read_numbers(const char *option_name, const char *text, char separator, size_t count, double *numbers) {
    char copy[256], *next = copy;
    bool sound = plain_copy(text, copy, sizeof copy);
    for (size_t k = 0; sound && k < count; k++) {
        const char *start = next;
        numbers[k] = strtod(start, &next);
        sound = next > start && isfinite(numbers[k]);
        next += strspn(next, " ");
        sound = sound && *next++ == (k + 1 < count ? separator : '\0');
    }
    if (count == 1)
        return sound || complain("--%s: expected a number, but found '%s'", option_name, text);
    return sound || complain("--%s: expected %zu numbers with '%c' between them, but found '%s'", option_name, count,
                             separator, text);
}

bool read_whole(const char *option_name, const char *text, size_t least, size_t most, size_t *value) {
    double number = 0;
    if (!text)
        return true;
    if (!read_numbers(option_name, text, ',', 1, &number))
        return false;
    if (number < (double)least || number > (double)most || number != floor(number))
        return complain("--%s: expected a whole number from %zu to %zu, but found '%s'", option_name, least, most,
                        text);
    *value = (size_t)number;
    return true;
}
