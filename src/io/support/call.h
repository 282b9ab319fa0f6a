/* The frame of one public call: its error, its memory, and the C locale on its thread. */
#ifndef XGNN_IO_SUPPORT_CALL_H
#define XGNN_IO_SUPPORT_CALL_H

#include "ad/support/arena.h"
#include "xgnn/io.h"

/* The thread reads and writes numbers in the C locale until the arena is cleared. */
bool xgi_use_plain_locale(xgi_arena *arena);

typedef struct {
    xgi_error error;
    xgi_arena arena;
} xgi_io_call;

/* Whether or not it succeeds, xgi_io_end follows. */
bool xgi_io_begin(xgi_io_call *call);

/* Frees the memory, and returns whether there was no error; else reports "subject: error", or the error alone if the
 * subject is NULL. */
bool xgi_io_end(xgi_io_call *call, const char *subject, xg_message *message);

/* The subject of a call on a file: its path, or the operation if that is NULL. */
static inline const char *xgi_subject(const char *path, const char *operation) {
    return path ? path : operation;
}

#endif
