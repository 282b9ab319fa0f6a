/* Whole files, read within a limit and written atomically. Errors do not repeat the path. */
#ifndef XGNN_IO_SUPPORT_FILE_H
#define XGNN_IO_SUPPORT_FILE_H

#include "ad/support/arena.h"

#include <stdio.h>

/* The file's text, as xgi_decode_text gives it; NULL on failure. */
char *xgi_read_text(xgi_arena *arena, const char *path, size_t limit_in_mebibytes);

typedef struct {
    xgi_error *error;
    FILE *stream;
    const char *target;
    char *temporary; /* NULL once it is gone, and where the stream is the target itself */
} xgi_output;

/* A stream to a new file beside the path; NULL on failure. Clearing the arena removes that file, unless it has been
 * committed. A device or a pipe is written directly. */
xgi_output *xgi_output_open(xgi_arena *arena, const char *path);

/* Unless the arena has an error, puts the new file on the disk and then in the place of the path. */
bool xgi_output_commit(xgi_output *output);

/* Makes a folder and those above it. */
bool xgi_make_folder(xgi_arena *arena, const char *path);

#endif
