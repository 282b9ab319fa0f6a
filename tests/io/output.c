/* Writing changes the contents of a file and nothing else, or fails and changes nothing. */
#include "io/support/output.h"
#include "io/scratch.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>

enum { NOBODY = 65534 };

static xgi_error put(const char *path, const char *text) {
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    xgi_output *output = xgi_output_open(&arena, path);
    if (output)
        fputs(text, output->stream);
    const bool committed = xgi_output_commit(output);
    xgi_arena_clear(&arena);
    assert_int_equal(committed, !error.failed);
    return error;
}

static struct stat status_of(const char *path) {
    struct stat status;
    assert_int_equal(lstat(path, &status), 0);
    return status;
}

static void links_stay_links(void **state) {
    (void)state;
    assert_true(mkdir("folder", 0777) == 0 && symlink("folder/second", "first") == 0 &&
                symlink("../target", "folder/second") == 0 && symlink("loop", "loop") == 0);
    assert_string_equal(put("first", "a long text").message, "");
    assert_string_equal(contents("target"), "a long text");
    assert_int_equal(link("target", "hard"), 0);
    for (size_t k = 0; k < 2; k++) {
        const char *text = k == 0 ? "short" : "a text that is longer still";
        assert_string_equal(put("first", text).message, "");
        assert_string_equal(contents("hard"), text);
    }
    assert_true(S_ISLNK(status_of("first").st_mode) && S_ISLNK(status_of("folder/second").st_mode));
    assert_mentions(put("loop", "").message, "symbolic links");
    assert_mentions(put("folder", "").message, "Is a directory");
}

static void a_descriptor_keeps_its_file(void **state) {
    (void)state;
    for (int append = 0; append < 2; append++) {
        write_text("log", "older ");
        const int descriptor = open("log", O_RDWR | (append ? O_APPEND : 0));
        char path[32], seen[16] = "";
        snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
        assert_true(append || unlink("log") == 0);
        assert_string_equal(put(path, "new").message, "");
        assert_true(read(descriptor, seen, sizeof seen - 1) > 0 && close(descriptor) == 0);
        assert_string_equal(seen, append ? "older new" : "new");
    }
}

static void the_mode_stays(void **state) {
    (void)state;
    const mode_t mask = umask(027);
    assert_string_equal(put("shared", "old").message, "");
    assert_int_equal(status_of("shared").st_mode & 0777, 0640);
    assert_true(chmod("shared", 0606) == 0 && !put("shared", "new").failed);
    assert_int_equal(status_of("shared").st_mode & 0777, 0606);
    umask(mask);
}

/* Only root can make the files of two users. */
static void the_owner_stays(void **state) {
    (void)state;
    write_text("theirs", "old");
    if (geteuid() != 0 || chown("theirs", NOBODY, NOBODY) != 0)
        skip();
    assert_string_equal(put("theirs", "new").message, "");
    assert_true(status_of("theirs").st_uid == NOBODY && status_of("theirs").st_gid == NOBODY);

    assert_true(mkdir("open", 0) == 0 && chmod("open", 0777) == 0 && chmod(".", 0755) == 0);
    static const char *const paths[] = {"open/ours", "in a closed folder", "open/read only"};
    for (size_t k = 0; k < 3; k++) {
        write_text(paths[k], "old text");
        assert_true(chmod(paths[k], k < 2 ? 0666 : 0644) == 0 && seteuid(NOBODY) == 0);
        const xgi_error error = put(paths[k], "new");
        assert_int_equal(seteuid(0), 0);
        assert_string_equal(error.message, k < 2 ? "" : "cannot write the file: Permission denied");
        assert_string_equal(contents(paths[k]), k < 2 ? "new" : "old text");
        assert_int_equal(status_of(paths[k]).st_uid, 0);
    }
}

/* The limit on sizes, which stands for a full disk, comes between the writing and the copying. */
static void a_failed_copy_leaves_the_old_file(void **state) {
    (void)state;
    assert_int_equal(mkdir("full", 0777), 0);
    write_text("full/old", "old");
    assert_int_equal(link("full/old", "twin"), 0);
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    xgi_output *output = xgi_output_open(&arena, "full/old");
    assert_true(output && fputs("a longer text", output->stream) >= 0 && fflush(output->stream) == 0);
    struct rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){8, limit.rlim_max});
    xgi_output_commit(output);
    setrlimit(RLIMIT_FSIZE, &limit);
    xgi_arena_clear(&arena);
    assert_mentions(error.message, "File too large");
    assert_string_equal(contents("twin"), "old");
    assert_true(remove("full/old") == 0 && rmdir("full") == 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(links_stay_links),
                                       cmocka_unit_test(a_descriptor_keeps_its_file), cmocka_unit_test(the_mode_stays),
                                       cmocka_unit_test(the_owner_stays),
                                       cmocka_unit_test(a_failed_copy_leaves_the_old_file)};
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
