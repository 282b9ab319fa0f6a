/* A tape is a graph of immutable nodes, each newer than its operands. Equal subexpressions are one node, and are
 * differentiated and evaluated once. Only a long tape that belongs to no problem may miss that two scalars far apart
 * are equal.
 *
 * Functions that add nodes trust their caller about shapes. Once the tape has failed they return XGI_ZERO. They may
 * move the tape's arrays: hold numbers of nodes across such a call, not pointers. */
#ifndef XGNN_AD_GRAPH_TAPE_H
#define XGNN_AD_GRAPH_TAPE_H

#include "ad/graph/primitives.h"
#include "ad/symbolic.h"

#include <stdatomic.h>
#include <string.h>

typedef uint32_t xgi_id;

enum {
    XGI_ZERO, /* the scalar constants 0 and 1 open every tape */
    XGI_ONE,
    XGI_RECENT = 64,
    XGI_SMALL = 9,          /* a constant of up to so many entries is a list of scalars */
    XGI_LONGEST_LIST = 256, /* an operation along an axis takes a list apart up to so many entries */
    XGI_LARGEST = 1 << 30   /* the most entries in a node, and items in an array of the tape */
};

#define XGI_SCALAR ((xgi_shape){1, 1})

/* The marks of a node. They are no part of its identity. */
enum {
    XGI_ORDERED = 1, /* someone has written it, so the compiler keeps its roundings */
    XGI_DERIVED = 2, /* it is, or depends on, something that a derivative rule made */
    XGI_OPAQUE = 4   /* it depends on a primitive without a derivative */
};

typedef struct {
    uint8_t op, marks;
    uint8_t listed; /* the length of the list below */
    uint32_t arity;
    xgi_shape shape;
    uint32_t operands; /* where they start in the tape's array of them */
    /* The first few nodes to have this one as their newest operand are a list: `user`, its `sibling`, and so on. */
    xgi_id user, sibling;
    /* Constant: where it starts in `numbers`. Input, seed: its number. Shifted input: the leaf that it moves with.
     * Jet: see xgi_jet_node. Slice: its first entry. User: its place in `users`. Loop: see loop.h. */
    uint32_t data;
} xgi_node;

typedef struct {
    xg_primitive primitive; /* but for its name */
    char name[64];
} xgi_user;

typedef struct {
    size_t dimension;
    xgi_id coordinates[XGI_MAX_DIMENSION];
} xgi_field_axes;

/* A slot of a hash table; the key 0 marks a free one. */
typedef struct {
    uint64_t key;
    xgi_id node;
} xgi_slot;

typedef struct {
    void *items;
    size_t count, capacity;
} xgi_array;

struct xg_tape {
    xgi_error error;
    void *owner;
    const xg_tape *origin;              /* the tape that this is a clone of */
    size_t inherited, inherited_fields; /* the numbers of nodes and of fields that it had then */
    xgi_array inputs, users, fields;
    /* The tapes that hold the next four arrays. A clone shares them with its origin until either records. */
    atomic_size_t *holders;
    xgi_array nodes, operands, numbers;
    xgi_array index;                 /* slots of the nodes that are in no list of users, by their hash */
    xgi_slot *overflow;              /* NULL, or the latest scalars for which the index had no room */
    xgi_array derivatives;           /* slots of the derivatives known, by node and direction */
    xgi_array marks;                 /* a zero for each node, lent to one walk at a time */
    bool has_arrays, has_expansions; /* whether any node is an array other than a join, or may be expanded */
    bool has_logistics;              /* whether any node may have a logistic form */
    uint8_t marks_given;             /* to what is recorded now */
    xgi_id recent[XGI_RECENT];       /* scalar constants, by a hash of their bits */
};

static inline const xgi_node *xgi_at(const xg_tape *tape, xgi_id id) {
    return (const xgi_node *)tape->nodes.items + id;
}

static inline xgi_id xgi_operand(const xg_tape *tape, xgi_id id, size_t k) {
    return ((const xgi_id *)tape->operands.items)[xgi_at(tape, id)->operands + k];
}

/* Unlike xgi_at(...)->shape, this is safe beside an argument that adds nodes. */
static inline xgi_shape xgi_shape_of(const xg_tape *tape, xgi_id id) {
    return xgi_at(tape, id)->shape;
}

static inline xgi_shape xgi_column(size_t size) {
    return (xgi_shape){(uint32_t)size, 1};
}

static inline size_t xgi_size(const xg_tape *tape, xgi_id id) {
    return xgi_entries(xgi_shape_of(tape, id));
}

static inline bool xgi_is_scalar(const xg_tape *tape, xgi_id id) {
    return memcmp(&xgi_at(tape, id)->shape, &XGI_SCALAR, sizeof(xgi_shape)) == 0;
}

static inline bool xgi_same_shape(xgi_shape a, xgi_shape b) {
    return a.rows == b.rows && a.columns == b.columns;
}

static inline bool xgi_is_leaf(const xgi_node *node) {
    return node->op >= XGI_INPUT && node->op <= XGI_SEED;
}

static inline const xgi_user *xgi_user_of(const xg_tape *tape, xgi_id id) {
    return (const xgi_user *)tape->users.items + xgi_at(tape, id)->data;
}

/* Entry k of a constant node; a scalar stands for every entry. */
static inline double xgi_number(const xg_tape *tape, xgi_id id, size_t k) {
    const xgi_node *node = xgi_at(tape, id);
    return ((const double *)tape->numbers.items)[node->data + (xgi_entries(node->shape) > 1 ? k : 0)];
}

/* Sets the marks of what is recorded from here on, and returns those to go back to. */
static inline uint8_t xgi_give_marks(xg_tape *tape, unsigned marks) {
    const uint8_t before = tape->marks_given;
    tape->marks_given = (uint8_t)(marks & (XGI_ORDERED | XGI_DERIVED));
    return before;
}

/* Storage (tape.c) */

bool xgi_reserve(xg_tape *tape, xgi_array *array, size_t needed, size_t size);

/* Adds `count` undefined items to an array, and returns the first; NULL on failure. */
static inline void *xgi_append(xg_tape *tape, xgi_array *array, size_t count, size_t size) {
    const size_t needed = array->count + count;
    if (needed >= array->capacity && !xgi_reserve(tape, array, needed, size))
        return NULL;
    array->count = needed;
    return (char *)array->items + (needed - count) * size;
}

/* Starts an empty tape. */
bool xgi_record_zero_and_one(xg_tape *tape);
/* Gives the tape its own copy of the arrays that it shares. (lifetime.c) */
bool xgi_stop_sharing(xg_tape *tape);

/* The node with these members, found or added as it is. The operands must not lie in the tape's own array. */
xgi_id xgi_intern(xg_tape *tape, xgi_op op, xgi_shape shape, uint32_t data, size_t arity, const xgi_id *operands);
/* A leaf that differs from all others. */
xgi_id xgi_new_leaf(xg_tape *tape, xgi_op op, xgi_shape shape, uint32_t data);
/* xgi_intern for a scalar operation without data, which is most of what is recorded. */
xgi_id xgi_intern_unary(xg_tape *tape, xgi_op op, xgi_id a);
xgi_id xgi_intern_binary(xg_tape *tape, xgi_op op, xgi_id a, xgi_id b);
xgi_id xgi_scalar(xg_tape *tape, double value);
xgi_id xgi_number_array(xg_tape *tape, xgi_shape shape, const double *entries);
/* The place of a primitive in `users`. */
uint32_t xgi_register(xg_tape *tape, const xg_primitive *primitive, const char *name);
bool xgi_recall(const xg_tape *tape, uint64_t key, xgi_id *derivative);
void xgi_remember(xg_tape *tape, uint64_t key, xgi_id derivative);

/* Entrywise operations, simplified (entrywise.c). `data` is that of the node. */

xgi_id xgi_map(xg_tape *tape, xgi_op op, uint32_t data, size_t arity, const xgi_id *operands);

xgi_id xgi_add(xg_tape *tape, xgi_id a, xgi_id b);
xgi_id xgi_sub(xg_tape *tape, xgi_id a, xgi_id b);
xgi_id xgi_mul(xg_tape *tape, xgi_id a, xgi_id b);
xgi_id xgi_div(xg_tape *tape, xgi_id a, xgi_id b);
xgi_id xgi_select(xg_tape *tape, xgi_id condition, xgi_id then, xgi_id otherwise);
/* The scalar that fills the node, or else the node. */
xgi_id xgi_unfilled(const xg_tape *tape, xgi_id id);
/* Whether the node is a constant array without a zero entry, or such a scalar. */
bool xgi_is_nowhere_zero(const xg_tape *tape, xgi_id id);

/* Operations on shapes, simplified (shapes.c) */

/* Whether the node was joined from scalars, over which operations are then distributed. */
bool xgi_is_list(const xg_tape *tape, xgi_id id);
/* Whether every entry is a constant, and if so and `entries` is not NULL, their values. */
bool xgi_constant_entries(const xg_tape *tape, xgi_id id, double *entries);
/* One of them, or NaN if it is no constant. */
double xgi_constant_entry(const xg_tape *tape, xgi_id id, size_t entry);
xgi_id xgi_constant(xg_tape *tape, xgi_shape shape, const double *entries);
/* A node that has the shape already is returned as it is. */
xgi_id xgi_fill(xg_tape *tape, xgi_id scalar, xgi_shape shape);
xgi_id xgi_join(xg_tape *tape, size_t count, const xgi_id *pieces, xgi_shape shape);
/* Zeros, but for the entries of a from `first` on. */
xgi_id xgi_pad(xg_tape *tape, xgi_id a, size_t first, xgi_shape shape);
xgi_id xgi_slice(xg_tape *tape, xgi_id a, size_t first, xgi_shape shape);
xgi_id xgi_transpose(xg_tape *tape, xgi_id a);
xgi_id xgi_sum(xg_tape *tape, xgi_id a);
xgi_id xgi_total(xg_tape *tape, xgi_id a);
xgi_id xgi_product(xg_tape *tape, xgi_id a, xgi_id b);
/* The operation of `like`, which has operands, on others. */
xgi_id xgi_rebuild(xg_tape *tape, xgi_node like, const xgi_id *operands);

/* The same with the marks of `like`. */
xgi_id xgi_copy(xg_tape *tape, xgi_node like, const xgi_id *operands);

/* Handles (handles.c) */

enum { XGI_UNSET, XGI_RECORDED, XGI_TAPELESS, XGI_FAILED, XGI_FAILED_WITH_TEXT };

/* A handle of a node, or of a scalar constant. Callers copy it 16 bytes at a time, and would stall on a piece that was
 * written in smaller ones. */
XGI_INLINE xg_expr xgi_pack(xg_tape *tape, xgi_id id, double value) {
    const uint8_t state = tape ? XGI_RECORDED : XGI_TAPELESS;
    xg_expr handle = {tape, id, state, 1, 1, {value, 0, 0, 0, 0, 0, 0, 0, 0}};
#if defined(__x86_64__) && defined(__LP64__)
    const uint64_t members = id | (uint64_t)state << 32 | (uint64_t)0x101 << 40;
    const uint64_t head __attribute__((vector_size(16))) = {(uintptr_t)tape, members};
    const double pair __attribute__((vector_size(16))) = {value, 0}, zeros __attribute__((vector_size(16))) = {0, 0};
    memcpy(&handle, &head, sizeof head);
    for (size_t e = 0; e < 8; e += 2)
        memcpy(handle.entries + e, e == 0 ? &pair : &zeros, sizeof pair);
#endif
    return handle;
}

XGI_INLINE xg_expr xgi_handle(xg_tape *tape, xgi_id id) {
    return xgi_pack(tape, id, 0);
}

/* The node of an expression that has this tape or none; anything else is an error that names `operation`. */
xgi_id xgi_node_of(xg_tape *tape, const xg_expr *expr, const char *operation);
/* The same for several, in memory of the arena; NULL if the tape has failed. */
xgi_id *xgi_nodes_of(xgi_arena *arena, xg_tape *tape, size_t count, const xg_expr *exprs, const char *operation);
/* The first tape among the expressions, or NULL. */
xg_tape *xgi_tape_of(size_t count, const xg_expr *exprs);

/* One call of a public function. `build` checks the shapes of the arguments' nodes and makes the result. */
typedef struct xgi_call {
    const char *name;
    xgi_id (*build)(xg_tape *tape, const struct xgi_call *call, const xgi_id *arguments);
    size_t count;
    const xg_expr *arguments;
    size_t integers[2];
    const void *details;
} xgi_call;

/* Makes the call on the arguments' tape. If they have none, it borrows one and hands back a constant. */
xg_expr xgi_record(const xgi_call *call);

/* Leaves (leaves.c) */

/* Whether a node can have this shape; if not, that is an error. */
bool xgi_check_shape(xg_tape *tape, const char *operation, size_t rows, size_t columns);
xgi_id xgi_jet_node(xg_tape *tape, xgi_jet jet);
xgi_jet xgi_jet_of(const xgi_node *node);

#endif
