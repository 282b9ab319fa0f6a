#include "io/json/writer.h"

#include "io/support/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void release(void *writer) {
    free(((xgi_json_writer *)writer)->text);
}

xgi_json_writer *xgi_json_writer_new(xgi_arena *arena, size_t spread_depth, size_t limit_in_mebibytes) {
    xgi_json_writer *writer = XGI_NEW(arena, xgi_json_writer, 1);
    if (writer)
        *writer =
            (xgi_json_writer){arena->error, .limit_in_mebibytes = limit_in_mebibytes, .spread_depth = spread_depth};
    return xgi_adopt(arena, writer, release);
}

/* The place of so many more bytes, or NULL. */
static char *lengthen(xgi_json_writer *writer, size_t length) {
    const size_t size = writer->size + length;
    if (size > writer->limit_in_mebibytes << 20)
        xgi_error_set(writer->error, "it is larger than the limit of %zu MiB", writer->limit_in_mebibytes);
    if (!writer->error->failed && size >= writer->room) {
        const size_t room = size + size / 4 + (1 << 14);
        char *larger = realloc(writer->text, room);
        if (!larger)
            xgi_error_set(writer->error, "out of memory");
        writer->text = larger ? larger : writer->text;
        writer->room = larger ? room : writer->room;
    }
    if (writer->error->failed)
        return NULL;
    writer->text[writer->size = size] = '\0';
    return writer->text + size - length;
}

static void append(xgi_json_writer *writer, const char *text) {
    const size_t length = strlen(text);
    char *place = lengthen(writer, length);
    if (place)
        memcpy(place, text, length + 1);
}

static void break_line(xgi_json_writer *writer) {
    append(writer, "\n");
    for (size_t k = 0; k < writer->depth; k++)
        append(writer, "  ");
}

static void begin_value(xgi_json_writer *writer, const char *key) {
    const bool spread = writer->depth > 0 && writer->depth <= writer->spread_depth;
    if (writer->follows_value)
        append(writer, ",");
    if (spread)
        break_line(writer);
    if (key) {
        append(writer, "\"");
        append(writer, key);
        append(writer, spread ? "\": " : "\":");
    }
    writer->follows_value = true;
}

void xgi_put_word(xgi_json_writer *writer, const char *key, const char *word) {
    begin_value(writer, key);
    append(writer, word);
}

void xgi_put_open(xgi_json_writer *writer, const char *key, char bracket) {
    xgi_put_word(writer, key, (const char[]){bracket, '\0'});
    writer->depth++;
    writer->follows_value = false;
}

void xgi_put_close(xgi_json_writer *writer, char bracket) {
    if (writer->depth-- <= writer->spread_depth && writer->follows_value)
        break_line(writer);
    append(writer, (const char[]){bracket, writer->depth == 0 ? '\n' : '\0', '\0'});
    writer->follows_value = true;
}

/* A whole number gets a point: other readers would take "-0" for 0, and may refuse a large one. */
void xgi_put_number(xgi_json_writer *writer, const char *key, double value) {
    if (!isfinite(value)) {
        xgi_put_text(writer, key, isnan(value) ? "nan" : value > 0 ? "inf" : "-inf");
        return;
    }
    char text[32];
    snprintf(text, sizeof text, "%.17g", value);
    xgi_put_word(writer, key, text);
    if (!strpbrk(text, ".e"))
        append(writer, ".0");
}

void xgi_put_numbers(xgi_json_writer *writer, const char *key, size_t count, const double *values) {
    xgi_put_open(writer, key, '[');
    for (size_t k = 0; k < count; k++)
        xgi_put_number(writer, NULL, values[k]);
    xgi_put_close(writer, ']');
}

void xgi_put_size(xgi_json_writer *writer, const char *key, size_t value) {
    char text[32];
    snprintf(text, sizeof text, "%zu", value);
    xgi_put_word(writer, key, text);
}

void xgi_add_sizes(xgi_json_writer *writer, size_t count, const size_t *values) {
    for (size_t k = 0; k < count; k++)
        xgi_put_size(writer, NULL, values[k]);
}

void xgi_put_sizes(xgi_json_writer *writer, const char *key, size_t count, const size_t *values) {
    xgi_put_open(writer, key, '[');
    xgi_add_sizes(writer, count, values);
    xgi_put_close(writer, ']');
}

/* Whatever a reader might take for the end of a line is escaped. */
void xgi_put_text(xgi_json_writer *writer, const char *key, const char *text) {
    xgi_put_word(writer, key, "\"");
    for (uint32_t c; (c = xgi_next_character(&text)) != 0;) {
        char form[12] = "\\";
        if (c < ' ' || (c >= 0x7F && c < 0xA0) || c == 0x2028 || c == 0x2029)
            snprintf(form, sizeof form, "\\u%04" PRIX32, c);
        else
            xgi_write_character(form + (c == '"' || c == '\\'), c);
        append(writer, form);
    }
    append(writer, "\"");
}

char *xgi_put_blank_text(xgi_json_writer *writer, const char *key, size_t length) {
    xgi_put_word(writer, key, "\"");
    char *place = lengthen(writer, length + 1);
    if (place)
        place[length] = '"';
    return place;
}
