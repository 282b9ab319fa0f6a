/* Making, cloning and freeing tapes. Most clones outlive their origin, and so never need a copy of its nodes. */
#include "ad/graph/tape.h"

#include <stdlib.h>

static atomic_size_t *new_count(void) {
    atomic_size_t *holders = malloc(sizeof *holders);
    if (holders)
        atomic_init(holders, 1);
    return holders;
}

static void free_storage(const xg_tape *tape) {
    free(tape->holders);
    free(tape->nodes.items);
    free(tape->operands.items);
    free(tape->numbers.items);
    free(tape->index.items);
}

static void release_storage(const xg_tape *tape) {
    if (!tape->holders || atomic_fetch_sub(tape->holders, 1) == 1)
        free_storage(tape);
}

xg_tape *xg_tape_new(void) {
    xg_tape *tape = calloc(1, sizeof *tape);
    if (!tape)
        return NULL;
    tape->marks_given = XGI_ORDERED;
    tape->holders = new_count();
    if (tape->holders && xgi_record_zero_and_one(tape))
        return tape;
    xg_tape_free(tape);
    return NULL;
}

void xg_tape_free(xg_tape *tape) {
    if (!tape)
        return;
    release_storage(tape);
    const xgi_array arrays[] = {tape->inputs, tape->users, tape->fields, tape->derivatives, tape->marks};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        free(arrays[i].items);
    free(tape->overflow);
    free(tape);
}

static bool copy_array(xgi_array *copy, const xgi_array *array, size_t held, size_t size) {
    if (held == 0)
        return true;
    *copy = (xgi_array){malloc(held * size), array->count, held};
    return copy->items && memcpy(copy->items, array->items, held * size);
}

bool xgi_stop_sharing(xg_tape *tape) {
    xg_tape own = {.holders = new_count()};
    if (!own.holders || !copy_array(&own.nodes, &tape->nodes, tape->nodes.count, sizeof(xgi_node)) ||
        !copy_array(&own.operands, &tape->operands, tape->operands.count, sizeof(xgi_id)) ||
        !copy_array(&own.numbers, &tape->numbers, tape->numbers.count, sizeof(double)) ||
        !copy_array(&own.index, &tape->index, tape->index.capacity, sizeof(xgi_slot))) {
        free_storage(&own);
        return XGI_FAIL(&tape->error, "out of memory: a tape of %zu operations", tape->nodes.count);
    }
    release_storage(tape);
    tape->holders = own.holders;
    tape->nodes = own.nodes;
    tape->operands = own.operands;
    tape->numbers = own.numbers;
    tape->index = own.index;
    return true;
}

xg_tape *xgi_tape_clone(const xg_tape *tape) {
    xg_tape *clone = calloc(1, sizeof *clone);
    if (!clone)
        return NULL;
    *clone = (xg_tape){.error = tape->error,
                       .origin = tape,
                       .holders = tape->holders,
                       .nodes = tape->nodes,
                       .operands = tape->operands,
                       .numbers = tape->numbers,
                       .index = tape->index,
                       .has_arrays = tape->has_arrays,
                       .has_expansions = tape->has_expansions,
                       .has_logistics = tape->has_logistics,
                       .marks_given = XGI_ORDERED,
                       .inherited = tape->nodes.count,
                       .inherited_fields = tape->fields.count};
    atomic_fetch_add(tape->holders, 1);
    if (copy_array(&clone->inputs, &tape->inputs, tape->inputs.count, sizeof(xgi_id)) &&
        copy_array(&clone->users, &tape->users, tape->users.count, sizeof(xgi_user)) &&
        copy_array(&clone->fields, &tape->fields, tape->fields.count, sizeof(xgi_field_axes)))
        return clone;
    xg_tape_free(clone);
    return NULL;
}

const char *xg_tape_error(const xg_tape *tape) {
    if (!tape)
        return "there is no tape: it is NULL";
    return tape->error.failed ? tape->error.message : NULL;
}

xgi_error *xgi_tape_error(xg_tape *tape) {
    return &tape->error;
}

void xgi_tape_set_owner(xg_tape *tape, void *owner) {
    tape->owner = owner;
}

void *xgi_tape_owner(const xg_tape *tape) {
    return tape ? tape->owner : NULL;
}
