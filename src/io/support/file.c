#include "io/support/file.h"

#include "io/support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { NAME_ATTEMPTS = 10000 };

static bool system_failure(xgi_error *error, const char *action) {
    char cause[128] = "input/output error";
    if (errno != 0 && strerror_r(errno, cause, sizeof cause) != 0)
        cause[0] = '\0';
    return XGI_FAIL(error, "cannot %s: %s", action, cause);
}

static bool has_path(xgi_error *error, const char *path) {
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
        system_failure(arena->error, "read the file");
    if (*size > limit)
        xgi_error_set(arena->error, "the file is larger than the limit of %zu MiB", limit >> 20);
    return xgi_adopt(arena, bytes, free);
}

char *xgi_read_text(xgi_arena *arena, const char *path, size_t limit_in_mebibytes) {
    if (!has_path(arena->error, path))
        return NULL;
    FILE *stream = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!stream)
        system_failure(arena->error, "open the file");
    xgi_arena scratch = {.error = arena->error};
    size_t size = 0;
    const char *bytes =
        xgi_adopt(&scratch, stream, close_input) ? read_bytes(&scratch, stream, limit_in_mebibytes << 20, &size) : NULL;
    char *text = bytes && !arena->error->failed ? xgi_decode_text(arena, size, bytes) : NULL;
    xgi_arena_clear(&scratch);
    return text;
}

static void discard(void *object) {
    xgi_output *output = object;
    if (output->stream && output->stream != stdout)
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
}

/* The new file takes the permissions of the old one, if there is one. */
static FILE *open_temporary(xgi_arena *arena, xgi_output *output, const struct stat *old) {
    const char *slash = strrchr(output->target, '/');
    const int folder = slash ? (int)(slash - output->target) + 1 : 0;
    const size_t size = (size_t)folder + 64;
    char *name = XGI_NEW(arena, char, size);
    int descriptor = -1;
    errno = EEXIST;
    for (int k = 0; name && descriptor < 0 && errno == EEXIST && k < NAME_ATTEMPTS; k++) {
        snprintf(name, size, "%.*s.xgnn-%ld-%d.tmp", folder, output->target, (long)getpid(), k);
        descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, old ? old->st_mode & 0777 : 0666);
    }
    if (descriptor < 0)
        return NULL;
    output->temporary = name;
    if (old)
        fchmod(descriptor, old->st_mode & 0777); /* some file systems have no permissions */
    FILE *stream = fdopen(descriptor, "wb");
    if (!stream)
        close(descriptor);
    return stream;
}

static bool is_standard_output(const struct stat *file) {
    struct stat out;
    return fstat(STDOUT_FILENO, &out) == 0 && out.st_dev == file->st_dev && out.st_ino == file->st_ino;
}

static FILE *open_stream(xgi_arena *arena, xgi_output *output) {
    struct stat old;
    if (strcmp(output->target, "-") == 0)
        return stdout;
    if (stat(output->target, &old) != 0)
        return open_temporary(arena, output, NULL);
    if (is_standard_output(&old))
        return stdout;
    if (!S_ISREG(old.st_mode))
        return fopen(output->target, "wb");
    output->target = xgi_adopt(arena, realpath(output->target, NULL), free); /* a link stays a link */
    return output->target && access(output->target, W_OK) == 0 ? open_temporary(arena, output, &old) : NULL;
}

xgi_output *xgi_output_open(xgi_arena *arena, const char *path) {
    xgi_output *output = !arena->error->failed && has_path(arena->error, path) ? XGI_NEW(arena, xgi_output, 1) : NULL;
    if (!output)
        return NULL;
    *output = (xgi_output){.error = arena->error, .target = path};
    output->stream = open_stream(arena, output);
    if (!output->stream)
        system_failure(arena->error, "write the file");
    errno = 0;
    return xgi_adopt(arena, output, discard) && output->stream ? output : NULL;
}

bool xgi_output_commit(xgi_output *output) {
    if (!output || output->error->failed)
        return false;
    FILE *stream = output->stream;
    if (fflush(stream) != 0 || ferror(stream) || (output->temporary && fsync(fileno(stream)) != 0))
        return system_failure(output->error, "write the file");
    output->stream = NULL;
    if ((stream != stdout && fclose(stream) != 0) || (output->temporary && rename(output->temporary, output->target)))
        return system_failure(output->error, "write the file");
    output->temporary = NULL;
    return true;
}

bool xgi_make_folder(xgi_arena *arena, const char *path) {
    char *copy = has_path(arena->error, path) ? xgi_duplicate(arena, path, strlen(path) + 1, 1) : NULL;
    for (size_t k = 1; copy && path[k - 1]; k++) {
        if (path[k] != '/' && path[k] != '\0')
            continue;
        copy[k] = '\0';
        if (mkdir(copy, 0777) != 0 && errno != EEXIST)
            return system_failure(arena->error, "make the folder");
        copy[k] = path[k];
    }
    return copy != NULL;
}
