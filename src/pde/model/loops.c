/* The loops of a plane domain, and who owns what is built from them. Holes go into a draft, and the tiles are cut once,
 * when they are first needed. From then on nothing changes, so clones share it all: a further hole starts a new copy.
 */
#include "pde/geometry/draft.h"
#include "pde/model/problem.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef struct xgi_shared_domain {
    atomic_size_t users;
    pthread_mutex_t lock;           /* for cutting the tiles, as cloning only reads a problem */
    struct xgi_shared_domain *base; /* of the draft, until the tiles are cut */
    xgi_arena arena;                /* reports to the problem that made it, which alone cuts holes */
    size_t loop_count;
    xgi_loop *loops;
    const char *operation; /* that gave the last loop */
    xgi_draft *draft;
    const xgi_domain *whole; /* NULL while the draft takes holes */
} shared_domain;

static void release(shared_domain *shared) {
    if (!shared || atomic_fetch_sub(&shared->users, 1) > 1)
        return;
    release(shared->base);
    xgi_arena_clear(&shared->arena);
    pthread_mutex_destroy(&shared->lock);
    free(shared);
}

void xgi_problem_release_domain(xg_problem *problem) {
    release(problem->shared);
    problem->shared = NULL;
}

static bool append(shared_domain *shared, const xgi_loop *loop) {
    xgi_arena *arena = &shared->arena;
    xgi_loop *loops = xgi_extend(arena, shared->loops, shared->loop_count, sizeof *loops);
    const double *vertices = xgi_duplicate(arena, loop->vertices, 2 * loop->count, sizeof *vertices);
    const double *sweeps = loop->sweeps ? xgi_duplicate(arena, loop->sweeps, loop->count, sizeof *sweeps) : NULL;
    if (!loops || !vertices || (loop->sweeps && !sweeps))
        return false;
    shared->loops = loops;
    loops[shared->loop_count++] = (xgi_loop){loop->count, vertices, sweeps};
    return true;
}

static shared_domain *shared_new(xgi_error *error, const char *operation) {
    shared_domain *shared = calloc(1, sizeof *shared);
    if (!shared || pthread_mutex_init(&shared->lock, NULL) != 0) {
        free(shared);
        xgi_error_set(error, "out of memory");
        return NULL;
    }
    atomic_init(&shared->users, 1);
    shared->arena.error = error;
    shared->operation = operation;
    return shared;
}

/* Gives the problem `shared`, with copies of these loops, in place of what it had; or releases that, if `domain` is
 * NULL or memory runs out. */
static bool hand_over(xg_problem *problem, shared_domain *shared, const xgi_domain *domain, size_t count,
                      const xgi_loop *loops) {
    bool ready = domain != NULL;
    for (size_t k = 0; ready && k < count; k++)
        ready = append(shared, &loops[k]);
    release(ready ? problem->shared : shared);
    if (!ready)
        return false;
    problem->shared = shared;
    problem->domain = domain;
    problem->loops = shared->loops;
    problem->loop_count = count;
    return true;
}

bool xgi_problem_set_loops(xg_problem *problem, size_t count, const xgi_loop *loops, const char *operation) {
    shared_domain *shared = shared_new(problem->error, operation);
    if (!shared)
        return false;
    shared->whole = xgi_domain_planar(&shared->arena, count, loops, operation);
    return hand_over(problem, shared, shared->whole, count, loops);
}

static bool start_draft(xg_problem *problem, const char *operation) {
    shared_domain *shared = shared_new(problem->error, operation);
    if (!shared)
        return false;
    shared->base = problem->shared;
    atomic_fetch_add(&shared->base->users, 1);
    shared->draft = xgi_draft_new(&shared->arena, problem->shared->whole);
    return hand_over(problem, shared, shared->draft ? xgi_draft_domain(shared->draft) : NULL, problem->loop_count,
                     problem->loops);
}

/* A hole that the draft does not take is checked with all the others at once, which finds what is wrong with it. */
static bool rebuild_with(xg_problem *problem, const xgi_loop *hole, const char *operation) {
    xgi_arena scratch = {.error = problem->error};
    const size_t count = problem->loop_count + 1;
    xgi_loop *loops = XGI_NEW(&scratch, xgi_loop, count);
    for (size_t k = 0; loops && k < count; k++)
        loops[k] = k + 1 < count ? problem->loops[k] : *hole;
    const bool built = loops && xgi_problem_set_loops(problem, count, loops, operation);
    xgi_arena_clear(&scratch);
    return built;
}

bool xgi_problem_add_hole(xg_problem *problem, const xgi_loop *hole, const char *operation) {
    if (problem->shared->whole && !start_draft(problem, operation))
        return false;
    shared_domain *shared = problem->shared;
    if (!xgi_draft_cut(shared->draft, hole))
        return xgi_usable(problem) && rebuild_with(problem, hole, operation);
    shared->operation = operation;
    if (!append(shared, hole))
        return false;
    problem->loops = shared->loops;
    problem->loop_count = shared->loop_count;
    return true;
}

static bool use_whole(xg_problem *problem) {
    shared_domain *shared = problem->shared;
    pthread_mutex_lock(&shared->lock);
    if (!shared->whole) {
        xgi_error *const owner = shared->arena.error;
        shared->arena.error = problem->error;
        shared->whole = xgi_domain_planar(&shared->arena, shared->loop_count, shared->loops, shared->operation);
        shared->arena.error = owner;
    }
    const xgi_domain *whole = shared->whole;
    if (whole) {
        problem->domain = whole;
        release(shared->base);
        shared->base = NULL;
    }
    pthread_mutex_unlock(&shared->lock);
    return whole != NULL;
}

bool xgi_problem_tile(xg_problem *problem) {
    return !problem->shared || problem->domain->tiling || use_whole(problem);
}

bool xgi_problem_share_domain(xg_problem *clone) {
    atomic_fetch_add(&clone->shared->users, 1);
    return xgi_problem_tile(clone);
}
