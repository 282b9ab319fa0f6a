/* The words, numbers and signs of formulas and problem files, and errors that point at them. */
#ifndef XGNN_IO_FORMULA_LEXER_H
#define XGNN_IO_FORMULA_LEXER_H

#include "ad/support/error.h"

#include <stddef.h>

/* Any other kind of token is its own character, and "**" is '^'. */
enum {
    XGI_TOKEN_END = 0,
    XGI_TOKEN_NAME = 0x110000,
    XGI_TOKEN_NUMBER,
    XGI_TOKEN_TEXT, /* within one line, with its double quotes */
    XGI_TOKEN_AT_MOST,
    XGI_TOKEN_AT_LEAST,
    XGI_TOKEN_DEGREE = 0xB0
};

typedef struct {
    int kind;
    const char *start;
    size_t length;
    double number;
} xgi_token;

/* After an error, every token is XGI_TOKEN_END. */
typedef struct {
    xgi_error *error;
    const char *operation; /* opens each message, unless NULL */
    const char *text;
    bool has_lines; /* whether '\n' is a token: outside brackets, and not after an operator or a comma */
    xgi_token token;
    size_t open_brackets;
    bool located; /* whether the error has its position */
} xgi_lexer;

/* Moves to the next token; the first call, to the first. Numbers need the C locale. */
void xgi_advance(xgi_lexer *lexer);

/* Each moves past the token if it is the one named. A word is given in lower case, and matches in any. */
bool xgi_accept(xgi_lexer *lexer, int kind);
bool xgi_accept_word(xgi_lexer *lexer, const char *word);

/* The same with an error if it is not: "expected <expectation>, but found ...". */
bool xgi_expect(xgi_lexer *lexer, int kind, const char *expectation);
bool xgi_expect_word(xgi_lexer *lexer, const char *word);

/* These return false. */
bool xgi_expected(xgi_lexer *lexer, const char *expectation);
bool xgi_fail_at(xgi_lexer *lexer, xgi_token token, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* Whether there is no error. One that a lower layer has set gets the token's position. */
bool xgi_check_at(xgi_lexer *lexer, xgi_token token);

/* For "%.*s": the length of a token, cut to fit a message. */
int xgi_shown(xgi_token token);

#endif
