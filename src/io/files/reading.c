#include "io/files/reading.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

bool xgi_malformed(xgi_arena *arena, const char *what) {
    return XGI_FAIL(arena->error, "the solution is malformed: \"%s\" is missing or wrong", what);
}

double xgi_number_of(xgi_arena *arena, xgi_json value, const char *what) {
    if (value.kind == XGI_JSON_NUMBER)
        return xgi_json_number(value);
    const char *text = value.kind == XGI_JSON_TEXT ? xgi_json_text(value) : "";
    if (strcmp(text, "inf") == 0 || strcmp(text, "-inf") == 0)
        return text[0] == '-' ? -INFINITY : INFINITY;
    if (strcmp(text, "nan") != 0)
        xgi_malformed(arena, what);
    return NAN;
}

size_t xgi_size_of(xgi_arena *arena, xgi_json value, const char *what) {
    const double number = xgi_number_of(arena, value, what);
    return number >= 0 && number <= UINT32_MAX && number == floor(number) ? (size_t)number : xgi_malformed(arena, what);
}

size_t xgi_index_of(xgi_arena *arena, xgi_json value, size_t end, const char *what) {
    const size_t index = xgi_size_of(arena, value, what);
    return index < end ? index : xgi_malformed(arena, what);
}

const char *xgi_text_of(xgi_arena *arena, xgi_json value, const char *what) {
    if (value.kind == XGI_JSON_TEXT)
        return xgi_json_text(value);
    xgi_malformed(arena, what);
    return "";
}

double xgi_get_number(xgi_arena *arena, xgi_json object, const char *key) {
    return xgi_number_of(arena, xgi_json_member(object, key), key);
}

size_t xgi_get_size(xgi_arena *arena, xgi_json object, const char *key) {
    return xgi_size_of(arena, xgi_json_member(object, key), key);
}

xgi_json xgi_get_array(xgi_arena *arena, xgi_json object, const char *key, size_t most) {
    const xgi_json array = xgi_json_member(object, key);
    if (array.kind == XGI_JSON_ARRAY && xgi_json_length(array) <= most)
        return array;
    xgi_malformed(arena, key);
    return (xgi_json){0};
}

double *xgi_numbers_of(xgi_arena *arena, xgi_json array, size_t first, size_t count, const char *what) {
    const bool fits =
        array.kind == XGI_JSON_ARRAY && xgi_json_length(array) >= first && xgi_json_length(array) - first == count;
    double *numbers = fits || xgi_malformed(arena, what) ? XGI_NEW(arena, double, count) : NULL;
    for (size_t k = 0; numbers && k < count; k++)
        numbers[k] = xgi_number_of(arena, xgi_json_item(array, first + k), what);
    return arena->error->failed ? NULL : numbers;
}

double *xgi_get_numbers(xgi_arena *arena, xgi_json object, const char *key, size_t count) {
    return xgi_numbers_of(arena, xgi_json_member(object, key), 0, count, key);
}
