/* The statement of a problem file that reads a table:  measured "FILE": FORMULA = COLUMN deviation COLUMN */
#include "io/script/reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A relative name starts from the script's folder. */
static const char *read_path(xgi_script_reader *reader) {
    const xgi_token name = reader->parser.lexer.token;
    if (!xgi_expect(&reader->parser.lexer, XGI_TOKEN_TEXT, "the name of a file, in double quotes"))
        return NULL;
    const char *script = reader->path && strchr(reader->path, '/') ? reader->path : "./";
    const size_t folder = name.start[1] == '/' ? 0 : (size_t)(strrchr(script, '/') + 1 - script);
    char *path = XGI_NEW(reader->arena, char, folder + name.length);
    const char **files = xgi_extend(reader->arena, reader->files, reader->file_count, sizeof *files);
    if (!path || !files)
        return NULL;
    memcpy(path, script, folder);
    memcpy(path + folder, name.start + 1, name.length - 2);
    reader->files = files;
    return files[reader->file_count++] = path;
}

/* A name, a text, or "column N". NULL on failure. */
static const char *read_column(xgi_script_reader *reader, bool *is_numbered) {
    enum { LONGEST_NUMBER = 24 };
    xgi_lexer *lexer = &reader->parser.lexer;
    const xgi_token token = lexer->token;
    char *name = XGI_NEW(reader->arena, char, token.length + LONGEST_NUMBER);
    const size_t quotes = token.kind == XGI_TOKEN_TEXT;
    *is_numbered = xgi_accept_word(lexer, "column");
    if (name && *is_numbered)
        snprintf(name, LONGEST_NUMBER, "%zu", (size_t)xgi_read_whole(reader, "the number of a column"));
    else if (name && (xgi_accept(lexer, XGI_TOKEN_TEXT) || xgi_expect(lexer, XGI_TOKEN_NAME, "the name of a column")))
        memcpy(name, token.start + quotes, token.length - 2 * quotes);
    return lexer->error->failed ? NULL : name;
}

typedef struct {
    const char *path, *names[XGI_MAX_DIMENSION + 2];
    size_t column_count;
    xg_expr formula;
    double deviation; /* of all rows, or 0 */
} statement;

static bool read_statement(xgi_script_reader *reader, statement *self) {
    static const char *const coordinates[2][XGI_MAX_DIMENSION] = {{"x", "y", "z"}, {"1", "2", "3"}};
    xgi_lexer *lexer = &reader->parser.lexer;
    const size_t dimension = reader->parser.problem->dimension;
    bool is_numbered = false, is_also_numbered = false;
    xgi_script_domain(reader, lexer->token);
    *self = (statement){read_path(reader), .column_count = dimension + 1};
    xgi_expect(lexer, ':', "':' and a formula");
    self->formula = xgi_parse_real(&reader->parser);
    xgi_expect(lexer, '=', "'=' and a column");
    self->names[dimension] = read_column(reader, &is_numbered);
    memcpy(self->names, coordinates[is_numbered], dimension * sizeof *self->names);
    if (!xgi_accept_word(lexer, "deviation"))
        return !lexer->error->failed;
    const xgi_token token = lexer->token;
    if (xgi_accept(lexer, XGI_TOKEN_NUMBER))
        return (self->deviation = token.number) > 0 || xgi_fail_at(lexer, token, "a deviation must be positive");
    self->names[self->column_count++] = read_column(reader, &is_also_numbered);
    return !lexer->error->failed && (is_numbered == is_also_numbered ||
                                     xgi_fail_at(lexer, token, "choose both columns by name, or both by number"));
}

static void declare(xg_problem *problem, const statement *self, size_t count, const double *rows) {
    const size_t dimension = problem->dimension;
    xgi_arena scratch = {.error = problem->error};
    double *points = XGI_NEW(&scratch, double, count *dimension), *values = XGI_NEW(&scratch, double, 2 * count);
    const bool has_column = self->column_count > dimension + 1;
    for (size_t k = 0; points && values && k < count; k++, rows += self->column_count) {
        memcpy(points + k * dimension, rows, dimension * sizeof *rows);
        values[k] = rows[dimension];
        values[count + k] = has_column ? rows[dimension + 1] : self->deviation;
    }
    if (points && values)
        xg_measurements(problem, self->formula, count, points, values,
                        has_column || self->deviation > 0 ? values + count : NULL);
    xgi_arena_clear(&scratch);
}

bool xgi_read_measured(xgi_script_reader *reader) {
    if (!xgi_accept_word(&reader->parser.lexer, "measured"))
        return false;
    statement self;
    if (!read_statement(reader, &self))
        return true;
    xg_message taken, error;
    size_t count;
    double *rows = xg_read_table(self.path, self.column_count, self.names, &count, &taken, &error);
    if (!rows)
        xgi_error_set(reader->arena->error, "%s", error.text);
    else if (strncmp(taken.text, "warning", strlen("warning")) == 0 && strcmp(self.names[0], "x") == 0)
        xgi_error_set(reader->arena->error, "%s: the header is not understood: name the columns, or write 'column N'",
                      self.path);
    else
        declare(reader->parser.problem, &self, count, rows);
    free(rows);
    return true;
}
