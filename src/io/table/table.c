/* The rows of a table. Nothing that might be one is passed over, and no number that could be read in two ways is read.
 */
#include "io/table/table.h"

#include "io/support/call.h"
#include "io/support/file.h"
#include "io/table/heading.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LIMIT_IN_MEBIBYTES = 64 };
/* Trying a comment as a header takes far longer than reading a row. */
enum { MOST_TRIED_COMMENTS = 1000 };

/* Two columns of one name are the same if they differ by less than this, relative to the largest number in the row. */
static const double TWIN_TOLERANCE = 1e-9;

typedef struct {
    xgi_error *error;
    xgi_wanted wanted;
    xgi_table_plan plan;
    size_t columns[XGI_MAX_WANTED], last_column; /* the first that gives each wanted one, and the last of those */
    xgi_table_line line;
    xgi_table_row row;
    size_t row_count, marked_rows; /* the latter open like comments */
    size_t tried_comments;
    char mark; /* the decimal mark, once a number has shown it */
    struct {
        size_t line;
        xgi_table_cell cell;
    } doubts[2]; /* the first number like 1.234, and like 1,234 */
} table;

static bool check_mark(table *t, xgi_table_cell cell, xgi_cell_number number) {
    if (number.grouped && (t->plan.shape.separator == ';' || number.mark == ',' || t->mark == ',')) {
        if (!t->doubts[number.mark == ','].line) {
            t->doubts[number.mark == ','].line = t->line.number;
            t->doubts[number.mark == ','].cell = cell;
        }
        return true;
    }
    if (number.mark && t->mark && number.mark != t->mark)
        return XGI_FAIL(t->error, "line %zu: '%s' has a decimal %s, but earlier numbers have a decimal %s",
                        t->line.number, xgi_show_cell(cell).text, t->mark == '.' ? "comma" : "point",
                        t->mark == '.' ? "point" : "comma");
    if (number.mark)
        t->mark = number.mark;
    return true;
}

static bool check_doubts(const table *t) {
    for (size_t k = 0; k < 2; k++)
        if (t->doubts[k].line && ".,"[k] != t->mark)
            return XGI_FAIL(t->error,
                            "line %zu: in '%s' the '%c' may mark decimals or thousands: add a 0 to the decimals, or "
                            "leave the mark out",
                            t->doubts[k].line, xgi_show_cell(t->doubts[k].cell).text, ".,"[k]);
    return true;
}

/* Between blanks nothing shows which cell of a short row is missing. It is taken to be a last one only where the wanted
 * columns come first, or only text follows them. */
static bool check_width(const table *t) {
    const size_t count = t->row.count, width = t->plan.layout.width;
    const bool named = t->plan.named || width > t->wanted.count;
    const bool may_be_short = named && (t->plan.shape.separator != ' ' || t->last_column < t->wanted.count ||
                                        t->plan.shape.last_number <= t->last_column);
    if (t->row.overflows)
        return XGI_FAIL(t->error, "line %zu: there are more than the limit of %d columns", t->line.number,
                        XGI_MAX_COLUMNS);
    if (count == width || (count < width && may_be_short))
        return true;
    const char *advice = count < width                    ? ""
                         : !named                         ? ": name the columns in a header row, or choose by number"
                         : t->plan.shape.separator == ' ' ? ": name every column, and quote text that has blanks"
                                                          : ": name every column";
    return XGI_FAIL(t->error, "line %zu: expected %zu column%s, but found %zu%s%s", t->line.number, width,
                    width == 1 ? "" : "s", count, advice,
                    count > width && t->plan.shape.separator == ',' ? "; decimal commas need semicolons" : "");
}

static bool check_twins(const table *t, const double *numbers) {
    double size = 0;
    for (size_t j = 0; j < t->wanted.count; j++)
        size = fmax(size, fabs(numbers[j]));
    for (size_t k = 0; k < t->plan.layout.width; k++) {
        const size_t owner = t->plan.layout.owners[k];
        xgi_cell_number twin;
        if (owner > 0 && k != t->columns[owner - 1] &&
            !(xgi_read_cell(xgi_cell_at(&t->row, k), &twin) &&
              fabs(twin.value - numbers[owner - 1]) <= TWIN_TOLERANCE * size))
            return XGI_FAIL(t->error,
                            "line %zu: columns %zu and %zu both have a name for %.40s, and differ: rename one, or "
                            "choose the columns by name or number",
                            t->line.number, t->columns[owner - 1] + 1, k + 1, t->wanted.names[owner - 1]);
    }
    return true;
}

static bool check_label(const table *t) {
    const xgi_table_cell label = xgi_cell_at(&t->row, 0);
    return t->plan.layout.owners[0] || t->row_count == 1 ||
           !xgi_cell_is_among(label, "total totals total: subtotal sum ") ||
           XGI_FAIL(t->error, "line %zu: the row '%s' may hold sums and no point: delete it, or give it another label",
                    t->line.number, xgi_show_cell(label).text);
}

static bool read_row(table *t, double *numbers) {
    if (!check_width(t) || !check_label(t))
        return false;
    for (size_t j = 0; j < t->wanted.count; j++) {
        const xgi_table_cell cell = xgi_cell_at(&t->row, t->columns[j]);
        xgi_cell_number number;
        if (!xgi_read_cell(cell, &number))
            return XGI_FAIL(t->error, "line %zu: expected a number for %.40s, but found '%s'%s", t->line.number,
                            t->wanted.names[j], xgi_show_cell(cell).text,
                            xgi_has_thousands(cell) ? ": leave out the marks between thousands" : "");
        if (!check_mark(t, cell, number))
            return false;
        numbers[j] = number.value;
    }
    return check_twins(t, numbers);
}

/* A row such as "#1,0.5,2" is data where the first column is no wanted one. A blank after the mark makes a comment. */
static bool has_marked_label(const table *t, const char *comment) {
    if (t->plan.layout.owners[0] || *comment == ' ' || t->row.count > t->plan.layout.width)
        return false;
    size_t numbers = 0;
    for (size_t j = 0; j < t->wanted.count; j++)
        numbers += xgi_read_cell(xgi_cell_at(&t->row, t->columns[j]), NULL);
    return numbers == t->wanted.count || (numbers > 0 && *comment >= '0' && *comment <= '9');
}

/* Files that were joined end to end may each have brought a header. */
static bool check_comment(table *t) {
    return t->row_count == 0 || t->tried_comments++ >= MOST_TRIED_COMMENTS ||
           !xgi_moves_columns(t->line, t->wanted, &t->plan) ||
           XGI_FAIL(t->error, "line %zu: '%s' names other columns than the rows above have: split the file there",
                    t->line.number, xgi_show_line(t->line).text);
}

/* A row takes a line, and two bytes for each number. */
static size_t most_rows(const char *text, size_t wanted_count) {
    size_t lines = 1, size = 0;
    for (; text && text[size]; size++)
        lines += text[size] == '\n';
    return (lines < size / (2 * wanted_count) ? lines : size / (2 * wanted_count)) + 2;
}

static bool read_rows(table *t, double *numbers) {
    for (t->line = t->plan.first; t->line.text;) {
        const char *comment = xgi_row_comment(t->line.text);
        xgi_split_row(t->line.text, t->plan.shape.separator, &t->row);
        const bool data = (t->row.count > 0 || t->row.overflows) && (!comment || has_marked_label(t, comment));
        if (data && !read_row(t, numbers + t->row_count++ * t->wanted.count))
            return false;
        if (!data && comment && !check_comment(t))
            return false;
        t->marked_rows += data && comment;
        t->line = xgi_line_after(t->line, data ? &t->row : NULL);
    }
    return (t->row_count > 0 || XGI_FAIL(t->error, "there are no points: expected rows of %zu number%s",
                                         t->wanted.count, t->wanted.count == 1 ? "" : "s")) &&
           check_doubts(t);
}

static void describe_choice(const table *t, xg_message *taken) {
    FILE *stream = fmemopen(taken->text, sizeof taken->text - 1, "w");
    taken->text[0] = taken->text[sizeof taken->text - 1] = '\0';
    if (!stream) {
        xgi_error_set(t->error, "out of memory");
        return;
    }
    if (t->plan.unclear.text)
        fprintf(stream, "warning: line %zu, '%s', was not understood as a header, so the columns are taken in order; ",
                t->plan.unclear.number, xgi_show_line(t->plan.unclear).text);
    fprintf(stream, "%zu row%s", t->row_count, t->row_count == 1 ? "" : "s");
    if (t->marked_rows > 0)
        fprintf(stream, " (%zu with a label that opens like a comment)", t->marked_rows);
    for (size_t j = 0; j < t->wanted.count; j++) {
        const char *name = t->wanted.names[j];
        const bool numbered = name[strspn(name, "0123456789")] == '\0';
        fprintf(stream, "%s%.40s%scolumn %zu", j == 0 ? ": " : ", ", numbered ? "" : name, numbered ? "" : " from ",
                t->columns[j] + 1);
        if (t->plan.named)
            fprintf(stream, " '%s'", xgi_show_cell(t->plan.layout.names[j]).text);
    }
    fclose(stream);
}

double *xgi_parse_table(xgi_error *error, const char *text, xgi_wanted wanted, size_t *row_count, xg_message *taken) {
    table t = {.error = error, .wanted = wanted};
    if (!xgi_read_heading(error, text, wanted, &t.plan))
        return NULL;
    for (size_t k = t.plan.layout.width; k-- > 0;)
        if (t.plan.layout.owners[k])
            t.columns[t.plan.layout.owners[k] - 1] = k;
    for (size_t j = 0; j < wanted.count; j++)
        t.last_column = t.columns[j] > t.last_column ? t.columns[j] : t.last_column;
    double *numbers = calloc(most_rows(t.plan.first.text, wanted.count), wanted.count * sizeof *numbers);
    if (!numbers)
        xgi_error_set(error, "out of memory");
    else if (read_rows(&t, numbers) && taken)
        describe_choice(&t, taken);
    if (error->failed) {
        free(numbers);
        return NULL;
    }
    *row_count = t.row_count;
    return numbers;
}

static bool check_wanted(xgi_error *error, xgi_wanted wanted, const size_t *row_count) {
    bool sound = row_count && wanted.names && wanted.count >= 1 && wanted.count <= XGI_MAX_WANTED;
    for (size_t j = 0; sound && j < wanted.count; j++)
        sound = wanted.names[j] && wanted.names[j][0];
    return sound || XGI_FAIL(error, "expected 1 to %d names of columns, none empty, and a count that is not NULL",
                             XGI_MAX_WANTED);
}

double *xg_read_table(const char *path, size_t column_count, const char *const *names, size_t *row_count,
                      xg_message *taken, xg_message *error) {
    const xgi_wanted wanted = {column_count, names};
    xgi_io_call call;
    if (row_count)
        *row_count = 0;
    const bool ready = xgi_io_begin(&call) && check_wanted(&call.error, wanted, row_count);
    const char *text = ready ? xgi_read_text(&call.arena, path, LIMIT_IN_MEBIBYTES) : NULL;
    double *numbers = text ? xgi_parse_table(&call.error, text, wanted, row_count, taken) : NULL;
    xgi_io_end(&call, xgi_subject(path, __func__), error);
    return numbers;
}

double *xg_read_points(const char *path, size_t dimension, size_t *count, xg_message *error) {
    if (path && count && dimension >= 1 && dimension <= 3)
        return xg_read_table(path, dimension, (const char *const[]){"x", "y", "z"}, count, NULL, error);
    xgi_io_call call;
    xgi_io_begin(&call);
    xgi_error_set(&call.error, path ? "the dimension must be 1, 2 or 3, and the count not NULL" : "the path is NULL");
    if (count)
        *count = 0;
    xgi_io_end(&call, xgi_subject(path, __func__), error);
    return NULL;
}
