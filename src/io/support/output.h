/* Writing a file whole or not at all. Errors do not repeat the path. */
#ifndef XGNN_IO_SUPPORT_OUTPUT_H
#define XGNN_IO_SUPPORT_OUTPUT_H

#include "ad/support/arena.h"

#include <stdio.h>

typedef struct {
    xgi_error *error;
    FILE *stream;
    const char *target; /* at the end of any links; NULL where the stream is the target itself */
    char *temporary;    /* the name of the stream's file, while it has one */
    bool may_replace;   /* whether that file can take the target's place with no other change */
} xgi_output;

/* A stream to a new file; NULL on failure. Clearing the arena removes that file, unless it has been committed. A
 * device, a pipe or a descriptor such as /dev/fd/3 is written directly. */
xgi_output *xgi_output_open(xgi_arena *arena, const char *path);

/* Unless the arena has an error, gives the path the new contents. An old file keeps its owner, mode and links. */
bool xgi_output_commit(xgi_output *output);

#endif
