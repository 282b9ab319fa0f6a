#include "io/support/text.h"

#include <stdio.h>
#include <string.h>

enum { BYTE_ORDER_MARK = 0xFEFF, END_OF_FILE_MARK = 0x1A };

static bool is_scalar_value(uint32_t character) {
    return character <= 0x10FFFF && (character < 0xD800 || character > 0xDFFF);
}

/* Reads from at most `room` bytes, and returns how many it took. */
static size_t read_utf8(const unsigned char *bytes, size_t room, uint32_t *character) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const size_t length = bytes[0] >= 0xF8 ? 1 : bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : bytes[0] >= 0xC0 ? 2 : 1;
    *character = bytes[0] < 0x80 ? bytes[0] : XGI_REPLACEMENT;
    uint32_t value = bytes[0] & (0x7FU >> length);
    for (size_t k = 1; k < length; k++) {
        if (k >= room || (bytes[k] & 0xC0) != 0x80)
            return 1;
        value = value << 6 | (bytes[k] & 0x3FU);
    }
    if (length > 1 && value >= least[length] && is_scalar_value(value))
        *character = value;
    return length;
}

char *xgi_write_character(char *out, uint32_t character) {
    const unsigned extra = character >= 0x10000 ? 3 : character >= 0x800 ? 2 : character >= 0x80 ? 1 : 0;
    *out++ = (char)(extra ? (0xFF80U >> extra) | character >> (6 * extra) : character);
    for (unsigned k = extra; k-- > 0;)
        *out++ = (char)(0x80U | (character >> (6 * k) & 0x3FU));
    return out;
}

uint32_t xgi_next_character(const char **text) {
    uint32_t character;
    const size_t length = read_utf8((const unsigned char *)*text, 4, &character);
    *text += character ? length : 0;
    return character;
}

uint32_t xgi_plain_character(uint32_t c) {
    if (c == 0x2212 || (c >= 0x2010 && c <= 0x2013))
        return '-';
    if (c == 0xA0 || (c >= 0x2000 && c <= 0x200B) || c == 0x202F || c == 0x3000 || c == BYTE_ORDER_MARK)
        return ' ';
    if (c == 0xD7 || c == 0x2217)
        return '*';
    if (c == 0xF7 || c == 0x2215)
        return '/';
    return c >= 0xFF01 && c <= 0xFF5E ? c - 0xFEE0 : c;
}

bool xgi_is_blank(uint32_t character) {
    return character == '\t' || xgi_plain_character(character) == ' ';
}

bool xgi_is_word(const char *text, size_t length, const char *word) {
    if (strlen(word) != length)
        return false;
    for (size_t k = 0; k < length; k++)
        if ((text[k] >= 'A' && text[k] <= 'Z' ? text[k] - 'A' + 'a' : text[k]) != word[k])
            return false;
    return true;
}

typedef struct {
    size_t width; /* of a code unit, in bytes */
    bool big_endian;
} encoding;

/* Without a mark, UTF-16 shows by the zero bytes of its ASCII characters. */
static encoding detect(size_t size, const unsigned char *bytes) {
    if (size >= 4 && (memcmp(bytes, "\xFF\xFE\0\0", 4) == 0 || memcmp(bytes, "\0\0\xFE\xFF", 4) == 0))
        return (encoding){4, bytes[0] == 0};
    if (size >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0))
        return (encoding){2, bytes[0] == 0xFE};
    size_t zeros[2] = {0, 0};
    for (size_t k = 0; k < size; k++)
        zeros[k % 2] += bytes[k] == 0;
    return (encoding){size % 2 == 0 && 4 * (zeros[0] + zeros[1]) > size ? 2 : 1, zeros[0] > zeros[1]};
}

static uint32_t read_unit(encoding code, const unsigned char *bytes) {
    uint32_t unit = 0;
    for (size_t k = 0; k < code.width; k++)
        unit = unit << 8 | bytes[code.big_endian ? k : code.width - 1 - k];
    return unit;
}

static size_t read_character(encoding code, const unsigned char *bytes, size_t room, uint32_t *character) {
    if (code.width == 1)
        return read_utf8(bytes, room, character);
    const uint32_t unit = read_unit(code, bytes);
    const uint32_t next = code.width == 2 && room >= 4 ? read_unit(code, bytes + 2) : 0;
    if (unit >> 10 == 0x36 && next >> 10 == 0x37) {
        *character = 0x10000 + ((unit & 0x3FF) << 10 | (next & 0x3FF));
        return 4;
    }
    *character = is_scalar_value(unit) ? unit : XGI_REPLACEMENT;
    return code.width;
}

char *xgi_decode_text(xgi_arena *arena, size_t size, const char *bytes) {
    const unsigned char *in = (const unsigned char *)bytes;
    const encoding code = detect(size, in);
    if (size % code.width != 0) {
        xgi_error_set(arena->error, "the text is in UTF-%zu, but ends in the middle of a character", 8 * code.width);
        return NULL;
    }
    size_t room = size + 1; /* a byte that is not ASCII gives at most three */
    for (size_t k = 0; k < size; k++)
        room += code.width > 1 || in[k] >= 0x80 ? 2 : 0;
    char *text = XGI_NEW(arena, char, room), *out = text;
    uint32_t previous = 0, character;
    for (size_t k = 0, line = 1; text && k < size; previous = character) {
        k += read_character(code, in + k, size - k, &character);
        if (character == 0) {
            xgi_error_set(arena->error, "line %zu holds a zero byte: this is no plain text", line);
            return NULL;
        }
        if ((character == BYTE_ORDER_MARK && out == text) || (character == '\n' && previous == '\r') ||
            (character == END_OF_FILE_MARK && k == size))
            continue;
        const bool ends_line = character == '\n' || character == '\r' || character == 0x2028 || character == 0x85;
        line += ends_line;
        out = xgi_write_character(out, ends_line ? '\n' : character);
    }
    return text;
}

char *xgi_printable(xgi_arena *arena, const char *text) {
    text = text ? text : "";
    char *copy = XGI_NEW(arena, char, 3 * strlen(text) + 1), *out = copy;
    for (uint32_t c; copy && (c = xgi_next_character(&text)) != 0;) {
        const bool control = c < ' ' || (c >= 0x7F && c < 0xA0);
        const bool reserved = (c & 0xFFFE) == 0xFFFE || (c >= 0xFDD0 && c <= 0xFDEF);
        out = xgi_write_character(out, control ? ' ' : reserved ? XGI_REPLACEMENT : c);
    }
    return copy;
}

char *xgi_entry_name(xgi_arena *arena, const char *name, size_t rows, size_t columns, size_t entry) {
    char *plain = xgi_printable(arena, name);
    if (!plain || rows * columns == 1)
        return plain;
    const size_t size = strlen(plain) + 48;
    char *text = XGI_NEW(arena, char, size);
    if (text && columns > 1)
        snprintf(text, size, "%s[%zu,%zu]", plain, entry / columns, entry % columns);
    else if (text)
        snprintf(text, size, "%s[%zu]", plain, entry);
    return text;
}
