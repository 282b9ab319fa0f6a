/* The sticky first error of an owner, and the text of messages. */
#ifndef XGNN_AD_SUPPORT_ERROR_H
#define XGNN_AD_SUPPORT_ERROR_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

/* As snprintf and vsnprintf, but with a decimal point in every locale. */
void xgi_format(char *text, size_t size, const char *format, ...) __attribute__((format(printf, 3, 4)));
void xgi_format_list(char *text, size_t size, const char *format, va_list arguments)
    __attribute__((format(printf, 3, 0)));

typedef struct {
    bool failed;
    char message[400];
} xgi_error;

/* Keeps the message unless an earlier one is there. Not for use inside a parallel region. */
void xgi_error_set(xgi_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same as an expression that is false, for `return XGI_FAIL(...)`. */
#define XGI_FAIL(...) (xgi_error_set(__VA_ARGS__), false)

#endif
