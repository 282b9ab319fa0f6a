/* A name is compared by its key: its letters and digits in lower case, up to its unit. Without the letter of an axis,
 * the rest of the key tells a coordinate ("pos") from the component of a vector ("velocity"). */
#include "io/table/names.h"

#include "io/support/text.h"

#include <string.h>

enum { LONGEST_KEY = 62 };

static const char POSITIONS[] = "pos position positions coord coords coordinate coordinates koordinate loc location "
                                "point points pt node nodes vertex axis value values cellcenters ";
static const char VECTORS[] = "a b d e f g h i j k n q u v w vel velocity force disp displacement grad gradient flux "
                              "normal normals sigma stress strain err error std sd delta ";
static const char *const DIRECTIONS[] = {"lon long lng longitude east easting ", "lat latitude north northing ", ""};

typedef struct {
    char text[LONGEST_KEY + 1];
    size_t length, words;
    uint64_t starts; /* bit k: whether a word starts at k, or the last ends there */
    bool has_unit, is_formula;
} key;

static bool is_digit(uint32_t c) {
    return c >= '0' && c <= '9';
}

static bool is_upper(uint32_t c) {
    return c >= 'A' && c <= 'Z';
}

/* "[0]" and "(x)" pick a component, but " (1)" is a unit. */
static bool opens_unit(const char *at, const char *end) {
    if (*at == '(' || *at == '[' || *at == '{')
        return !(end - at > 2 && strchr(")]}", at[2]) &&
                 (strchr("xyzXYZ", at[1]) || (is_digit((uint32_t)at[1]) && at[-1] != ' ')));
    return *at == '/' || *at == ',' || *at == '@' || (end - at > 4 && strncmp(at, " in ", 4) == 0);
}

static key key_of(xgi_table_cell name) {
    key made = {0};
    uint32_t previous = 0; /* 0 between words */
    for (const char *at = name.start, *end = at + name.length; at < end && made.length < LONGEST_KEY;) {
        made.has_unit = made.length > 0 && opens_unit(at, end);
        if (made.has_unit)
            break;
        const uint32_t c = xgi_plain_character(xgi_next_character(&at));
        made.is_formula |= (c < 0x80 && strchr("*^+=|<>", (int)c)) || (c == '-' && made.length == 0);
        const bool in_word = is_digit(c) || is_upper(c) || (c >= 'a' && c <= 'z') || c >= 0x80;
        if (in_word && (!previous || is_digit(c) != is_digit(previous) || (is_upper(c) && !is_upper(previous)))) {
            made.starts |= (uint64_t)1 << made.length;
            made.words++;
        }
        if (in_word)
            made.text[made.length++] = (char)(is_upper(c) ? c - 'A' + 'a' : c < 0x80 ? c : 0x80 | (c & 0x7F));
        previous = in_word ? c : 0;
    }
    made.starts |= (uint64_t)1 << made.length;
    return made;
}

static bool is_among(const char *text, size_t length, const char *words) {
    return xgi_cell_is_among((xgi_table_cell){.start = text, .length = length}, words);
}

typedef struct {
    size_t count;
    key keys[XGI_MAX_COLUMNS];
    bool in_comment;
} header;

/* Whether the header has this key with one character changed. */
static bool has_partner(const header *all, key changed, size_t place, char character) {
    changed.text[place] = character;
    for (size_t k = 0; k < all->count; k++)
        if (all->keys[k].length == changed.length && strcmp(all->keys[k].text, changed.text) == 0)
            return true;
    return false;
}

/* "Points:0" or "x1", counted from 0 or from 1. */
static bool numbers_axis(const header *all, const key *own, size_t axis) {
    const size_t last = own->length - 1;
    if (own->length < 2 || !is_digit((uint32_t)own->text[last]))
        return false;
    const bool plain_x = last == 1 && own->text[0] == 'x' && !has_partner(all, *own, 0, 'y');
    return (plain_x || is_among(own->text, last, POSITIONS)) &&
           (size_t)(own->text[last] - '0') == axis + !has_partner(all, *own, last, '0');
}

/* The key has the axis's letter at this place. */
static xgi_fit fit_letter(const header *all, const key *own, size_t place) {
    char rest[LONGEST_KEY + 1];
    memcpy(rest, own->text, place);
    memcpy(rest + place, own->text + place + 1, own->length - place);
    if (is_among(rest, own->length - 1, POSITIONS))
        return XGI_POSITION;
    const bool paired = has_partner(all, *own, place, own->text[place] == 'x' ? 'y' : 'x');
    const bool stands_out = (own->starts >> place & 3) == 3 && own->words <= 2;
    if (!paired && !stands_out)
        return XGI_NO_FIT;
    return is_among(rest, own->length - 1, VECTORS) || (!paired && all->in_comment) ? XGI_HINT : XGI_DECORATED;
}

static xgi_fit fit_axis(const header *all, const key *own, size_t axis) {
    if (numbers_axis(all, own, axis))
        return XGI_POSITION;
    xgi_fit best = is_among(own->text, own->length, DIRECTIONS[axis]) ? XGI_DECORATED : XGI_NO_FIT;
    for (size_t place = 0; place < own->length; place++) {
        const xgi_fit fit = own->text[place] == "xyz"[axis] ? fit_letter(all, own, place) : XGI_NO_FIT;
        best = fit > best ? fit : best;
    }
    return best;
}

void xgi_fit_names(const xgi_table_row *names, const char *wanted, bool in_comment, xgi_fit *fits) {
    const size_t length = strlen(wanted);
    const key sought = key_of((xgi_table_cell){.start = wanted, .length = length});
    const bool is_axis = length == 1 && strchr("xyz", *wanted);
    header all;
    all.count = names->count;
    all.in_comment = in_comment;
    for (size_t k = 0; k < names->count; k++)
        all.keys[k] = key_of(names->cells[k]);
    for (size_t k = 0; k < names->count; k++) {
        const key *own = &all.keys[k];
        if (names->cells[k].length == length && memcmp(names->cells[k].start, wanted, length) == 0)
            fits[k] = XGI_EXACT;
        else if (own->is_formula || own->length == 0 || sought.is_formula || sought.has_unit)
            fits[k] = XGI_NO_FIT;
        else if (strcmp(own->text, sought.text) == 0)
            fits[k] = own->has_unit ? XGI_WITH_UNIT : XGI_ANY_CASE;
        else
            fits[k] = is_axis ? fit_axis(&all, own, (size_t)(*wanted - 'x')) : XGI_NO_FIT;
    }
}

bool xgi_is_unit(xgi_table_cell cell) {
    return xgi_cell_is_among(cell, "m mm cm dm km um µm μm nm in inch ft ") ||
           (cell.length >= 2 && strchr("([", cell.start[0]) && strchr(")]", cell.start[cell.length - 1]));
}
