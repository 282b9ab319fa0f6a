/* Before any long work: every output can be written, and none is an input or another output. Files are told apart by
 * their inodes, so no link or spelling hides one. An output that is not there yet is made for that, and removed. */
#include "command.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *role, *path; /* an option such as "--save"; NULL if that was not given */
    bool is_input, was_made, is_regular;
    struct stat status;
} named_file;

static bool is_dash(const char *path) {
    return strcmp(path, "-") == 0;
}

/* Writes to such a name follow each other in the stream. */
static bool names_stream(const char *path) {
    return is_dash(path) || strcmp(path, "/dev/stdout") == 0 || strcmp(path, "/dev/stderr") == 0 ||
           strcmp(path, "/dev/fd/1") == 0 || strcmp(path, "/dev/fd/2") == 0;
}

static bool same_inode(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

static bool cannot_write(const char *path) {
    return complain("%s: cannot write the file: %s", path, strerror(errno));
}

/* Returns false for an output that cannot be written. Pipes and devices are not opened: a reader would see their end.
 */
static bool identify(named_file *file) {
    const bool exists = is_dash(file->path) ? fstat(file->is_input ? STDIN_FILENO : STDOUT_FILENO, &file->status) == 0
                                            : stat(file->path, &file->status) == 0;
    file->is_regular = exists && S_ISREG(file->status.st_mode);
    if (file->is_input || names_stream(file->path))
        return true;
    if (exists && !file->is_regular && !S_ISDIR(file->status.st_mode))
        return access(file->path, W_OK) == 0 || cannot_write(file->path);
    const int descriptor = open(file->path, O_WRONLY | (exists ? 0 : O_CREAT), 0666);
    if (descriptor < 0)
        return cannot_write(file->path);
    file->was_made = !exists;
    file->is_regular = fstat(descriptor, &file->status) == 0;
    close(descriptor);
    return true;
}

/* A dangling link stays. */
static void remove_if_made(const named_file *file) {
    char *path = file->was_made ? realpath(file->path, NULL) : NULL;
    if (path)
        unlink(path);
    free(path);
}

/* A solve may replace the solution that it resumes. */
static bool may_share(const named_file *a, const named_file *b) {
    if (a->is_input && b->is_input)
        return true;
    if (a->is_input || b->is_input)
        return strcmp(a->role, "--resume") == 0 && strcmp(b->role, "--save") == 0 && !names_stream(b->path);
    return names_stream(a->path) && names_stream(b->path);
}

static int check_against(named_file *file, size_t count, const named_file *earlier) {
    if (!identify(file))
        return CANNOT_WRITE;
    for (const named_file *other = earlier; file->is_regular && other < earlier + count; other++)
        if (other->is_regular && same_inode(&other->status, &file->status) && !may_share(other, file)) {
            complain("%s (%s) is the same file as %s (%s): nothing was written", file->role, file->path, other->role,
                     other->path);
            return BAD_INPUT;
        }
    return SUCCESS;
}

static bool make_folder(const char *path) {
    char *copy = strdup(path);
    bool made = copy != NULL;
    for (size_t k = 1; made && path[k - 1]; k++) {
        if (path[k] != '/' && path[k] != '\0')
            continue;
        copy[k] = '\0';
        made = mkdir(copy, 0777) == 0 || errno == EEXIST;
        copy[k] = path[k];
    }
    if (!made || !*path)
        complain("%s: cannot make the folder: %s", path, strerror(*path ? errno : ENOENT));
    free(copy);
    return made && *path;
}

static bool can_draw(const arguments *given) {
    const char *extension = given->plot ? strrchr(given->plot, '.') : ".png";
    if (!extension || (strcasecmp(extension, ".png") != 0 && strcasecmp(extension, ".svg") != 0))
        return complain("%s: the name of a picture must end in .png or .svg", given->plot);
    xg_figure *figure = given->out || given->plot ? xg_figure_new(NULL) : NULL;
    const bool able = !figure || !xg_figure_error(figure) || complain("%s", xg_figure_error(figure));
    xg_figure_free(figure);
    return able && (!given->out || make_folder(given->out));
}

static int check_pictures(const arguments *given, const requests *wanted, size_t count, const named_file *others) {
    const size_t size = strlen(given->out) + sizeof(picture_name) + 1;
    char *path = malloc(size);
    int code = path || complain("out of memory") ? SUCCESS : CANNOT_WRITE;
    for (size_t k = 0; path && code == SUCCESS && name_picture(given, wanted, k).text[0]; k++) {
        snprintf(path, size, "%s/%s", given->out, name_picture(given, wanted, k).text);
        named_file picture = {.role = "a picture of --out", .path = path};
        code = check_against(&picture, count, others);
        remove_if_made(&picture);
    }
    free(path);
    return code;
}

/* Whether the standard output gets more than a file that is sent there. */
static bool has_own_output(const arguments *given, const requests *wanted) {
    return summary_stream(given) == stdout || (wanted && wanted->point_count > 0 && !given->csv);
}

int check_files(const arguments *given, const xg_script *script, const requests *wanted) {
    const named_file fixed[] = {{"the input", given->file, .is_input = true},
                                {"--points", given->points, .is_input = true},
                                {"--resume", given->resume, .is_input = true},
                                {.role = "the standard output", .path = has_own_output(given, wanted) ? "-" : NULL},
                                {.role = "the standard error", .path = "/dev/stderr"},
                                {.role = "--save", .path = given->save},
                                {.role = "--json", .path = given->json},
                                {.role = "--history", .path = given->history},
                                {.role = "--vtu", .path = given->vtu},
                                {.role = "--csv", .path = given->csv},
                                {.role = "--plot", .path = given->plot}};
    size_t tables = 0;
    while (xg_script_file(script, tables))
        tables++;
    const size_t count = tables + sizeof fixed / sizeof *fixed;
    named_file *files = calloc(count, sizeof *files);
    if (!files) {
        complain("out of memory");
        return CANNOT_WRITE;
    }
    for (size_t k = 0; k < count; k++)
        files[k] = k < tables ? (named_file){"a table of the problem", xg_script_file(script, k), .is_input = true}
                              : fixed[k - tables];
    int code = can_draw(given) ? SUCCESS : CANNOT_WRITE;
    for (size_t k = 0; code == SUCCESS && k < count; k++)
        code = files[k].path ? check_against(&files[k], k, files) : SUCCESS;
    if (code == SUCCESS && given->out)
        code = check_pictures(given, wanted, count, files);
    for (size_t k = 0; k < count; k++)
        remove_if_made(&files[k]);
    free(files);
    return code;
}

static bool is_standard_output(const char *path) {
    struct stat file, output;
    return path && (is_dash(path) || (stat(path, &file) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
                                      !S_ISCHR(file.st_mode) && same_inode(&file, &output)));
}

FILE *summary_stream(const arguments *given) {
    const char *const paths[] = {given->csv, given->vtu, given->json, given->history, given->save};
    for (size_t k = 0; k < sizeof paths / sizeof *paths; k++)
        if (is_standard_output(paths[k]))
            return stderr;
    return stdout;
}

static void mask_closed_pipes(int how) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(how, &signals, NULL);
}

void defer_closed_pipes(const arguments *given) {
    if (given->csv || given->vtu || given->json || given->history || given->save || given->out || given->plot)
        mask_closed_pipes(SIG_BLOCK);
    signal(SIGXFSZ, SIG_IGN);
}

bool is_deferred(const xg_message *error) {
    sigset_t pending;
    return sigpending(&pending) == 0 && sigismember(&pending, SIGPIPE) == 1 && strstr(error->text, strerror(EPIPE));
}

void end_if_pipe_closed(void) {
    mask_closed_pipes(SIG_UNBLOCK);
}
