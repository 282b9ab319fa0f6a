/* Reading whole files within a limit, and making folders. Errors do not repeat the path. */
#ifndef XGNN_IO_SUPPORT_FILE_H
#define XGNN_IO_SUPPORT_FILE_H

#include "ad/support/arena.h"

/* The file's text, as xgi_decode_text gives it; NULL on failure. */
char *xgi_read_text(xgi_arena *arena, const char *path, size_t limit_in_mebibytes);

/* Whether the path is neither NULL nor empty. */
bool xgi_check_path(xgi_error *error, const char *path);

/* Sets the error "cannot <action>: <errno in words>", and returns false. */
bool xgi_system_failure(xgi_error *error, const char *action);

/* Makes a folder and those above it. */
bool xgi_make_folder(xgi_arena *arena, const char *path);

#endif
