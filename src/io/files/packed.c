#include "io/files/packed.h"

#include "io/files/reading.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/* Four digits hold three bytes. */
static size_t packed_length(size_t count) {
    return (8 * count + 2) / 3 * 4;
}

void xgi_put_packed(xgi_json_writer *writer, const char *key, size_t count, const double *numbers) {
    const size_t length = packed_length(count);
    char *next = xgi_put_blank_text(writer, key, length);
    if (!next)
        return;
    memset(next, '=', length);
    uint32_t queue = 0, queued = 0; /* bits, and how many */
    for (size_t k = 0; k < count; k++) {
        uint64_t bits;
        memcpy(&bits, &numbers[k], sizeof bits);
        for (size_t byte = 0; byte < 8; byte++, bits >>= 8) {
            queue = queue << 8 | (uint32_t)(bits & 0xFF);
            for (queued += 8; queued >= 6; queued -= 6)
                *next++ = digits[queue >> (queued - 6) & 63];
        }
    }
    if (queued > 0)
        *next = digits[queue << (6 - queued) & 63];
}

static bool decode(const char *text, size_t count, double *numbers) {
    unsigned char places[256] = {0}; /* of the digits, from 1 */
    for (unsigned char k = 0; k < 64; k++)
        places[(unsigned char)digits[k]] = k + 1;
    uint32_t queue = 0, queued = 0;
    for (size_t k = 0; k < count; k++) {
        uint64_t bits = 0;
        for (size_t byte = 0; byte < 8; byte++, queued -= 8) {
            for (; queued < 8; queued += 6) {
                const uint32_t place = places[(unsigned char)*text++];
                if (place == 0)
                    return false;
                queue = queue << 6 | (place - 1);
            }
            bits |= (uint64_t)(queue >> (queued - 8) & 0xFF) << 8 * byte;
        }
        memcpy(&numbers[k], &bits, sizeof bits);
        if (!isfinite(numbers[k]))
            return false;
    }
    return text[strspn(text, "=")] == '\0';
}

double *xgi_unpack(xgi_arena *arena, xgi_json value, const char *what, size_t *count) {
    const size_t length = value.count, found = length / 4 * 3 / 8;
    const bool fits = value.kind == XGI_JSON_TEXT && length == packed_length(found);
    double *numbers = fits ? XGI_NEW(arena, double, found) : NULL;
    if (!fits || (numbers && !decode(xgi_json_text(value), found, numbers)))
        xgi_malformed(arena, what);
    *count = arena->error->failed ? 0 : found;
    return arena->error->failed ? NULL : numbers;
}
