#include "io/table/cells.h"

#include "io/support/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400, LONGEST_BRACKET = 64, LONGEST_SHOWN = 40 };

static xgi_table_cell trim(const char *start, const char *end) {
    xgi_table_cell cell = {0};
    for (const char *next = start; next < end;) {
        const char *at = next;
        if (xgi_is_blank(xgi_next_character(&next)) || *at == '\n')
            continue;
        cell.start = cell.start ? cell.start : at;
        cell.length = (size_t)(next - cell.start);
    }
    return cell.start ? cell : (xgi_table_cell){.start = start};
}

static xgi_table_cell whole_line(const char *line) {
    return trim(line, line + strcspn(line, "\n"));
}

static bool may_end_cell(char c) {
    return c == '\0' || strchr(",;\t| \n", c);
}

/* The quote that closes the one at `open`, or NULL. One within is doubled, or has R's backslash before it. A quote
 * reaches into later lines only from one end of a cell to the other, and not from one ditto mark to the next. */
static const char *closing_quote(const char *open, bool opens_cell) {
    const char *close = strchr(open + 1, '"');
    while (close) {
        const bool escaped = close[-1] == '\\' && (close[1] == ' ' || close[1] == '"' || !may_end_cell(close[1]));
        if (!escaped && close[1] != '"')
            break;
        close = strchr(close + (escaped && (close[1] != '"' || may_end_cell(close[2])) ? 1 : 2), '"');
    }
    if (!close || !memchr(open, '\n', (size_t)(close - open)))
        return close;
    const bool dittos = may_end_cell(open[1]) && may_end_cell(close[-1]);
    return opens_cell && may_end_cell(close[1]) && !dittos ? close : NULL;
}

static const char *closing_bracket(const char *open) {
    for (size_t k = 1; k < LONGEST_BRACKET && open[k] && open[k] != '\n'; k++)
        if (open[k] == (*open == '(' ? ')' : ']'))
            return open + k;
    return NULL;
}

/* Past one character, or past the quotes or brackets that it opens. A quote after a letter or digit means inches. */
static const char *step(const char *at, const char *line, bool opens_cell) {
    const bool quote = *at == '"' && (opens_cell || at == line || at[-1] == ' ' || at[-1] == '=');
    const char *close = quote ? closing_quote(at, opens_cell) : *at == '(' || *at == '[' ? closing_bracket(at) : NULL;
    if (close)
        return close + 1;
    xgi_next_character(&at);
    return at;
}

/* The text within the brackets of a row such as "(1, 2)"; its start is NULL for any other. */
static xgi_table_cell within_brackets(const char *line) {
    const xgi_table_cell text = whole_line(line);
    const char *last = text.start + text.length - (text.length > 0);
    const bool enclosed = text.length >= 2 && (*text.start == '(' || *text.start == '[') &&
                          memchr(text.start, *text.start == '(' ? ')' : ']', text.length) == last;
    return enclosed ? trim(text.start + 1, last) : (xgi_table_cell){0};
}

char xgi_row_separator(const char *line) {
    const xgi_table_cell inner = within_brackets(line);
    bool semicolon = false, tab = false, comma = false, bar = false;
    char previous = '\0'; /* but for blanks */
    for (const char *at = inner.start ? inner.start : line; *at && *at != '\n';) {
        const size_t blanks = strspn(at, " \t");
        tab |= memchr(at, '\t', blanks) && previous && previous != ',' && at[blanks] && !strchr(",\n", at[blanks]);
        at += blanks;
        if (!*at || *at == '\n')
            break;
        semicolon |= *at == ';';
        comma |= *at == ',';
        bar |= *at == '|';
        const bool opens_cell = blanks > 0 || may_end_cell(previous);
        previous = *at;
        at = step(at, line, opens_cell);
    }
    return (char)(semicolon ? ';' : tab ? '\t' : comma ? ',' : bar ? '|' : ' ');
}

/* A spreadsheet's #N/A, #DIV/0! or ##### is a cell, in any language. */
static bool is_error_cell(const char *start) {
    const size_t length = strspn(start, "#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?¡¿");
    return length > 2 && (strchr("!?", start[length - 1]) || memchr(start, '/', length) ||
                          (start[length] && strchr(",;\t", start[length])));
}

const char *xgi_row_comment(const char *line) {
    const char *start = whole_line(line).start;
    if (*start == '#')
        return is_error_cell(start) ? NULL : start + strspn(start, "#");
    if (strncmp(start, "```", 3) == 0) /* Markdown's fence, with the name of a language or without */
        return start + strcspn(start, "\n");
    return *start == '%' || *start == '!' ? start + 1 : strncmp(start, "//", 2) == 0 ? start + 2 : NULL;
}

/* `limit` may be NULL. */
static const char *cell_end(const char *start, const char *limit, char separator) {
    const char *at = start;
    for (bool opens_cell = true; *at && *at != '\n' && (!limit || at < limit);) {
        const char *next = at;
        const uint32_t c = xgi_next_character(&next);
        if (separator == ' ' ? xgi_is_blank(c) : c == (uint32_t)separator)
            break;
        at = step(at, start, opens_cell);
        opens_cell &= xgi_is_blank(c);
    }
    return limit && at > limit ? limit : at;
}

static xgi_table_cell unquoted(xgi_table_cell cell) {
    if (cell.length < 2 || cell.start[0] != '"' || cell.start[cell.length - 1] != '"')
        return cell;
    cell = trim(cell.start + 1, cell.start + cell.length - 1);
    cell.quoted = true;
    return cell;
}

void xgi_split_row(const char *line, char separator, xgi_table_row *row) {
    const xgi_table_cell inner = within_brackets(line);
    const char *at = inner.start ? inner.start : line, *limit = inner.start ? inner.start + inner.length : NULL;
    row->count = 0;
    row->overflows = false;
    for (size_t column = 0;; xgi_next_character(&at)) {
        const char *start = at;
        at = cell_end(start, limit, separator);
        const xgi_table_cell cell = unquoted(trim(start, at));
        if (column == XGI_MAX_COLUMNS)
            row->overflows |= cell.length > 0;
        else if (cell.length > 0 || cell.quoted || separator != ' ')
            row->cells[column++] = cell;
        row->count = cell.length > 0 ? column : row->count;
        if (!*at || *at == '\n' || at == limit)
            break;
    }
    row->end = at + strcspn(at, "\n");
}

xgi_table_cell xgi_cell_at(const xgi_table_row *row, size_t column) {
    return column < row->count ? row->cells[column] : (xgi_table_cell){.start = ""};
}

bool xgi_cell_is_among(xgi_table_cell cell, const char *words) {
    for (size_t length; *words; words += length + 1) {
        char word[LONGEST_SHOWN] = "";
        length = strcspn(words, " ");
        if (length == cell.length && xgi_is_word(cell.start, length, memcpy(word, words, length)))
            return true;
    }
    return false;
}

xgi_cell_text xgi_show_cell(xgi_table_cell cell) {
    xgi_cell_text shown = {""};
    for (const char *at = cell.start; at < cell.start + cell.length && at < cell.start + LONGEST_SHOWN;) {
        const char *from = at;
        const uint32_t c = xgi_next_character(&at);
        const bool control = c < ' ' || (c >= 0x7F && c < 0xA0);
        memcpy(shown.text + (from - cell.start), control ? "  " : from, (size_t)(at - from));
    }
    return shown;
}

/* 1 to 3 digits from 1, the mark, and 3 digits. */
static bool looks_grouped(const char *text) {
    text += *text == '-' || *text == '+';
    const size_t whole = strspn(text, "0123456789");
    return whole >= 1 && whole <= 3 && text[0] != '0' && text[whole] == '.' &&
           strspn(text + whole + 1, "0123456789") == 3 && text[whole + 4] == '\0';
}

bool xgi_read_cell(xgi_table_cell cell, xgi_cell_number *number) {
    char plain[LONGEST_NUMBER + 1], mark = '\0', *end;
    size_t used = 0;
    for (const char *at = cell.start; at < cell.start + cell.length;) {
        const uint32_t c = xgi_plain_character(xgi_next_character(&at));
        if (used == LONGEST_NUMBER || c > 0x7F || !strchr("0123456789+-.,eEdD", (int)c))
            return false;
        if (c == '.' || c == ',')
            mark = (char)c;
        plain[used++] = (char)(c == ',' ? '.' : c == 'd' || c == 'D' ? 'e' : c); /* Fortran writes 1.5D-3 */
    }
    plain[used] = '\0';
    const double value = strtod(plain, &end);
    if (number)
        *number = (xgi_cell_number){value, mark, looks_grouped(plain)};
    return used > 0 && *end == '\0' && isfinite(value);
}

bool xgi_has_thousands(xgi_table_cell cell) {
    size_t digits = 0;
    bool grouped = false, marked = false;
    for (const char *at = cell.start + (*cell.start == '-'); at < cell.start + cell.length;) {
        const uint32_t c = xgi_plain_character(xgi_next_character(&at));
        const bool digit = c >= '0' && c <= '9';
        if (!digit && (digits == 0 || c > 0x7F || !strchr(",.' ", (int)c)))
            return false;
        digits = digit ? digits + 1 : 0;
        marked |= !digit;
        grouped |= marked && digits == 3;
    }
    return grouped;
}

size_t xgi_count_numbers(const xgi_table_row *row) {
    size_t count = 0;
    for (size_t k = 0; k < row->count; k++)
        count += xgi_read_cell(row->cells[k], NULL);
    return count;
}
