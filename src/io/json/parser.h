/* JSON, after RFC 8259, read in place. Beside the text a document takes 8 bytes for each value, where a tree of
 * allocated objects takes up to 60 times the text. */
#ifndef XGNN_IO_JSON_PARSER_H
#define XGNN_IO_JSON_PARSER_H

#include "ad/support/arena.h"

#include <stdint.h>

typedef enum {
    XGI_JSON_ABSENT, /* what a missing member or item gives */
    XGI_JSON_NULL,
    XGI_JSON_FALSE,
    XGI_JSON_TRUE,
    XGI_JSON_NUMBER,
    XGI_JSON_TEXT,
    XGI_JSON_ARRAY,
    XGI_JSON_OBJECT
} xgi_json_kind;

/* A value, which lives as long as the text and the arena. */
typedef struct {
    const struct xgi_json_document *document;
    xgi_json_kind kind;
    uint32_t count; /* of an array's items, an object's members, or a text's bytes */
    uint32_t start; /* private */
} xgi_json;

/* The text, of less than 512 MiB, is changed. Absent on failure. This and the numbers need the C locale. */
xgi_json xgi_json_parse(xgi_arena *arena, char *text);

/* These take a value of any kind, and give zero, NULL or an absent value for a wrong one. */
size_t xgi_json_length(xgi_json array);
xgi_json xgi_json_item(xgi_json array, size_t k);
xgi_json xgi_json_member(xgi_json object, const char *key);
double xgi_json_number(xgi_json number);
const char *xgi_json_text(xgi_json text);

/* Of an object's members other than "checksum", as 16 hexadecimal digits. */
typedef struct {
    char text[17];
} xgi_checksum;
xgi_checksum xgi_json_checksum(xgi_json object);

#endif
