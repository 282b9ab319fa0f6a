/* The new file is renamed to the target, which no crash can leave half done. Where that would change more than the
 * contents, or is not allowed, it is copied into the target instead, once the disk has given room for it. */
#include "io/support/output.h"

#include "io/support/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/xattr.h>
#endif

enum { NAME_ATTEMPTS = 10000, MOST_LINKS = 40 };

static bool is_standard(const FILE *stream) {
    return stream == stdout || stream == stderr;
}

static void discard(void *object) {
    xgi_output *output = object;
    if (output->stream && !is_standard(output->stream))
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
}

static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash - path) + 1 : 0;
}

/* On Linux such a link lies in /proc, and its text need not be a path. */
static bool names_descriptor(const struct stat *link) {
    struct stat folder;
    return stat("/dev/fd", &folder) == 0 && folder.st_dev == link->st_dev;
}

/* The path at the end of any links, which need not exist; or the link that names a descriptor. NULL on failure. */
static const char *follow_links(xgi_arena *arena, const char *path, bool *is_descriptor) {
    struct stat status;
    for (size_t k = 0; lstat(path, &status) == 0 && !(*is_descriptor = names_descriptor(&status)); k++) {
        if (!S_ISLNK(status.st_mode))
            break;
        const size_t folder = folder_length(path);
        errno = ELOOP;
        char *next = k < MOST_LINKS ? XGI_NEW(arena, char, folder + PATH_MAX + 1) : NULL;
        if (!next || readlink(path, next + folder, PATH_MAX) < 0)
            return NULL;
        path = next[folder] == '/' ? next + folder : memcpy(next, path, folder);
    }
    return path;
}

/* Access lists, for one, are not copied. */
static bool has_same_attributes(const char *path, int descriptor) {
#ifdef __linux__
    return listxattr(path, NULL, 0) == flistxattr(descriptor, NULL, 0);
#else
    return (void)path, (void)descriptor, true;
#endif
}

static bool take_on_identity(int descriptor, const char *path, const struct stat *old) {
    return old->st_nlink == 1 && fchown(descriptor, old->st_uid, old->st_gid) == 0 &&
           fchmod(descriptor, old->st_mode & 07777) == 0 && has_same_attributes(path, descriptor);
}

/* Beside the target; or anywhere, if that exists in a folder that takes no new file. */
static FILE *open_temporary(xgi_arena *arena, xgi_output *output, const struct stat *old) {
    const size_t folder = folder_length(output->target), size = folder + 64;
    char *name = XGI_NEW(arena, char, size);
    int descriptor = -1;
    errno = EEXIST;
    for (int k = 0; name && descriptor < 0 && errno == EEXIST && k < NAME_ATTEMPTS; k++) {
        snprintf(name, size, "%.*s.xgnn-%ld-%d.tmp", (int)folder, output->target, (long)getpid(), k);
        descriptor = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, old ? 0600 : 0666);
    }
    if (descriptor < 0)
        return name && old ? tmpfile() : NULL;
    output->temporary = name;
    output->may_replace = !old || take_on_identity(descriptor, output->target, old);
    FILE *stream = fdopen(descriptor, "w+b");
    if (!stream)
        close(descriptor);
    return stream;
}

static bool is_open_as(int descriptor, const struct stat *file) {
    struct stat status;
    return fstat(descriptor, &status) == 0 && status.st_dev == file->st_dev && status.st_ino == file->st_ino;
}

static bool appends(const char *link) {
    const int flags = fcntl((int)strtol(link + folder_length(link), NULL, 10), F_GETFL);
    return flags >= 0 && flags & O_APPEND;
}

static FILE *open_stream(xgi_arena *arena, const char *path, xgi_output *output) {
    struct stat old;
    if (strcmp(path, "-") == 0)
        return stdout;
    const bool exists = stat(path, &old) == 0;
    if (!exists && errno != ENOENT)
        return NULL;
    if (exists && (is_open_as(STDOUT_FILENO, &old) || is_open_as(STDERR_FILENO, &old)))
        return is_open_as(STDOUT_FILENO, &old) ? stdout : stderr;
    if (exists && !S_ISREG(old.st_mode))
        return fopen(path, "wb");
    bool is_descriptor = false;
    const char *target = follow_links(arena, path, &is_descriptor);
    if (target && exists && is_descriptor)
        return fopen(path, appends(target) ? "ab" : "wb");
    if (!target || (exists && faccessat(AT_FDCWD, target, W_OK, AT_EACCESS) != 0))
        return NULL;
    output->target = target;
    return open_temporary(arena, output, exists ? &old : NULL);
}

xgi_output *xgi_output_open(xgi_arena *arena, const char *path) {
    const bool ready = !arena->error->failed && xgi_check_path(arena->error, path);
    xgi_output *output = ready ? XGI_NEW(arena, xgi_output, 1) : NULL;
    if (!output)
        return NULL;
    output->error = arena->error;
    output->stream = open_stream(arena, path, output);
    if (!output->stream)
        xgi_system_failure(arena->error, "write the file");
    errno = 0;
    return xgi_adopt(arena, output, discard) && output->stream ? output : NULL;
}

/* A file system that cannot reserve room is no obstacle. */
static bool reserve(int descriptor, off_t size) {
    const off_t old_size = lseek(descriptor, 0, SEEK_END);
    const int cause = size > old_size ? posix_fallocate(descriptor, old_size, size - old_size) : 0;
    if (cause != ENOSPC && cause != EDQUOT && cause != EFBIG)
        return lseek(descriptor, 0, SEEK_SET) == 0;
    if (ftruncate(descriptor, old_size) == 0)
        errno = cause;
    return false;
}

static bool copy_into_target(const xgi_output *output) {
    const off_t size = ftello(output->stream);
    const int descriptor = open(output->target, O_WRONLY | O_CLOEXEC);
    bool copied = descriptor >= 0 && reserve(descriptor, size);
    char block[1 << 14];
    for (off_t done = 0; copied && done < size;) {
        const ssize_t length = pread(fileno(output->stream), block, sizeof block, done);
        const ssize_t written = length > 0 ? write(descriptor, block, (size_t)length) : -1;
        copied = written > 0;
        done += written;
    }
    copied = copied && ftruncate(descriptor, size) == 0 && fsync(descriptor) == 0;
    if (!copied)
        xgi_system_failure(output->error, "write the file");
    if (descriptor >= 0)
        close(descriptor);
    return copied;
}

bool xgi_output_commit(xgi_output *output) {
    if (!output || output->error->failed)
        return false;
    FILE *stream = output->stream;
    if (fflush(stream) != 0 || ferror(stream) || (output->may_replace && fsync(fileno(stream)) != 0))
        return xgi_system_failure(output->error, "write the file");
    if (output->may_replace && rename(output->temporary, output->target) == 0)
        output->temporary = NULL;
    else if (output->target && !copy_into_target(output))
        return false;
    output->stream = NULL;
    return is_standard(stream) || fclose(stream) == 0 || xgi_system_failure(output->error, "write the file");
}
