/* Between commas, semicolons or tabs, name k is that of column k. Between blanks a name may have several words, and the
 * number of columns in the data must show how they group. */
#include "io/table/header.h"

#include "io/table/names.h"

#include <string.h>

static const char PROSE[] = "and or vs vs. versus against then the of at for is are with along = ";
/* These end the name before them, as in "Point ID". */
static const char NAME_ENDINGS[] = "id no no. nr nr. number name index ";

static void extend(xgi_table_cell *name, xgi_table_cell word) {
    name->length = (size_t)(word.start + word.length - name->start);
}

void xgi_split_names(xgi_table_heading line, char separator, xgi_table_row *names) {
    xgi_split_row(line.text, separator, names);
    if (separator != ' ')
        return;
    size_t kept = 0;
    bool joins_next = false;
    for (size_t k = 0; k < names->count; k++) {
        const xgi_table_cell word = names->cells[k];
        const bool opens_unit = !word.quoted && strchr("([/@", word.start[0]);
        if (kept > 0 && (opens_unit || joins_next))
            extend(&names->cells[kept - 1], word);
        else
            names->cells[kept++] = word;
        joins_next = xgi_cell_is_among(word, "/ @ ");
    }
    names->count = kept;
}

/* Gives each wanted column the names that fit it best. */
static bool assign(const xgi_table_row *names, bool in_comment, xgi_wanted wanted, xgi_layout *layout) {
    *layout = (xgi_layout){.width = names->count};
    size_t end = 0;
    for (size_t j = 0; j < wanted.count; j++) {
        xgi_fit fits[XGI_MAX_COLUMNS], best = XGI_DECORATED;
        xgi_fit_names(names, wanted.names[j], in_comment, fits);
        for (size_t k = 0; k < names->count; k++)
            best = fits[k] > best && !layout->owners[k] ? fits[k] : best;
        size_t first = SIZE_MAX;
        for (size_t k = names->count; k-- > 0;)
            if (fits[k] == best && !layout->owners[k])
                layout->owners[first = k] = (uint8_t)(j + 1);
        if (first == SIZE_MAX)
            return false;
        layout->names[j] = names->cells[first];
        end = first > end ? first : end;
    }
    for (size_t k = 0; k < end; k++)
        if (xgi_read_cell(names->cells[k], NULL) ||
            (!layout->owners[k] && !names->cells[k].quoted && xgi_cell_is_among(names->cells[k], PROSE)))
            return false;
    return true;
}

/* The line after a label, as in "Columns: x y" or "VARIABLES = x, y"; or the line itself. */
static xgi_table_heading without_label(xgi_table_heading line) {
    const char *mark = line.text + strcspn(line.text, ":=,;\t\"([\n");
    if ((*mark == ':' || *mark == '=') && (mark[1] == ' ' || mark[1] == '\t' || mark[1] == '"'))
        line.text = mark + 1 + strspn(mark + 1, " \t");
    return line;
}

bool xgi_names_all(xgi_table_heading line, xgi_wanted wanted) {
    const xgi_table_heading forms[] = {line, without_label(line)};
    for (size_t k = 0; k < 4; k++) {
        xgi_table_row names;
        xgi_layout layout;
        xgi_split_names(forms[k / 2], (char)(k % 2 ? ' ' : xgi_row_separator(forms[k / 2].text)), &names);
        if (assign(&names, line.in_comment, wanted, &layout))
            return true;
    }
    return false;
}

/* In aligned columns, two blanks lie between names and one between their words. */
static void join_close_words(xgi_table_row *names) {
    size_t kept = names->count > 0;
    for (size_t k = 1; k < names->count; k++) {
        xgi_table_cell *last = &names->cells[kept - 1];
        if (names->cells[k].start == last->start + last->length + 1 && names->cells[k].start[-1] == ' ')
            extend(last, names->cells[k]);
        else
            names->cells[kept++] = names->cells[k];
    }
    names->count = kept;
}

/* A unit, or a word that several names share, as in "X Position Y Position". */
static bool may_belong_to_neighbour(const xgi_table_row *words, size_t k) {
    const xgi_table_cell word = words->cells[k];
    for (size_t j = 0; j < words->count; j++)
        if (j != k && words->cells[j].length == word.length &&
            memcmp(words->cells[j].start, word.start, word.length) == 0)
            return true;
    return xgi_is_unit(word);
}

typedef struct {
    size_t least, most;
} column_range;

/* How many columns the words from `first` to `end` may stand for. A wanted word is a column of its own. */
static column_range count_columns(const xgi_table_row *words, const uint8_t *owners, size_t first, size_t end) {
    column_range range = {0, 0};
    bool run_counted = false;
    for (size_t k = first; k < end; k++) {
        const bool needs_column = owners[k] || (!run_counted && !may_belong_to_neighbour(words, k));
        range.least += needs_column;
        range.most += needs_column || k == first || owners[k - 1] || !xgi_cell_is_among(words->cells[k], NAME_ENDINGS);
        run_counted = !owners[k] && (run_counted || needs_column);
    }
    return range;
}

static bool leads(const xgi_layout *layout, size_t count) {
    uint32_t seen = 0;
    for (size_t k = 0; k < count; k++)
        seen |= 1U << layout->owners[k];
    return seen == (2U << count) - 2;
}

/* There are more words than columns. Each wanted word must have the same column however the others group. */
static bool group_words(const xgi_table_row *words, size_t wanted_count, size_t width, xgi_layout *layout) {
    const xgi_layout by_word = *layout;
    if (leads(layout, wanted_count)) {
        memset(layout->owners + wanted_count, 0, XGI_MAX_COLUMNS - wanted_count);
        return true;
    }
    memset(layout->owners, 0, sizeof layout->owners);
    layout->width = width;
    size_t placed = 0;
    for (size_t k = 0; k < words->count; k++) {
        if (!by_word.owners[k])
            continue;
        const column_range before = count_columns(words, by_word.owners, 0, k);
        const column_range rest = count_columns(words, by_word.owners, k, words->count);
        size_t fitting = 0;
        for (size_t column = before.least; column <= before.most; column++)
            if (column + rest.least <= width && width <= column + rest.most) {
                layout->owners[column] = by_word.owners[k];
                fitting++;
            }
        if (fitting != 1 || ++placed > wanted_count)
            return false;
    }
    return true;
}

static bool read_words(xgi_table_heading line, xgi_wanted wanted, size_t width, xgi_layout *layout) {
    xgi_table_row words;
    xgi_split_names(line, ' ', &words);
    if (width == 0 || words.count <= width)
        return assign(&words, line.in_comment, wanted, layout);
    xgi_table_row aligned = words;
    join_close_words(&aligned);
    if (aligned.count == width && assign(&aligned, line.in_comment, wanted, layout))
        return true;
    return assign(&words, line.in_comment, wanted, layout) && group_words(&words, wanted.count, width, layout);
}

/* A tab after the mark of a comment may or may not end a column. */
static bool read_separated(xgi_table_heading line, char separator, xgi_wanted wanted, size_t width,
                           xgi_layout *layout) {
    xgi_table_row names;
    xgi_split_names(line, separator, &names);
    if (line.in_comment && separator == '\t' && names.count > width) {
        line.text += strspn(line.text, " \t");
        xgi_split_names(line, separator, &names);
    }
    return names.count > 1 && assign(&names, line.in_comment, wanted, layout);
}

static bool read_names(xgi_table_heading line, xgi_wanted wanted, xgi_table_shape shape, xgi_layout *layout) {
    const char own = xgi_row_separator(line.text);
    return (shape.separator != ' ' && read_separated(line, shape.separator, wanted, shape.width, layout)) ||
           (own != ' ' && read_separated(line, own, wanted, shape.width, layout) &&
            (shape.separator != ' ' || layout->width <= shape.width || leads(layout, wanted.count))) ||
           read_words(line, wanted, shape.width, layout);
}

/* R, and pandas in print, give the column of row names no name. */
bool xgi_read_header(xgi_table_heading line, xgi_wanted wanted, xgi_table_shape shape, xgi_layout *layout) {
    if (!read_names(without_label(line), wanted, shape, layout) && !read_names(line, wanted, shape, layout))
        return false;
    if (shape.may_name_rows && layout->width + 1 == shape.width) {
        memmove(layout->owners + 1, layout->owners, layout->width++);
        layout->owners[0] = 0;
    }
    return true;
}

/* Where the names are as many as the columns, none may stand over another's column. Otherwise, unless the line is
 * prose, its words must not have them in another order. */
bool xgi_contradicts_order(xgi_table_heading line, xgi_wanted wanted, xgi_table_shape shape, size_t first) {
    xgi_table_row names;
    xgi_split_names(line, xgi_row_separator(line.text), &names);
    const bool by_column = names.count == shape.width || names.count + first == shape.width;
    if (!by_column)
        xgi_split_names(line, ' ', &names);
    for (size_t k = 0; !by_column && k < names.count; k++)
        if (xgi_cell_is_among(names.cells[k], PROSE))
            return false;
    for (size_t j = 0, previous = 0; j < wanted.count; j++) {
        xgi_fit fits[XGI_MAX_COLUMNS];
        xgi_fit_names(&names, wanted.names[j], false, fits);
        size_t best = by_column ? names.count - wanted.count + j : 0;
        for (size_t k = 0; k < names.count; k++)
            best = fits[k] > fits[best] ? k : best;
        if (names.count == 0 || fits[best] == XGI_NO_FIT)
            continue;
        if (by_column ? best != names.count - wanted.count + j : best < previous)
            return true;
        previous = best;
    }
    return false;
}
