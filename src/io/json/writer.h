/* JSON, written value by value into memory. After an error the calls do nothing. Numbers need the C locale. */
#ifndef XGNN_IO_JSON_WRITER_H
#define XGNN_IO_JSON_WRITER_H

#include "ad/support/arena.h"

typedef struct {
    xgi_error *error;
    char *text; /* ends in 0 */
    size_t size, room, limit_in_mebibytes;
    size_t depth, spread_depth; /* values up to the latter get a line each */
    bool follows_value;
} xgi_json_writer;

/* The arena owns it and its text. NULL on failure. */
xgi_json_writer *xgi_json_writer_new(xgi_arena *arena, size_t spread_depth, size_t limit_in_mebibytes);

/* Each call below but xgi_put_close writes a member of an object, or for the key NULL an item of an array. */

/* The bracket is '[' or '{', and then ']' or '}'. */
void xgi_put_open(xgi_json_writer *writer, const char *key, char bracket);
void xgi_put_close(xgi_json_writer *writer, char bracket);

/* A number that is not finite becomes the text "inf", "-inf" or "nan". */
void xgi_put_number(xgi_json_writer *writer, const char *key, double value);
void xgi_put_numbers(xgi_json_writer *writer, const char *key, size_t count, const double *values);
void xgi_put_size(xgi_json_writer *writer, const char *key, size_t value);
void xgi_put_sizes(xgi_json_writer *writer, const char *key, size_t count, const size_t *values);
/* Bytes that are not UTF-8 become U+FFFD. */
void xgi_put_text(xgi_json_writer *writer, const char *key, const char *text);
/* "true", "false" or "null". */
void xgi_put_word(xgi_json_writer *writer, const char *key, const char *word);
/* A text of `length` bytes that need no escape, for the caller to fill in at once; NULL on failure. */
char *xgi_put_blank_text(xgi_json_writer *writer, const char *key, size_t length);

/* Sizes as further items of the open array. */
void xgi_add_sizes(xgi_json_writer *writer, size_t count, const size_t *values);

#endif
