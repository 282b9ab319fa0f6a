/* Text as people save it, and characters of UTF-8. */
#ifndef XGNN_IO_SUPPORT_TEXT_H
#define XGNN_IO_SUPPORT_TEXT_H

#include "ad/support/arena.h"

#include <stdint.h>

/* Stands for bytes that are no character. */
#define XGI_REPLACEMENT 0xFFFDU

/* The character at `*text`, which moves past it unless it is the final 0. */
uint32_t xgi_next_character(const char **text);

/* Writes the character in UTF-8, and returns the place after it. */
char *xgi_write_character(char *out, uint32_t character);

/* The character in ASCII, if it is a typographic space, minus, times or division sign, or a full-width form. */
uint32_t xgi_plain_character(uint32_t character);

/* Whether it is a space or a tab, after xgi_plain_character. */
bool xgi_is_blank(uint32_t character);

/* Whether `length` bytes are the word, which is in lower case, in any case. */
bool xgi_is_word(const char *text, size_t length, const char *word);

/* Bytes in UTF-8, UTF-16 or UTF-32 as valid UTF-8, without a byte-order mark, and with "\n" ending each line. Bytes of
 * another encoding become XGI_REPLACEMENT, which is harmless in a comment. NULL on failure. */
char *xgi_decode_text(xgi_arena *arena, size_t size, const char *bytes);

/* A copy that any format can hold: valid UTF-8, with spaces for control characters. NULL gives "". */
char *xgi_printable(xgi_arena *arena, const char *text);

/* "name" for a scalar, "name[i]" in a vector and "name[i,j]" in a matrix, printable. */
char *xgi_entry_name(xgi_arena *arena, const char *name, size_t rows, size_t columns, size_t entry);

#endif
