#include "ad/support/error.h"

#include <stdarg.h>
#include <stdio.h>

void xgi_error_set(xgi_error *error, const char *format, ...) {
    if (error->failed)
        return;
    error->failed = true;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}
