#include "io/formula/lexer.h"

#include "io/support/text.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 400, LONGEST_SHOWN = 40, EXCERPT_BEFORE = 44, EXCERPT_AFTER = 28 };

static bool is_continuation(char byte) {
    return ((unsigned char)byte & 0xC0) == 0x80;
}

static size_t count_characters(const char *from, const char *to) {
    size_t count = 0;
    for (; from < to; from++)
        count += !is_continuation(*from);
    return count;
}

int xgi_shown(xgi_token token) {
    size_t length = token.length < LONGEST_SHOWN ? token.length : LONGEST_SHOWN;
    while (length > 0 && length < token.length && is_continuation(token.start[length]))
        length--;
    return (int)length;
}

/* The line around a position, and under it a caret. */
static void write_excerpt(const char *line, const char *at, char *excerpt, size_t size) {
    const char *from = at - line > EXCERPT_BEFORE ? at - EXCERPT_BEFORE : line, *to = at;
    while (from < at && is_continuation(*from))
        from++;
    while (*to && *to != '\n' && to - at < EXCERPT_AFTER)
        to++;
    while (to > at && is_continuation(*to))
        to--;
    char shown[EXCERPT_BEFORE + EXCERPT_AFTER + 1] = "";
    for (size_t k = 0; from + k < to; k++)
        shown[k] = (char)((unsigned char)from[k] < ' ' ? ' ' : from[k]);
    snprintf(excerpt, size, "\n    %s\n    %*s^", shown, (int)count_characters(from, at), "");
}

bool xgi_check_at(xgi_lexer *lexer, xgi_token token) {
    xgi_error *error = lexer->error;
    if (!error->failed || lexer->located)
        return !error->failed;
    const char *line = lexer->text;
    size_t number = 1;
    for (const char *c = lexer->text; c < token.start; c++)
        if (*c == '\n') {
            number++;
            line = c + 1;
        }
    const xgi_error cause = *error;
    char excerpt[2 * EXCERPT_BEFORE + EXCERPT_AFTER + 16], row[32] = "";
    write_excerpt(line, token.start, excerpt, sizeof excerpt);
    if (lexer->has_lines || number > 1)
        snprintf(row, sizeof row, "line %zu, ", number);
    error->failed = false;
    xgi_error_set(error, "%s%s%scolumn %zu: %s%s", lexer->operation ? lexer->operation : "",
                  lexer->operation ? ": " : "", row, count_characters(line, token.start) + 1, cause.message, excerpt);
    lexer->located = true;
    lexer->token.kind = XGI_TOKEN_END;
    return false;
}

bool xgi_fail_at(xgi_lexer *lexer, xgi_token token, const char *format, ...) {
    char cause[sizeof lexer->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    xgi_error_set(lexer->error, "%s", cause);
    return xgi_check_at(lexer, token);
}

bool xgi_expected(xgi_lexer *lexer, const char *expectation) {
    const xgi_token token = lexer->token;
    if (token.kind == XGI_TOKEN_END || token.kind == '\n')
        return xgi_fail_at(lexer, token, "expected %s, but the %s ends", expectation, token.kind ? "line" : "text");
    if (token.kind == (int)XGI_REPLACEMENT)
        return xgi_fail_at(lexer, token, "expected %s, but found a character of another encoding: save as UTF-8",
                           expectation);
    if (token.kind < ' ' || token.kind == 0x7F)
        return xgi_fail_at(lexer, token, "expected %s, but found the control character %d", expectation, token.kind);
    const bool decimal_comma = token.kind == ',' && token.start > lexer->text &&
                               strspn(token.start - 1, "0123456789") && strspn(token.start + 1, "0123456789");
    return xgi_fail_at(lexer, token, "expected %s, but found '%.*s'%s", expectation, xgi_shown(token), token.start,
                       decimal_comma ? " (numbers have a decimal point)" : "");
}

static bool is_digit(uint32_t c) {
    return c >= '0' && c <= '9';
}

/* Latin, with accents too, Greek and Cyrillic. */
static bool is_letter(uint32_t c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == 0xB5 ||
           (c >= 0xC0 && c <= 0x24F && c != 0xD7 && c != 0xF7) || (c >= 0x391 && c <= 0x4FF);
}

static uint32_t peek(const char *text) {
    return xgi_next_character(&text);
}

/* The length of digits[.digits][e[sign]digits]; the sign may be a typographic minus, and the e Fortran's d. */
static size_t number_length(const char *start) {
    static const char digits[] = "0123456789";
    const char *end = start + strspn(start, digits);
    if (*end == '.')
        end += 1 + strspn(end + 1, digits);
    if (strspn(end, "eEdD") == 0)
        return (size_t)(end - start);
    const char *exponent = end + 1;
    const uint32_t sign = xgi_plain_character(peek(exponent));
    if (sign == '+' || sign == '-')
        xgi_next_character(&exponent);
    return (size_t)((is_digit(peek(exponent)) ? exponent + strspn(exponent, digits) : end) - start);
}

static void read_number(xgi_lexer *lexer) {
    xgi_token *token = &lexer->token;
    char plain[LONGEST_NUMBER + 1] = "";
    token->kind = XGI_TOKEN_NUMBER;
    token->length = number_length(token->start);
    if (token->length > LONGEST_NUMBER) {
        xgi_fail_at(lexer, *token, "a number has at most %d characters", LONGEST_NUMBER);
        return;
    }
    size_t used = 0;
    for (const char *c = token->start; c < token->start + token->length;) {
        const uint32_t character = xgi_plain_character(xgi_next_character(&c));
        plain[used++] = (char)(character == 'd' || character == 'D' ? 'e' : character);
    }
    token->number = strtod(plain, NULL);
    if (isinf(token->number))
        xgi_fail_at(lexer, *token, "the number is too large for a double");
    else if (token->start[token->length] == '.')
        xgi_fail_at(lexer, *token, "the number has a second point");
}

static const char *skip_space(const xgi_lexer *lexer, const char *text) {
    const int last = lexer->token.kind;
    const bool unfinished = lexer->open_brackets > 0 || (last > 0 && last < 0x80 && strchr("+-*/^,=:", last));
    for (;;) {
        const uint32_t c = peek(text);
        if (c == '#')
            text += strcspn(text, "\n");
        else if (xgi_is_blank(c) || c == '\r' || c == '\f' || (c == '\n' && (unfinished || !lexer->has_lines)))
            xgi_next_character(&text);
        else
            return text;
    }
}

static int read_sign(const char **text) {
    const uint32_t c = xgi_plain_character(xgi_next_character(text));
    if ((c == '*' && **text == '*') || ((c == '<' || c == '>') && **text == '=')) {
        ++*text;
        return c == '*' ? '^' : c == '<' ? XGI_TOKEN_AT_MOST : XGI_TOKEN_AT_LEAST;
    }
    return c == 0x2264 ? XGI_TOKEN_AT_MOST : c == 0x2265 ? XGI_TOKEN_AT_LEAST : (int)c;
}

void xgi_advance(xgi_lexer *lexer) {
    xgi_token *token = &lexer->token;
    lexer->open_brackets += token->kind == '(' || token->kind == '[';
    lexer->open_brackets -= (token->kind == ')' || token->kind == ']') && lexer->open_brackets > 0;
    const char *start = skip_space(lexer, token->start ? token->start + token->length : lexer->text), *end = start;
    *token = (xgi_token){.kind = XGI_TOKEN_END, .start = start};
    if (lexer->error->failed)
        return;
    if (is_digit(peek(start)) || (*start == '.' && is_digit(peek(start + 1)))) {
        read_number(lexer);
        return;
    }
    while (is_letter(peek(end)) || is_digit(peek(end)))
        xgi_next_character(&end);
    token->kind = end > start ? XGI_TOKEN_NAME : read_sign(&end);
    if (*start == '"' && end[strcspn(end, "\"\n")] == '"') {
        token->kind = XGI_TOKEN_TEXT;
        end += strcspn(end, "\"") + 1;
    }
    token->length = (size_t)(end - start);
}

bool xgi_accept(xgi_lexer *lexer, int kind) {
    if (lexer->token.kind != kind || lexer->error->failed)
        return false;
    xgi_advance(lexer);
    return true;
}

bool xgi_accept_word(xgi_lexer *lexer, const char *word) {
    return xgi_is_word(lexer->token.start, lexer->token.length, word) && xgi_accept(lexer, XGI_TOKEN_NAME);
}

bool xgi_expect(xgi_lexer *lexer, int kind, const char *expectation) {
    return xgi_accept(lexer, kind) || xgi_expected(lexer, expectation);
}

bool xgi_expect_word(xgi_lexer *lexer, const char *word) {
    char quoted[LONGEST_SHOWN];
    snprintf(quoted, sizeof quoted, "'%s'", word);
    return xgi_accept_word(lexer, word) || xgi_expected(lexer, quoted);
}
