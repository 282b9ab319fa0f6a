/* The storage of a tape. Equal nodes are found in two places: most nodes are among the first few users of their newest
 * operand, which was touched a moment ago, and only the others go through a hash table. */
#include "ad/graph/tape.h"

#include <stdio.h>
#include <stdlib.h>

/* A table that outgrew the cache would slow each look-up, and take more memory than its nodes. So once the index has
 * MOST_INDEXED slots, further scalars overwrite one another in a small table. */
enum { MOST_LISTED = 6, MOST_INDEXED = 1 << 14, OVERFLOW_SLOTS = 1 << 13 };
#define GOLDEN 0x9e3779b97f4a7c15U /* 2^64 over the golden ratio, which spreads bits upward */

bool xgi_reserve(xg_tape *tape, xgi_array *array, size_t needed, size_t size) {
    if (needed > XGI_LARGEST)
        return XGI_FAIL(&tape->error, "the tape is full: it holds up to %d operations", XGI_LARGEST);
    const size_t capacity = needed < 16 ? 32 : 2 * needed;
    void *items = capacity <= SIZE_MAX / size ? realloc(array->items, capacity * size) : NULL;
    if (!items)
        return XGI_FAIL(&tape->error, "out of memory: a tape of %zu operations", tape->nodes.count);
    array->items = items;
    array->capacity = capacity < XGI_LARGEST ? capacity : XGI_LARGEST;
    return true;
}

static uint64_t mix(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * GOLDEN;
    return hash ^ (hash >> 32);
}

static xgi_slot *first_slot(const xgi_array *table, uint64_t key) {
    return (xgi_slot *)table->items + (mix(mix(0, key), 0) & (table->capacity - 1));
}

static xgi_slot *next_slot(const xgi_array *table, xgi_slot *slot) {
    return slot + 1 == (xgi_slot *)table->items + table->capacity ? table->items : slot + 1;
}

static void place(xgi_array *table, xgi_slot entry) {
    xgi_slot *slot = first_slot(table, entry.key);
    while (slot->key)
        slot = next_slot(table, slot);
    *slot = entry;
    table->count++;
}

static void insert(xg_tape *tape, xgi_array *table, xgi_slot entry) {
    if (2 * table->count >= table->capacity) {
        const size_t capacity = table->capacity ? 2 * table->capacity : 32;
        xgi_array larger = {calloc(capacity, sizeof(xgi_slot)), 0, capacity};
        if (!larger.items) {
            xgi_error_set(&tape->error, "out of memory: a tape of %zu operations", tape->nodes.count);
            return;
        }
        for (size_t i = 0; i < table->capacity; i++)
            if (((xgi_slot *)table->items)[i].key)
                place(&larger, ((xgi_slot *)table->items)[i]);
        free(table->items);
        *table = larger;
    }
    place(table, entry);
}

bool xgi_recall(const xg_tape *tape, uint64_t key, xgi_id *derivative) {
    const xgi_array *table = &tape->derivatives;
    if (table->count > 0)
        for (xgi_slot *slot = first_slot(table, key); slot->key; slot = next_slot(table, slot))
            if (slot->key == key) {
                *derivative = slot->node;
                return true;
            }
    return false;
}

void xgi_remember(xg_tape *tape, uint64_t key, xgi_id derivative) {
    insert(tape, &tape->derivatives, (xgi_slot){key, derivative});
}

/* A node that may not be on the tape yet. */
typedef struct {
    xgi_op op;
    xgi_shape shape;
    uint32_t data;
    size_t arity;
    const xgi_id *operands;
    const double *entries; /* of a constant array, which is known by them rather than by `data` */
} candidate;

XGI_INLINE bool matches(const xg_tape *tape, xgi_id id, const candidate *wanted) {
    const xgi_node *node = xgi_at(tape, id);
    if (node->op != wanted->op || node->arity != wanted->arity || !xgi_same_shape(node->shape, wanted->shape))
        return false;
    if (wanted->entries)
        return memcmp((const char *)tape->numbers.items + node->data * sizeof(double), wanted->entries,
                      xgi_entries(node->shape) * sizeof(double)) == 0;
    for (size_t k = 0; k < wanted->arity; k++)
        if (xgi_operand(tape, id, k) != wanted->operands[k])
            return false;
    return node->data == wanted->data;
}

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline uint64_t hash_of(const candidate *wanted) {
    uint64_t hash = mix(mix(wanted->op, (uint64_t)wanted->shape.rows << 8), wanted->data);
    for (size_t k = 0; k < wanted->arity; k++)
        hash = mix(hash, wanted->operands[k]);
    for (size_t k = 0; wanted->entries && k < xgi_entries(wanted->shape); k++)
        hash += mix(mix(k, bits_of(wanted->entries[k])), k); /* no term waits for the last */
    return hash | 1;
}

static bool may_be_logistic(const xg_tape *tape, xgi_op op, xgi_id argument) {
    if (op != XGI_LOG1P && xgi_at(tape, argument)->op != XGI_ADD)
        return false;
    xgi_id term = op == XGI_LOG1P ? argument : xgi_operand(tape, argument, 1);
    term = xgi_at(tape, term)->op == XGI_MUL ? xgi_operand(tape, term, 1) : term;
    return xgi_at(tape, term)->op == XGI_EXP;
}

/* A node that is there already keeps its order if anyone asks for that. */
XGI_INLINE xgi_id found(xg_tape *tape, xgi_id id) {
    ((xgi_node *)tape->nodes.items)[id].marks |= tape->marks_given & XGI_ORDERED;
    return id;
}

XGI_INLINE xgi_id push(xg_tape *tape, const candidate *wanted, xgi_id sibling) {
    uint8_t marks = wanted->arity > 0 ? tape->marks_given : 0;
    if (wanted->op == XGI_USER && !((xgi_user *)tape->users.items)[wanted->data].primitive.derivative)
        marks |= XGI_OPAQUE;
    if (wanted->op == XGI_LOOP)
        marks |= xgi_at(tape, wanted->data)->marks & (XGI_DERIVED | XGI_OPAQUE);
    for (size_t k = 0; k < wanted->arity; k++)
        marks |= xgi_at(tape, wanted->operands[k])->marks & (XGI_DERIVED | XGI_OPAQUE);
    const uint32_t id = (uint32_t)tape->nodes.count, start = (uint32_t)tape->operands.count;
    xgi_id *operands = xgi_append(tape, &tape->operands, wanted->arity, sizeof *operands);
    xgi_node *node = operands ? xgi_append(tape, &tape->nodes, 1, sizeof *node) : NULL;
    if (!node)
        return XGI_ZERO;
    for (size_t k = 0; k < wanted->arity; k++)
        operands[k] = wanted->operands[k];
    *node = (xgi_node){(uint8_t)wanted->op, marks, 0, (uint32_t)wanted->arity, wanted->shape, start, 0, sibling,
                       wanted->data};
    if (xgi_entries(wanted->shape) > 1 && wanted->op != XGI_JOIN)
        tape->has_arrays = true;
    if (xgi_primitives[wanted->op].expand)
        tape->has_expansions = true;
    if (wanted->arity > 0 && (wanted->op == XGI_DIV || wanted->op == XGI_LOG || wanted->op == XGI_LOG1P))
        tape->has_logistics |= may_be_logistic(tape, wanted->op, wanted->operands[wanted->arity - 1]);
    return id;
}

static xgi_id push_unlisted(xg_tape *tape, candidate wanted) {
    if (wanted.entries) {
        wanted.data = (uint32_t)tape->numbers.count;
        double *numbers = xgi_append(tape, &tape->numbers, xgi_entries(wanted.shape), sizeof *numbers);
        if (!numbers)
            return XGI_ZERO;
        memcpy(numbers, wanted.entries, xgi_entries(wanted.shape) * sizeof *numbers);
    }
    return push(tape, &wanted, XGI_ZERO);
}

/* The one slot for a node that need not be found again; NULL for any other, or if the index has room. */
static xgi_slot *overflow_slot(xg_tape *tape, const candidate *wanted, uint64_t key) {
    if (tape->index.count < MOST_INDEXED || tape->owner || xgi_entries(wanted->shape) > 1 ||
        (wanted->op != XGI_CONSTANT && wanted->op != XGI_SLICE && wanted->op < XGI_USER))
        return NULL;
    if (!tape->overflow)
        tape->overflow = calloc(OVERFLOW_SLOTS, sizeof *tape->overflow);
    return tape->overflow ? tape->overflow + (key >> 32) % OVERFLOW_SLOTS : NULL;
}

static xgi_id find_or_push(xg_tape *tape, const candidate *wanted) {
    const uint64_t key = hash_of(wanted);
    if (tape->index.count > 0)
        for (xgi_slot *slot = first_slot(&tape->index, key); slot->key; slot = next_slot(&tape->index, slot))
            if (slot->key == key && matches(tape, slot->node, wanted))
                return found(tape, slot->node);
    xgi_slot *spare = overflow_slot(tape, wanted, key);
    if (spare && spare->key == key && matches(tape, spare->node, wanted))
        return found(tape, spare->node);
    const xgi_id id = push_unlisted(tape, *wanted);
    if (spare)
        *spare = (xgi_slot){key, id};
    else if (!tape->error.failed)
        insert(tape, &tape->index, (xgi_slot){key, id});
    return id;
}

XGI_INLINE xgi_id listed_user(const xg_tape *tape, xgi_id newest, const candidate *wanted) {
    xgi_id user = xgi_at(tape, newest)->user;
    while (user && !matches(tape, user, wanted))
        user = xgi_at(tape, user)->sibling;
    return user;
}

XGI_INLINE xgi_id find_or_list(xg_tape *tape, xgi_id newest, const candidate *wanted) {
    const xgi_id user = listed_user(tape, newest, wanted);
    if (user)
        return found(tape, user);
    const xgi_id id = push(tape, wanted, xgi_at(tape, newest)->user);
    if (id != XGI_ZERO) {
        ((xgi_node *)tape->nodes.items)[newest].user = id;
        ((xgi_node *)tape->nodes.items)[newest].listed++;
    }
    return id;
}

XGI_INLINE bool is_shared(const xg_tape *tape) {
    return atomic_load_explicit(tape->holders, memory_order_acquire) > 1;
}

static bool can_record(xg_tape *tape) {
    return !tape->error.failed && (!is_shared(tape) || xgi_stop_sharing(tape));
}

xgi_id xgi_intern(xg_tape *tape, xgi_op op, xgi_shape shape, uint32_t data, size_t arity, const xgi_id *operands) {
    if (!can_record(tape))
        return XGI_ZERO;
    const candidate wanted = {op, shape, data, arity, operands, NULL};
    xgi_id newest = 0;
    for (size_t k = 0; k < arity; k++)
        newest = operands[k] > newest ? operands[k] : newest;
    if (arity > 0 && xgi_at(tape, newest)->listed < MOST_LISTED)
        return find_or_list(tape, newest, &wanted);
    const xgi_id user = listed_user(tape, newest, &wanted);
    return user ? found(tape, user) : find_or_push(tape, &wanted);
}

static __attribute__((noinline)) xgi_id intern_anyhow(xg_tape *tape, xgi_op op, size_t arity, xgi_id a, xgi_id b) {
    return xgi_intern(tape, op, XGI_SCALAR, 0, arity, (xgi_id[]){a, b});
}

/* With growth and the hash table ruled out first, what is left calls nothing and saves few registers. */
XGI_INLINE xgi_id intern_scalar(xg_tape *tape, xgi_op op, size_t arity, xgi_id a, xgi_id b) {
    const xgi_id newest = a > b ? a : b;
    if (tape->operands.count + arity >= tape->operands.capacity || tape->nodes.count + 1 >= tape->nodes.capacity ||
        xgi_at(tape, newest)->listed == MOST_LISTED || tape->error.failed || is_shared(tape))
        return intern_anyhow(tape, op, arity, a, b);
    return find_or_list(tape, newest, &(candidate){op, XGI_SCALAR, 0, arity, (xgi_id[]){a, b}, NULL});
}

xgi_id xgi_intern_unary(xg_tape *tape, xgi_op op, xgi_id a) {
    return intern_scalar(tape, op, 1, a, a);
}

xgi_id xgi_intern_binary(xg_tape *tape, xgi_op op, xgi_id a, xgi_id b) {
    return intern_scalar(tape, op, 2, a, b);
}

xgi_id xgi_new_leaf(xg_tape *tape, xgi_op op, xgi_shape shape, uint32_t data) {
    return !can_record(tape) ? XGI_ZERO : push(tape, &(candidate){.op = op, .shape = shape, .data = data}, XGI_ZERO);
}

static __attribute__((noinline)) xgi_id intern_constant(xg_tape *tape, xgi_shape shape, const double *entries) {
    const candidate wanted = {.op = XGI_CONSTANT, .shape = shape, .entries = entries};
    return can_record(tape) ? find_or_push(tape, &wanted) : XGI_ZERO;
}

bool xgi_record_zero_and_one(xg_tape *tape) {
    intern_constant(tape, XGI_SCALAR, (double[]){0});
    intern_constant(tape, XGI_SCALAR, (double[]){1});
    return !tape->error.failed;
}

xgi_id xgi_scalar(xg_tape *tape, double value) {
    if (value == 0)
        return XGI_ZERO;
    xgi_id *recent = &tape->recent[(bits_of(value) * GOLDEN >> 58) % XGI_RECENT];
    if (xgi_number(tape, *recent, 0) != value)
        *recent = intern_constant(tape, XGI_SCALAR, (double[]){value});
    return *recent;
}

xgi_id xgi_number_array(xg_tape *tape, xgi_shape shape, const double *entries) {
    return xgi_entries(shape) == 1 ? xgi_scalar(tape, entries[0]) : intern_constant(tape, shape, entries);
}

uint32_t xgi_register(xg_tape *tape, const xg_primitive *primitive, const char *name) {
    xgi_user wanted = {.primitive = *primitive};
    wanted.primitive.name = NULL;
    snprintf(wanted.name, sizeof wanted.name, "%s", name);
    for (size_t i = tape->users.count; i-- > 0;) {
        const xgi_user *user = (xgi_user *)tape->users.items + i;
        if (user->primitive.context == primitive->context && user->primitive.evaluate == primitive->evaluate &&
            user->primitive.derivative == primitive->derivative && user->primitive.arity == primitive->arity &&
            strcmp(user->name, wanted.name) == 0)
            return (uint32_t)i;
    }
    xgi_user *user = xgi_append(tape, &tape->users, 1, sizeof *user);
    if (user)
        *user = wanted;
    return (uint32_t)tape->users.count - 1;
}
