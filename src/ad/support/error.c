#include "ad/support/error.h"

#include <locale.h>
#include <stdio.h>

/* Without memory for the locale, a message in the program's own is better than none. */
void xgi_format_list(char *text, size_t size, const char *format, va_list arguments) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), previous = uselocale(plain);
    vsnprintf(text, size, format, arguments);
    uselocale(previous);
    if (plain)
        freelocale(plain);
}

void xgi_format(char *text, size_t size, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    xgi_format_list(text, size, format, arguments);
    va_end(arguments);
}

void xgi_error_set(xgi_error *error, const char *format, ...) {
    if (error->failed)
        return;
    error->failed = true;
    va_list arguments;
    va_start(arguments, format);
    xgi_format_list(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}
