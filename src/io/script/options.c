/* The statements of a problem file that set a member of xg_options, which they are named after. */
#include "io/script/reader.h"

#include <math.h>
#include <string.h>

typedef enum { POSITIVE, COUNT, SEED, SWITCH, TRAINING, METHOD } option_kind;

#define OPTION(member, kind)                                                                                           \
    { #member, kind, offsetof(xg_options, member) }

static const struct {
    const char *name;
    option_kind kind;
    size_t offset;
} options[] = {OPTION(tolerance, POSITIVE),     OPTION(seed, SEED),
               OPTION(max_stages, COUNT),       OPTION(max_columns, COUNT),
               OPTION(time_limit, POSITIVE),    OPTION(threads, COUNT),
               OPTION(first_width, COUNT),      OPTION(patch_neurons, COUNT),
               OPTION(training, TRAINING),      OPTION(manual_enrichment, SWITCH),
               OPTION(plain_norms, SWITCH),     OPTION(joint_learning, SWITCH),
               OPTION(method, METHOD),          OPTION(epochs, COUNT),
               OPTION(learning_rate, POSITIVE), OPTION(rate_decay, POSITIVE),
               OPTION(width_growth, POSITIVE),  OPTION(depth, COUNT),
               OPTION(fourier_features, COUNT), OPTION(box_points, COUNT),
               OPTION(edge_points, COUNT)};

uint64_t xgi_read_whole(xgi_script_reader *reader, const char *what) {
    const xgi_token token = reader->parser.lexer.token;
    double number;
    if (!xgi_parse_numbers(&reader->parser, 1, &number, what))
        return 0;
    if (number >= 0 && number < 0x1p53 && number == floor(number))
        return (uint64_t)number;
    xgi_fail_at(&reader->parser.lexer, token, "expected %s, which is whole, from 0 and below 2^53", what);
    return 0;
}

/* Which of three words, in the order of their enumeration. */
static int read_choice(xgi_lexer *lexer, const char *first, const char *second, const char *third) {
    const char *const words[] = {first, second, third};
    for (int k = 0; k < 3; k++)
        if (xgi_accept_word(lexer, words[k]))
            return k;
    char expectation[64];
    snprintf(expectation, sizeof expectation, "'%s', '%s' or '%s'", first, second, third);
    xgi_expected(lexer, expectation);
    return 0;
}

static void read_member(xgi_script_reader *reader, option_kind kind, void *member) {
    xgi_lexer *lexer = &reader->parser.lexer;
    if (kind != SWITCH && !xgi_accept(lexer, '='))
        xgi_accept(lexer, ':');
    const xgi_token token = lexer->token;
    switch (kind) {
    case POSITIVE:
        if (xgi_parse_numbers(&reader->parser, 1, member, "a positive number") && !(*(double *)member > 0))
            xgi_fail_at(lexer, token, "expected a positive number, with a decimal point if any");
        break;
    case COUNT:
        *(size_t *)member = (size_t)xgi_read_whole(reader, "a count");
        break;
    case SEED:
        *(uint64_t *)member = xgi_read_whole(reader, "a seed");
        break;
    case SWITCH:
        *(int *)member = 1;
        break;
    case TRAINING:
        *(xg_training *)member = (xg_training)read_choice(lexer, "auto", "never", "always");
        break;
    case METHOD:
        *(xg_method *)member = (xg_method)read_choice(lexer, "adaptive", "adam", "ascent");
    }
}

bool xgi_read_option(xgi_script_reader *reader) {
    xgi_lexer *lexer = &reader->parser.lexer;
    const xgi_token keyword = lexer->token;
    for (size_t k = 0; k < sizeof options / sizeof *options; k++) {
        if (!xgi_accept_word(lexer, options[k].name))
            continue;
        if (reader->options_given >> k & 1)
            xgi_fail_at(lexer, keyword, "%s is given twice", options[k].name);
        reader->options_given |= 1U << k;
        read_member(reader, options[k].kind, (char *)&reader->options + options[k].offset);
        return true;
    }
    return false;
}
