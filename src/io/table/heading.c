/* The header is the last line above the data that names the wanted columns, and is in a comment only if no other is.
 * Without one, the data must have just those columns. Nothing that might be a row of data passes for a title. */
#include "io/table/heading.h"

#include "io/support/text.h"
#include "io/table/names.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* These bound the search for a header, and so its time. */
enum { MOST_TITLES = 100, MOST_HEADING_LINES = 2000, MOST_CANDIDATES = 16, SAMPLED_ROWS = 100 };

xgi_table_line xgi_line_after(xgi_table_line line, const xgi_table_row *row) {
    do {
        line.text = strchr(line.text, '\n');
        line.text = line.text ? line.text + 1 : NULL;
        line.number++;
    } while (line.text && row && line.text <= row->end);
    return line;
}

static xgi_table_heading heading_of(xgi_table_line line) {
    const char *comment = xgi_row_comment(line.text);
    return (xgi_table_heading){comment ? comment : line.text, comment != NULL};
}

xgi_cell_text xgi_show_line(xgi_table_line line) {
    const char *text = heading_of(line).text;
    text += strspn(text, " \t");
    return xgi_show_cell((xgi_table_cell){.start = text, .length = strcspn(text, "\n")});
}

/* Splits the line by its own separator, and returns the line after it. A comment has no cells. */
static xgi_table_line split(xgi_table_line line, xgi_table_row *row) {
    const bool comment = xgi_row_comment(line.text) != NULL;
    xgi_split_row(comment ? "" : line.text, (char)(comment ? ' ' : xgi_row_separator(line.text)), row);
    return xgi_line_after(line, comment ? NULL : row);
}

static bool is_letter(uint32_t c) {
    return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || (c >= 0xC0 && c != 0x3C0);
}

/* A number, or one that is missing, mistyped or spelt out: "NA", "O.5" or "pi/4". */
static bool resembles_number(xgi_table_cell cell) {
    const char *rest = cell.start;
    if (!is_letter(xgi_plain_character(xgi_next_character(&rest))))
        return !xgi_is_unit(cell) || strcspn(cell.start, "0123456789") < cell.length;
    const size_t left = cell.length - (size_t)(rest - cell.start);
    const bool mistyped =
        left > 1 && strspn(rest, "0123456789.,") >= left && (memchr(rest, '.', left) || memchr(rest, ',', left));
    return mistyped || xgi_cell_is_among(cell, "nan inf na n/a null none pi ") ||
           (cell.length > 3 && xgi_is_word(cell.start, 3, "pi/"));
}

/* Among words with blanks between, a number may stand after the first, if there are more of them than a row has. */
static bool is_title(xgi_table_line line, const xgi_table_row *row, size_t wanted_count) {
    const bool sentence = row->count > wanted_count && xgi_row_separator(line.text) == ' ';
    for (size_t k = 0; k < row->count && !(sentence && k > 0); k++)
        if (row->cells[k].length > 0 && resembles_number(row->cells[k]))
            return false;
    return !sentence || xgi_count_numbers(row) < wanted_count || row->count > wanted_count + 1;
}

/* Such as "-----" or "|:--|--:|". */
static bool is_rule(xgi_table_line line) {
    const size_t length = strspn(line.text, "-=*_+:| \t");
    size_t strokes = 0;
    for (size_t k = 0; k < length; k++)
        strokes += strchr("-=*_", line.text[k]) != NULL;
    return strokes > 3 && (line.text[length] == '\n' || line.text[length] == '\0');
}

/* The row's own separator, unless the header's finds numbers that it misses. Under "x y", "0,5 1,5" has two cells. */
static char choose_separator(const char *line, const xgi_table_heading *header, size_t wanted_count) {
    const char own = xgi_row_separator(line), above = (char)(header ? xgi_row_separator(header->text) : own);
    xgi_table_row row, names;
    xgi_split_row(line, own, &row);
    if (above == own || (own != ',' && xgi_count_numbers(&row) >= wanted_count))
        return own;
    xgi_split_row(line, above, &row);
    xgi_split_names(*header, above, &names);
    bool fits = xgi_count_numbers(&row) >= wanted_count && (row.count > 1 || names.count == 1);
    for (size_t k = 0; above == ' ' && k < row.count; k++)
        fits &= row.cells[k].length == 0 ||
                (row.cells[k].start[0] != own && row.cells[k].start[row.cells[k].length - 1] != own);
    return (char)(fits ? above : own);
}

/* Of the rows from this line on. With `marked` they may open like comments, as those with the ids #1 and #2 do. */
static xgi_table_shape sample_rows(xgi_table_line line, const xgi_table_heading *header, size_t wanted_count,
                                   bool marked) {
    xgi_table_shape shape = {.separator = ' '};
    bool labels = true, counting = true, has_point = false;
    double first_count = 0;
    xgi_table_row row;
    for (size_t rows = 0, end = line.number + MOST_HEADING_LINES;
         line.text && rows < SAMPLED_ROWS && line.number < end;) {
        const char *comment = xgi_row_comment(line.text);
        if (comment && (!marked || *comment == ' ')) {
            line = xgi_line_after(line, NULL);
            continue;
        }
        const char separator = (char)(rows > 0 ? shape.separator : choose_separator(line.text, header, wanted_count));
        xgi_split_row(line.text, separator, &row);
        line = xgi_line_after(line, &row);
        if (xgi_count_numbers(&row) < wanted_count)
            continue;
        xgi_cell_number number;
        const bool numeric = xgi_read_cell(row.cells[0], &number);
        first_count = rows == 0 && numeric ? number.value : first_count;
        labels &=
            numeric ? row.cells[0].quoted && !number.mark && !row.cells[row.count - 1].quoted : row.cells[0].length > 0;
        counting &= numeric && !number.mark && number.value == first_count + (double)rows;
        for (size_t k = 0; k < row.count; k++)
            if (xgi_read_cell(row.cells[k], &number)) {
                has_point |= number.mark == '.';
                shape.last_number = k > shape.last_number ? k : shape.last_number;
            }
        shape.separator = separator;
        shape.width = row.count > shape.width ? row.count : shape.width;
        rows++;
    }
    /* Between commas, the 0 and the 1 of "0,5" and "1,5" are no count. */
    counting &= (first_count == 0 || first_count == 1) && (has_point || shape.separator != ',');
    shape.may_name_rows = labels || counting;
    return shape;
}

static xgi_table_shape measure_under(xgi_table_heading header, xgi_table_line line, size_t wanted_count) {
    xgi_table_shape shape = sample_rows(line, &header, wanted_count, false);
    shape = shape.width > 0 ? shape : sample_rows(line, &header, wanted_count, true);
    if (shape.width == 0)
        shape.separator = xgi_row_separator(header.text);
    return shape;
}

static bool has_only_units(const xgi_table_row *row, const xgi_layout *layout) {
    bool units = xgi_count_numbers(row) == 0;
    for (size_t k = 0; k < layout->width; k++)
        units &= !layout->owners[k] || xgi_is_unit(xgi_cell_at(row, k));
    return units;
}

/* Past rules and units under a header, and past titles too if that is in a comment. */
static void skip_subheading(xgi_table_plan *plan, size_t wanted_count, bool in_comment) {
    xgi_table_row row;
    while (plan->first.text && !xgi_row_comment(plan->first.text)) {
        const xgi_table_line next = split(plan->first, &row);
        const bool title = in_comment && xgi_count_numbers(&row) == 0 && is_title(plan->first, &row, wanted_count);
        if (row.count > 0 && !title && !is_rule(plan->first) && !has_only_units(&row, &plan->layout))
            return;
        plan->first = next;
    }
}

/* Returns the last line that has all the names but does not show their columns, if there is one. */
static xgi_table_line find_header(const char *text, xgi_wanted wanted, xgi_table_plan *plan) {
    xgi_table_line line = {text, 1}, doubtful = {0};
    bool in_comment = true;
    xgi_table_row row;
    for (size_t titles = 0, candidates = 0; line.text && titles < MOST_TITLES && line.number <= MOST_HEADING_LINES;) {
        const xgi_table_line next = split(line, &row);
        const xgi_table_heading heading = heading_of(line);
        const bool numbers = xgi_count_numbers(&row) >= wanted.count;
        if (numbers && plan->named && !in_comment)
            break;
        if ((in_comment || !heading.in_comment) && xgi_names_all(heading, wanted) && candidates++ < MOST_CANDIDATES) {
            xgi_table_plan found = {next, measure_under(heading, next, wanted.count), .named = true};
            if (xgi_read_header(heading, wanted, found.shape, &found.layout)) {
                *plan = found;
                in_comment = heading.in_comment;
            } else {
                doubtful = line;
            }
        } else if (numbers && !is_title(line, &row, wanted.count)) {
            break;
        }
        titles += row.count > 0;
        line = next;
    }
    if (plan->named)
        skip_subheading(plan, wanted.count, in_comment);
    return doubtful;
}

/* Moves to the first line of data, and returns the last line of text above it that holds more than units. */
static xgi_table_line skip_titles(xgi_table_plan *plan, size_t wanted_count, bool any_width) {
    xgi_table_line last = {0};
    xgi_table_row row;
    while (plan->first.text) {
        const xgi_table_line line = plan->first, next = split(line, &row);
        const bool title =
            is_title(line, &row, wanted_count) && !(any_width && xgi_count_numbers(&row) >= wanted_count);
        if (!title && !is_rule(line))
            break;
        const xgi_table_heading heading = heading_of(line);
        xgi_split_row(heading.text, xgi_row_separator(heading.text), &row);
        if (row.count > 0 && !is_rule((xgi_table_line){heading.text, 0}) && !xgi_is_unit(row.cells[0]) &&
            strncmp(heading.text, "sep=", 4) != 0)
            last = line;
        plan->first = next;
    }
    return last;
}

static bool are_numbers(xgi_wanted wanted) {
    for (size_t j = 0; j < wanted.count; j++)
        if (wanted.names[j][strspn(wanted.names[j], "0123456789")] != '\0')
            return false;
    return true;
}

static bool take_by_number(xgi_error *error, xgi_wanted wanted, xgi_table_plan *plan) {
    plan->layout.width = plan->shape.width > 0 ? plan->shape.width : XGI_MAX_COLUMNS;
    for (size_t j = 0; j < wanted.count; j++) {
        const size_t number = strtoul(wanted.names[j], NULL, 10);
        if (number < 1 || number > plan->layout.width)
            return XGI_FAIL(error, "there is no column %.20s: the columns are 1 to %zu", wanted.names[j],
                            plan->layout.width);
        if (plan->layout.owners[number - 1])
            return XGI_FAIL(error, "column %zu is asked for twice", number);
        plan->layout.owners[number - 1] = (uint8_t)(j + 1);
    }
    return true;
}

static bool are_axes(xgi_wanted wanted) {
    bool axes = wanted.count <= 3;
    for (size_t j = 0; axes && j < wanted.count; j++)
        axes = wanted.names[j][0] == "xyz"[j] && wanted.names[j][1] == '\0';
    return axes;
}

static bool refuse_header(xgi_error *error, xgi_table_line line, xgi_wanted wanted, const char *cause) {
    char list[128] = "";
    for (size_t j = 0, used = 0; j < wanted.count && used < sizeof list; j++)
        used += (size_t)snprintf(list + used, sizeof list - used, "%s%s",
                                 j == 0                 ? ""
                                 : j + 1 < wanted.count ? ", "
                                                        : " and ",
                                 wanted.names[j]);
    return XGI_FAIL(error, "line %zu: '%s' does not show which %s %s: %s", line.number, xgi_show_line(line).text,
                    wanted.count == 1 ? "column is" : "columns are", list, cause);
}

/* A first column without a name holds row names. */
static bool take_in_order(xgi_error *error, xgi_wanted wanted, xgi_table_line above, xgi_table_plan *plan) {
    size_t first = 0;
    if (above.text) {
        const xgi_table_heading heading = heading_of(above);
        xgi_table_row names;
        xgi_split_names(heading, xgi_row_separator(heading.text), &names);
        first = !heading.in_comment && plan->shape.width == wanted.count + 1 && plan->shape.may_name_rows &&
                names.count == wanted.count + (names.cells[0].length == 0) && names.cells[names.count - 1].quoted;
        const bool too_wide = plan->shape.width > first + wanted.count && names.count >= plan->shape.width;
        const bool fills_row = plan->shape.width == first + wanted.count;
        if (too_wide ||
            (fills_row && (!are_axes(wanted) || xgi_contradicts_order(heading, wanted, plan->shape, first))))
            return refuse_header(error, above, wanted, "rename the columns, or choose them by name or number");
    }
    plan->unclear = above;
    plan->layout.width = first + wanted.count;
    for (size_t j = 0; j < wanted.count; j++)
        plan->layout.owners[first + j] = (uint8_t)(j + 1);
    return true;
}

bool xgi_read_heading(xgi_error *error, const char *text, xgi_wanted wanted, xgi_table_plan *plan) {
    *plan = (xgi_table_plan){.first = {text, 1}};
    const bool by_number = are_numbers(wanted);
    const xgi_table_line doubtful = by_number ? (xgi_table_line){0} : find_header(text, wanted, plan);
    if (plan->named)
        return true;
    const xgi_table_line above = skip_titles(plan, wanted.count, by_number || doubtful.text);
    plan->shape = sample_rows(plan->first, NULL, wanted.count, false);
    if (plan->first.text)
        plan->shape.separator = xgi_row_separator(plan->first.text);
    if (by_number)
        return take_by_number(error, wanted, plan);
    if (doubtful.text && plan->shape.width > wanted.count)
        return refuse_header(error, doubtful, wanted,
                             "its words are not as many as the columns; quote the names, or choose by number");
    return take_in_order(error, wanted, above, plan);
}

bool xgi_moves_columns(xgi_table_line line, xgi_wanted wanted, const xgi_table_plan *plan) {
    xgi_layout layout;
    return !are_numbers(wanted) && xgi_read_header(heading_of(line), wanted, plan->shape, &layout) &&
           layout.width == plan->layout.width && memcmp(layout.owners, plan->layout.owners, layout.width) != 0;
}
