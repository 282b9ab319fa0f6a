#define _DEFAULT_SOURCE /* NOLINT: for madvise */
#include "ad/support/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

struct xgi_allocation {
    struct xgi_allocation *previous;
    void (*release)(void *object);
    void *object;
    max_align_t items[];
};

/* Small pages cost a fault each, which on a large factor takes a fifth of the time. */
static void ask_for_huge_pages(char *start, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)1 << 21, skipped = (page - (uintptr_t)start % page) % page;
    if (bytes >= skipped + page)
        (void)madvise(start + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#else
    (void)start, (void)bytes;
#endif
}

void *xgi_allocate(xgi_arena *arena, size_t count, size_t size) {
    const bool fits = size == 0 || count <= (PTRDIFF_MAX - sizeof(struct xgi_allocation)) / size;
    struct xgi_allocation *allocation = fits ? calloc(1, sizeof *allocation + count * size) : NULL;
    if (!allocation) {
        xgi_error_set(arena->error, "out of memory: %zu items of %zu bytes", count, size);
        return NULL;
    }
    ask_for_huge_pages((char *)allocation->items, count * size);
    allocation->previous = arena->last;
    arena->last = allocation;
    return allocation->items;
}

void *xgi_duplicate(xgi_arena *arena, const void *items, size_t count, size_t size) {
    void *copy = xgi_allocate(arena, count, size);
    if (copy && count > 0)
        memcpy(copy, items, count * size);
    return copy;
}

/* The capacity is the next power of two, so it need not be stored. */
void *xgi_extend(xgi_arena *arena, void *items, size_t count, size_t size) {
    if (items && (count & (count - 1)) != 0)
        return items;
    void *larger = xgi_allocate(arena, count > 0 ? 2 * count : 1, size);
    if (larger && items)
        memcpy(larger, items, count * size);
    return larger;
}

void *xgi_adopt(xgi_arena *arena, void *object, void (*release)(void *object)) {
    if (!object)
        return NULL;
    if (!xgi_allocate(arena, 0, 0)) {
        release(object);
        return NULL;
    }
    arena->last->release = release;
    arena->last->object = object;
    return object;
}

void xgi_arena_clear(xgi_arena *arena) {
    while (arena->last) {
        struct xgi_allocation *allocation = arena->last;
        arena->last = allocation->previous;
        if (allocation->release)
            allocation->release(allocation->object);
        free(allocation);
    }
}
