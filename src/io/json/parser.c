/* One array holds all values. Those of the open arrays and objects are stacked from its start. When one closes, its
 * values move to the free room before the end, where they lie side by side; an object's keys and values alternate. */
#include "io/json/parser.h"

#include "io/support/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KIND_BITS = 3, MOST_DEPTH = 200 };

typedef struct {
    uint32_t kind_and_count;
    uint32_t start; /* of its first value, or in the text */
} node;

typedef struct xgi_json_document {
    char *text;
    node *nodes;
} document;

typedef struct {
    document *made;
    xgi_error *error;
    char *at;
    size_t line;
    const char *line_start;
    size_t stacked, settled; /* the free room lies between these */
} parser;

static const char DIGITS[] = "0123456789";

static bool fail(const parser *p, const char *cause) {
    if (p->at[strspn(p->at, " \t\n")] == '\0')
        return XGI_FAIL(p->error, "the file is truncated: it ends in line %zu", p->line);
    return XGI_FAIL(p->error, "the file is damaged: line %zu, column %zu: %s", p->line,
                    (size_t)(p->at - p->line_start) + 1, cause);
}

static void skip_space(parser *p) {
    for (; *p->at == ' ' || *p->at == '\t' || *p->at == '\r' || *p->at == '\n'; p->at++)
        if (*p->at == '\n' && p->at[1]) {
            p->line++;
            p->line_start = p->at + 1;
        }
}

static bool accept(parser *p, char sign) {
    skip_space(p);
    if (*p->at != sign)
        return false;
    p->at++;
    return true;
}

static bool push(parser *p, xgi_json_kind kind, size_t count, size_t start) {
    if (p->stacked == p->settled)
        return fail(p, "expected ',' or a closing bracket");
    p->made->nodes[p->stacked++] = (node){(uint32_t)(count << KIND_BITS | kind), (uint32_t)start};
    return true;
}

static bool read_hexadecimal(parser *p, uint32_t *unit) {
    char digits[5] = "";
    for (size_t k = 0; k < 4; k++) {
        if (!*p->at || !strchr("0123456789abcdefABCDEF", *p->at))
            return fail(p, "expected four hexadecimal digits");
        digits[k] = *p->at++;
    }
    *unit = (uint32_t)strtoul(digits, NULL, 16);
    return true;
}

/* After the backslash. */
static bool read_escape(parser *p, uint32_t *character) {
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = *p->at ? strchr(letters, *p->at) : NULL;
    if (!letter && *p->at != 'u')
        return fail(p, "there is no such escape");
    p->at++;
    *character = letter ? (uint32_t)meanings[letter - letters] : 0;
    if (!letter && !read_hexadecimal(p, character))
        return false;
    uint32_t low = 0;
    if (*character >> 10 == 0x36 && strncmp(p->at, "\\u", 2) == 0) {
        p->at += 2;
        if (read_hexadecimal(p, &low) && low >> 10 == 0x37)
            *character = 0x10000 + ((*character & 0x3FF) << 10 | (low & 0x3FF));
    }
    return (*character != 0 && *character >> 11 != 0x1B) || fail(p, "the escape is no character");
}

/* After the opening quote. No escape is shorter than its character, so the result fits in place. */
static bool read_text(parser *p) {
    char *const start = p->at, *end = start;
    while (*p->at != '"') {
        uint32_t character;
        if ((unsigned char)*p->at < ' ')
            return fail(p, "a text holds a control character");
        if (*p->at++ != '\\')
            *end++ = p->at[-1];
        else if (read_escape(p, &character))
            end = xgi_write_character(end, character);
        else
            return false;
    }
    p->at++;
    *end = '\0';
    return push(p, XGI_JSON_TEXT, (size_t)(end - start), (size_t)(start - p->made->text));
}

static bool skip_digits(parser *p) {
    const size_t count = strspn(p->at, DIGITS);
    p->at += count;
    return count > 0 || fail(p, "expected a value");
}

static bool read_number(parser *p) {
    const char *start = p->at;
    p->at += *p->at == '-';
    bool sound = skip_digits(p);
    if (sound && *p->at == '.') {
        p->at++;
        sound = skip_digits(p);
    }
    const bool scaled = sound && (*p->at == 'e' || *p->at == 'E');
    if (scaled) {
        p->at += 1 + (p->at[1] == '+' || p->at[1] == '-');
        sound = skip_digits(p);
    }
    if (sound && (scaled || p->at - start > 300) && isinf(strtod(start, NULL)))
        return fail(p, "the number is too large for a double");
    return sound && push(p, XGI_JSON_NUMBER, 0, (size_t)(start - p->made->text));
}

static bool read_word(parser *p, const char *word, xgi_json_kind kind) {
    for (; *word; word++, p->at++)
        if (*p->at != *word)
            return fail(p, "expected a value");
    return push(p, kind, 0, 0);
}

static bool read_value(parser *p, size_t depth);

/* After the opening bracket. */
static bool read_container(parser *p, xgi_json_kind kind, size_t depth) {
    const bool object = kind == XGI_JSON_OBJECT;
    const char closing = object ? '}' : ']';
    const size_t first = p->stacked;
    if (depth == MOST_DEPTH)
        return fail(p, "the brackets are nested too deeply");
    for (bool more = !accept(p, closing); more; more = !accept(p, closing)) {
        if (p->stacked > first && !accept(p, ','))
            return fail(p, "expected ',' or a closing bracket");
        if (object && !(accept(p, '"') && read_text(p) && accept(p, ':')))
            return fail(p, "expected a key in quotes, and ':'");
        if (!read_value(p, depth + 1))
            return false;
    }
    const size_t count = p->stacked - first;
    p->settled -= count;
    memmove(p->made->nodes + p->settled, p->made->nodes + first, count * sizeof(node));
    p->stacked = first;
    return push(p, kind, object ? count / 2 : count, p->settled);
}

static bool read_value(parser *p, size_t depth) {
    if (accept(p, '"'))
        return read_text(p);
    if (accept(p, '[') || accept(p, '{'))
        return read_container(p, p->at[-1] == '[' ? XGI_JSON_ARRAY : XGI_JSON_OBJECT, depth);
    return *p->at == 'n'   ? read_word(p, "null", XGI_JSON_NULL)
           : *p->at == 't' ? read_word(p, "true", XGI_JSON_TRUE)
           : *p->at == 'f' ? read_word(p, "false", XGI_JSON_FALSE)
                           : read_number(p);
}

/* Each value but the first follows one of these signs, and takes a byte of its own besides. */
static size_t most_values(const char *text) {
    size_t signs = 0, size = 0;
    for (; text[size]; size++)
        signs += text[size] == ',' || text[size] == ':' || text[size] == '[' || text[size] == '{';
    return 1 + (signs < size / 2 ? signs : size / 2);
}

static xgi_json value_at(const document *owner, size_t place) {
    const node own = owner->nodes[place];
    return (xgi_json){owner, (xgi_json_kind)(own.kind_and_count & ((1U << KIND_BITS) - 1)),
                      own.kind_and_count >> KIND_BITS, own.start};
}

xgi_json xgi_json_parse(xgi_arena *arena, char *text) {
    const size_t room = most_values(text);
    document *made = XGI_NEW(arena, document, 1);
    node *nodes = XGI_NEW(arena, node, room);
    if (!made || !nodes)
        return (xgi_json){0};
    *made = (document){text, nodes};
    parser p = {made, arena->error, text, .line = 1, .line_start = text, .settled = room};
    if (!read_value(&p, 0))
        return (xgi_json){0};
    skip_space(&p);
    return !*p.at || fail(&p, "expected the end of the file") ? value_at(made, 0) : (xgi_json){0};
}

size_t xgi_json_length(xgi_json array) {
    return array.kind == XGI_JSON_ARRAY ? array.count : 0;
}

xgi_json xgi_json_item(xgi_json array, size_t k) {
    return k < xgi_json_length(array) ? value_at(array.document, array.start + k) : (xgi_json){0};
}

static const char *key_of(xgi_json object, size_t k) {
    return object.document->text + object.document->nodes[object.start + 2 * k].start;
}

xgi_json xgi_json_member(xgi_json object, const char *key) {
    for (size_t k = 0; object.kind == XGI_JSON_OBJECT && k < object.count; k++)
        if (strcmp(key_of(object, k), key) == 0)
            return value_at(object.document, object.start + 2 * k + 1);
    return (xgi_json){0};
}

double xgi_json_number(xgi_json number) {
    return number.kind == XGI_JSON_NUMBER ? strtod(number.document->text + number.start, NULL) : 0;
}

const char *xgi_json_text(xgi_json text) {
    return text.kind == XGI_JSON_TEXT ? text.document->text + text.start : NULL;
}

/* FNV-1a over the values rather than the text, so that neither layout nor line ends matter. */

static uint64_t hash_byte(uint64_t hash, uint64_t byte) {
    return (hash ^ (byte & 0xFF)) * 0x100000001b3U;
}

static uint64_t hash_text(uint64_t hash, const char *text) {
    hash = hash_byte(hash, '"');
    for (; *text; text++)
        hash = hash_byte(hash, (unsigned char)*text);
    return hash_byte(hash, 0);
}

static uint64_t hash_number(uint64_t hash, double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    hash = hash_byte(hash, '#');
    for (unsigned k = 0; k < 8; k++)
        hash = hash_byte(hash, bits >> 8 * k);
    return hash;
}

static uint64_t hash_value(uint64_t hash, xgi_json value) {
    const bool array = value.kind == XGI_JSON_ARRAY;
    if (value.kind == XGI_JSON_NUMBER)
        return hash_number(hash, xgi_json_number(value));
    if (value.kind == XGI_JSON_TEXT)
        return hash_text(hash, xgi_json_text(value));
    if (!array && value.kind != XGI_JSON_OBJECT)
        return hash_byte(hash, value.kind == XGI_JSON_NULL ? 'n' : value.kind == XGI_JSON_TRUE ? 't' : 'f');
    hash = hash_byte(hash, array ? '[' : '{');
    for (size_t k = 0; k < value.count; k++)
        if (array)
            hash = hash_value(hash, xgi_json_item(value, k));
        else if (strcmp(key_of(value, k), "checksum") != 0)
            hash = hash_value(hash_text(hash, key_of(value, k)), value_at(value.document, value.start + 2 * k + 1));
    return hash_byte(hash, array ? ']' : '}');
}

xgi_checksum xgi_json_checksum(xgi_json object) {
    xgi_checksum checksum;
    snprintf(checksum.text, sizeof checksum.text, "%016" PRIx64, hash_value(0xcbf29ce484222325U, object));
    return checksum;
}
