#include "io/support/file.h"

#include "io/support/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

bool xgi_system_failure(xgi_error *error, const char *action) {
    char cause[128] = "input/output error";
    if (errno != 0 && strerror_r(errno, cause, sizeof cause) != 0)
        cause[0] = '\0';
    return XGI_FAIL(error, "cannot %s: %s", action, cause);
}

bool xgi_check_path(xgi_error *error, const char *path) {
    return (path && *path) || XGI_FAIL(error, "the path is %s", path ? "empty" : "NULL");
}

static void close_input(void *stream) {
    if (stream != stdin)
        fclose(stream);
}

static char *read_bytes(xgi_arena *arena, FILE *stream, size_t limit, size_t *size) {
    char *bytes = NULL;
    *size = 0;
    for (size_t room = 1 << 16; *size <= limit; room = 2 * room > limit ? limit + 1 : 2 * room) {
        char *larger = realloc(bytes, room);
        if (!larger) {
            xgi_error_set(arena->error, "out of memory");
            break;
        }
        bytes = larger;
        *size += fread(bytes + *size, 1, room - *size, stream);
        if (*size < room)
            break;
    }
    if (ferror(stream))
        xgi_system_failure(arena->error, "read the file");
    if (*size > limit)
        xgi_error_set(arena->error, "the file is larger than the limit of %zu MiB", limit >> 20);
    return xgi_adopt(arena, bytes, free);
}

char *xgi_read_text(xgi_arena *arena, const char *path, size_t limit_in_mebibytes) {
    if (!xgi_check_path(arena->error, path))
        return NULL;
    FILE *stream = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!stream)
        xgi_system_failure(arena->error, "open the file");
    xgi_arena scratch = {.error = arena->error};
    size_t size = 0;
    const char *bytes =
        xgi_adopt(&scratch, stream, close_input) ? read_bytes(&scratch, stream, limit_in_mebibytes << 20, &size) : NULL;
    char *text = bytes && !arena->error->failed ? xgi_decode_text(arena, size, bytes) : NULL;
    xgi_arena_clear(&scratch);
    return text;
}

bool xgi_make_folder(xgi_arena *arena, const char *path) {
    char *copy = xgi_check_path(arena->error, path) ? xgi_duplicate(arena, path, strlen(path) + 1, 1) : NULL;
    for (size_t k = 1; copy && path[k - 1]; k++) {
        if (path[k] != '/' && path[k] != '\0')
            continue;
        copy[k] = '\0';
        if (mkdir(copy, 0777) != 0 && errno != EEXIST)
            return xgi_system_failure(arena->error, "make the folder");
        copy[k] = path[k];
    }
    return copy != NULL;
}
