/* The sticky first error of an owner. */
#ifndef XGNN_AD_SUPPORT_ERROR_H
#define XGNN_AD_SUPPORT_ERROR_H

#include <stdbool.h>

typedef struct {
    bool failed;
    char message[400];
} xgi_error;

/* Keeps the message unless an earlier one is there. Not for use inside a parallel region. */
void xgi_error_set(xgi_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same as an expression that is false, for `return XGI_FAIL(...)`. */
#define XGI_FAIL(...) (xgi_error_set(__VA_ARGS__), false)

#endif
