#include "io/files/cells.h"

#include "io/support/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400 };

static xgi_table_cell trim(const char *start, const char *end) {
    xgi_table_cell cell = {NULL, 0};
    for (const char *next = start; next < end;) {
        const char *at = next;
        if (xgi_is_blank(xgi_next_character(&next)))
            continue;
        cell.start = cell.start ? cell.start : at;
        cell.length = (size_t)(next - cell.start);
    }
    return cell.start ? cell : (xgi_table_cell){start, 0};
}

static bool is_enclosed(xgi_table_cell cell, const char *pair) {
    return cell.length >= 2 && cell.start[0] == pair[0] && cell.start[cell.length - 1] == pair[1];
}

static xgi_table_cell inner(xgi_table_cell cell) {
    return trim(cell.start + 1, cell.start + cell.length - 1);
}

static xgi_table_cell whole_line(const char *line) {
    return trim(line, line + strcspn(line, "\n"));
}

char xgi_row_separator(const char *line) {
    const xgi_table_cell text = whole_line(line);
    bool quoted = false, semicolon = false, tab = false, comma = false;
    char previous = 0;
    for (const char *c = text.start; c < text.start + text.length; c++) {
        quoted ^= *c == '"';
        semicolon |= !quoted && *c == ';';
        comma |= !quoted && *c == ',';
        tab |= !quoted && *c == '\t' && previous != ',' && c[strspn(c, " \t")] != ',';
        if (*c != ' ' && *c != '\t')
            previous = *c;
    }
    return (char)(semicolon ? ';' : tab ? '\t' : comma ? ',' : ' ');
}

static const char *cell_end(const char *at, const char *end, char separator) {
    for (bool quoted = false; at < end;) {
        const char *next = at;
        const uint32_t c = xgi_next_character(&next);
        if (!quoted && (separator == ' ' ? xgi_is_blank(c) : c == (uint32_t)separator))
            break;
        quoted ^= c == '"';
        at = next;
    }
    return at;
}

/* A spreadsheet's #N/A, #DIV/0! or ##### is a cell, in any language. */
const char *xgi_row_comment(const char *line) {
    const char *start = whole_line(line).start;
    if (*start != '#')
        return NULL;
    const size_t length = strspn(start, "#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?¡¿");
    const bool marked = length > 2 && (strchr("!?", start[length - 1]) || memchr(start, '/', length));
    const bool before_cell = length > 2 && start[length] && strchr(",;\t", start[length]);
    return marked || before_cell ? NULL : start + 1;
}

void xgi_split_row(const char *line, char separator, xgi_row *row) {
    xgi_table_cell text = whole_line(line);
    row->count = 0;
    if (text.length == 0 || xgi_row_comment(line))
        return;
    if (is_enclosed(text, "()") || is_enclosed(text, "[]"))
        line = (text = inner(text)).start;
    const char *end = text.start + text.length;
    for (size_t column = 0; line < end; xgi_next_character(&line)) {
        const char *start = line;
        line = cell_end(start, end, separator);
        xgi_table_cell cell = trim(start, line);
        if (cell.length == 0 && separator == ' ')
            continue;
        cell = is_enclosed(cell, "\"\"") ? inner(cell) : cell;
        if (column < XGI_MAX_COLUMNS)
            row->cells[column] = cell;
        column += column <= XGI_MAX_COLUMNS;
        row->count = cell.length > 0 ? column : row->count;
    }
}

/* 1 to 3 digits from 1, the mark, and 3 digits. */
static bool looks_grouped(const char *text) {
    text += *text == '-' || *text == '+';
    const size_t whole = strspn(text, "0123456789");
    return whole >= 1 && whole <= 3 && text[0] != '0' && text[whole] == '.' &&
           strspn(text + whole + 1, "0123456789") == 3 && text[whole + 4] == '\0';
}

bool xgi_read_cell(xgi_table_cell cell, xgi_cell_number *number) {
    char plain[LONGEST_NUMBER + 1] = "", *end;
    size_t used = 0;
    *number = (xgi_cell_number){0};
    for (const char *at = cell.start; at < cell.start + cell.length;) {
        const uint32_t c = xgi_plain_character(xgi_next_character(&at));
        if (used == LONGEST_NUMBER || c > 0x7F || !strchr("0123456789+-.,eEdD", (int)c))
            return false;
        if (c == '.' || c == ',')
            number->mark = (char)c;
        plain[used++] = (char)(c == ',' ? '.' : c == 'd' || c == 'D' ? 'e' : c); /* Fortran writes 1.5D-3 */
    }
    number->value = strtod(plain, &end);
    number->grouped = looks_grouped(plain);
    return used > 0 && *end == '\0' && isfinite(number->value);
}
