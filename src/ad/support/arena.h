/* Memory that is released all at once, so that an early return cannot leak. One thread uses an arena at a time. */
#ifndef XGNN_AD_SUPPORT_ARENA_H
#define XGNN_AD_SUPPORT_ARENA_H

#include "ad/support/error.h"

#include <stddef.h>

/* Starts as `xgi_arena arena = {.error = error}`. A failed allocation is reported to `error`. */
typedef struct {
    xgi_error *error;
    struct xgi_allocation *last;
} xgi_arena;

/* Zeroed memory, or NULL. A count of zero is allowed. */
void *xgi_allocate(xgi_arena *arena, size_t count, size_t size);
#define XGI_NEW(arena, type, count) ((type *)xgi_allocate(arena, count, sizeof(type)))

void *xgi_duplicate(xgi_arena *arena, const void *items, size_t count, size_t size);

/* Makes room for one more in `items`, an array of `count` items that only this function has sized (NULL at first).
 * Returns the array, moved or not, or NULL with the old one intact. */
void *xgi_extend(xgi_arena *arena, void *items, size_t count, size_t size);

/* Has `release(object)` called when the arena is cleared. Returns the object; or NULL if it was NULL, or if memory
 * ran out, in which case the object has been released. */
void *xgi_adopt(xgi_arena *arena, void *object, void (*release)(void *object));

/* Releases everything, newest first. The arena can be used again. */
void xgi_arena_clear(xgi_arena *arena);

#endif
