/* A table of points is titles, then perhaps a header that names the columns x, y and z, then rows of numbers. Nothing
 * that might be a point is passed over, and no number that could be read in two ways is read. */
#include "io/files/points.h"

#include "io/files/cells.h"
#include "io/support/call.h"
#include "io/support/file.h"
#include "io/support/text.h"

#include <stdlib.h>
#include <string.h>

enum { LIMIT_IN_MEBIBYTES = 64, MOST_TITLES = 100, LONGEST_SHOWN = 40 };

typedef struct {
    xgi_arena *arena;
    size_t dimension;
    const char *line; /* NULL past the last */
    size_t number;    /* of that line */
    xgi_row row;
    char separator;
    size_t width, columns[3]; /* the most cells in a row, and those of the coordinates */
    bool named;
    char mark; /* the decimal mark, once a number has shown it */
    struct {
        size_t line;
        xgi_table_cell cell;
        char mark;
    } doubt[2]; /* the first number like 1.234, and like 1,234 */
} table;

static void next_line(table *t) {
    t->line = strchr(t->line, '\n');
    t->line = t->line ? t->line + 1 : NULL;
    t->number++;
}

static void split_by_own_separator(table *t) {
    t->separator = xgi_row_separator(t->line);
    xgi_split_row(t->line, t->separator, &t->row);
}

static size_t kept_cells(const xgi_row *row) {
    return row->count < XGI_MAX_COLUMNS ? row->count : XGI_MAX_COLUMNS;
}

static int shown(xgi_table_cell cell) {
    return (int)(cell.length < LONGEST_SHOWN ? cell.length : LONGEST_SHOWN);
}

/* "x", "X", "x (m)", "x [m]" or "x_coordinate" */
static bool names_axis(xgi_table_cell cell, size_t axis) {
    return cell.length > 0 && (cell.start[0] == "xyz"[axis] || cell.start[0] == "XYZ"[axis]) &&
           (cell.length == 1 || strchr(" ([_", cell.start[1]));
}

/* A bare "x" wins over "x (m)", and two of a kind name nothing. */
static bool find_column(const xgi_row *row, size_t axis, size_t *column) {
    for (int bare = 1; bare >= 0; bare--) {
        size_t matches = 0;
        for (size_t k = 0; k < kept_cells(row); k++)
            if (names_axis(row->cells[k], axis) && (row->cells[k].length == 1) == bare) {
                *column = k;
                matches++;
            }
        if (matches > 0)
            return matches == 1;
    }
    return false;
}

static size_t count_numbers(const xgi_row *row) {
    xgi_cell_number number;
    size_t count = 0;
    for (size_t k = 0; k < kept_cells(row); k++)
        count += xgi_read_cell(row->cells[k], &number);
    return count;
}

static bool is_header(table *t) {
    size_t columns[3] = {0};
    for (size_t axis = 0; axis < t->dimension; axis++)
        if (!find_column(&t->row, axis, &columns[axis]))
            return false;
    if (count_numbers(&t->row) > 0)
        return false;
    memcpy(t->columns, columns, sizeof columns);
    t->width = t->row.count;
    return t->named = true;
}

static bool is_letter(uint32_t c) {
    return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c >= 0xC0 && c != 0x3C0);
}

/* A number, or one that is mistyped or spelt out: "O.5", "nan" or "pi/4". */
static bool resembles_number(xgi_table_cell cell) {
    const char *rest = cell.start;
    if (!is_letter(xgi_plain_character(xgi_next_character(&rest))))
        return true;
    const size_t left = cell.length - (size_t)(rest - cell.start);
    const bool mistyped =
        left > 1 && strspn(rest, "0123456789.,") >= left && (memchr(rest, '.', left) || memchr(rest, ',', left));
    return mistyped || xgi_is_word(cell.start, cell.length, "nan") || xgi_is_word(cell.start, cell.length, "inf") ||
           xgi_is_word(cell.start, cell.length, "pi") || (cell.length > 3 && xgi_is_word(cell.start, 3, "pi/"));
}

/* Words, but not a header that has an axis out of its place. Among words with spaces between, a number may stand after
 * the first, if there are more of them than a point has. */
static bool is_title(const table *t) {
    const bool sentence = t->separator == ' ' && t->row.count > t->dimension;
    for (size_t k = 0; k < kept_cells(&t->row) && !(sentence && k > 0); k++) {
        const xgi_table_cell cell = t->row.cells[k];
        if (cell.length > 0 && resembles_number(cell))
            return false;
        for (size_t axis = 0; axis < t->dimension; axis++)
            if (cell.length == 1 && names_axis(cell, axis) && axis != k)
                return false;
    }
    return !sentence || count_numbers(&t->row) < t->dimension || t->row.count > t->dimension + 1;
}

/* NumPy writes its header as a comment, "# y x". It counts if it opens with the coordinates. */
static void read_commented_header(table *t, const char *comment) {
    xgi_split_row(comment, xgi_row_separator(comment), &t->row);
    for (size_t k = 0; k < t->dimension; k++)
        if (k >= t->row.count || t->row.cells[k].length != 1)
            return;
    is_header(t);
}

/* Moves to the first line of data: after the header if there is one, else after the titles. */
static void skip_heading(table *t) {
    const char *first = t->line;
    for (size_t titles = 0; t->line && titles < MOST_TITLES; next_line(t)) {
        if (xgi_row_comment(t->line))
            read_commented_header(t, xgi_row_comment(t->line));
        split_by_own_separator(t);
        if (is_header(t)) {
            next_line(t);
            return;
        }
        if (t->row.count > 0 && count_numbers(&t->row) >= t->dimension && !is_title(t))
            break;
        titles += t->row.count > 0;
    }
    for (t->line = first, t->number = 1; t->line; next_line(t)) {
        split_by_own_separator(t);
        if (!is_title(t))
            return;
    }
}

static bool check_mark(table *t, xgi_table_cell cell, xgi_cell_number number) {
    if (number.grouped && (t->separator == ';' || number.mark == ',' || t->mark == ',')) {
        if (!t->doubt[number.mark == ','].line) {
            t->doubt[number.mark == ','].line = t->number;
            t->doubt[number.mark == ','].cell = cell;
            t->doubt[number.mark == ','].mark = number.mark;
        }
        return true;
    }
    if (number.mark && t->mark && number.mark != t->mark)
        return XGI_FAIL(t->arena->error, "line %zu: '%.*s' has a decimal %s, but earlier numbers have a decimal %s",
                        t->number, shown(cell), cell.start, t->mark == '.' ? "comma" : "point",
                        t->mark == '.' ? "point" : "comma");
    if (number.mark)
        t->mark = number.mark;
    return true;
}

static bool check_doubts(const table *t) {
    for (size_t k = 0; k < 2; k++)
        if (t->doubt[k].line && t->doubt[k].mark != t->mark)
            return XGI_FAIL(t->arena->error,
                            "line %zu: in '%.*s' the '%c' may mark decimals or thousands: add a 0 to the decimals, or "
                            "leave the mark out",
                            t->doubt[k].line, shown(t->doubt[k].cell), t->doubt[k].cell.start, t->doubt[k].mark);
    return true;
}

static bool read_point(table *t, double *point) {
    const size_t count = t->row.count;
    if (count > t->width || (!t->named && count < t->width))
        return XGI_FAIL(t->arena->error, "line %zu: expected %zu column%s, but found %zu%s", t->number, t->width,
                        t->width == 1 ? "" : "s", count,
                        count < t->width ? ""
                        : t->named       ? ": decimal commas need semicolons between the columns"
                                         : ": name the coordinates in a header row; decimal commas need semicolons");
    for (size_t axis = 0; axis < t->dimension; axis++) {
        const xgi_table_cell cell = t->columns[axis] < count ? t->row.cells[t->columns[axis]] : (xgi_table_cell){"", 0};
        xgi_cell_number number;
        if (!xgi_read_cell(cell, &number))
            return XGI_FAIL(t->arena->error, "line %zu: expected a number for %c, but found '%.*s'", t->number,
                            "xyz"[axis], shown(cell), cell.start);
        if (!check_mark(t, cell, number))
            return false;
        point[axis] = number.value;
    }
    return true;
}

/* The first row of data settles the separator, unless a header has. */
const double *xgi_parse_points(xgi_arena *arena, const char *text, size_t dimension, size_t *count) {
    table t = {arena, dimension, text, .number = 1, .width = dimension, .columns = {0, 1, 2}};
    double *points = NULL;
    skip_heading(&t);
    for (*count = 0; t.line; next_line(&t)) {
        if (*count == 0 && t.separator == ' ' && t.width > 1 && xgi_row_separator(t.line) == '\t')
            t.separator = '\t';
        xgi_split_row(t.line, t.separator, &t.row);
        if (t.row.count == 0)
            continue;
        points = xgi_extend(arena, points, *count, dimension * sizeof *points);
        if (!points || !read_point(&t, points + (*count)++ * dimension))
            return NULL;
    }
    if (!points)
        xgi_error_set(arena->error, "there are no points: expected rows of %zu number%s", dimension,
                      dimension == 1 ? "" : "s");
    return check_doubts(&t) ? points : NULL;
}

double *xg_read_points(const char *path, size_t dimension, size_t *count, xg_message *error) {
    xgi_io_call call;
    double *copy = NULL;
    size_t found = 0;
    if (xgi_io_begin(&call) && (!count || dimension < 1 || dimension > 3))
        xgi_error_set(&call.error, "the dimension must be 1, 2 or 3, and the count not NULL");
    const char *text = call.error.failed ? NULL : xgi_read_text(&call.arena, path, LIMIT_IN_MEBIBYTES);
    const double *points = text ? xgi_parse_points(&call.arena, text, dimension, &found) : NULL;
    if (points && found > 0) {
        copy = calloc(found, dimension * sizeof *copy);
        if (copy)
            memcpy(copy, points, found * dimension * sizeof *copy);
        else
            xgi_error_set(&call.error, "out of memory");
    }
    if (count)
        *count = copy ? found : 0;
    xgi_io_end(&call, xgi_subject(path, __func__), error);
    return copy;
}
