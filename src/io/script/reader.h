/* Reading a problem file: each statement opens with a keyword, and is declared as it is read. */
#ifndef XGNN_IO_SCRIPT_READER_H
#define XGNN_IO_SCRIPT_READER_H

#include "io/formula/parser.h"

/* The most names that a file may declare. */
#define XGI_MAX_NAMES 2000

/* A value in place of the file's. */
typedef struct {
    const char *name;
    double value;
} xgi_setting;

typedef struct {
    xgi_parser parser;
    xgi_arena *arena; /* the problem's */
    size_t setting_count;
    const xgi_setting *settings;
    xg_options options;
    uint32_t options_given; /* a bit for each */
    size_t hole_count;
    xg_region *holes;
    const char *path; /* of the script, or NULL */
    size_t file_count;
    const char **files;          /* that it has read */
    size_t counted, line_breaks; /* the length of the text whose lines have been counted, and their number */
} xgi_script_reader;

/* Each returns whether the statement at hand is one of its own, and if so reads it. */
bool xgi_read_shape(xgi_script_reader *reader);       /* shapes.c */
bool xgi_read_declaration(xgi_script_reader *reader); /* declarations.c */
bool xgi_read_condition(xgi_script_reader *reader);   /* conditions.c */
bool xgi_read_option(xgi_script_reader *reader);      /* options.c */
bool xgi_read_measured(xgi_script_reader *reader);    /* tables.c */

/* The dimension of the first shape in the text, or 2. (shapes.c) */
size_t xgi_script_dimension(const char *text);

/* A point with as many coordinates as the problem has. (shapes.c) */
bool xgi_read_point(xgi_script_reader *reader, double *point);

/* The domain, with an error at the token if it is not declared yet. (shapes.c) */
xg_region xgi_script_domain(xgi_script_reader *reader, xgi_token token);

/* A whole number from 0 to 2^53; an error gives 0. (options.c) */
uint64_t xgi_read_whole(xgi_script_reader *reader, const char *what);

/* Whether the statement ends here. */
static inline bool xgi_at_statement_end(const xgi_lexer *lexer) {
    return lexer->token.kind == XGI_TOKEN_END || lexer->token.kind == '\n' || lexer->token.kind == ';';
}

/* A script from bytes as they would lie in a file. */
xg_script *xgi_script_from_bytes(size_t size, const char *bytes, xg_message *error);

#endif
