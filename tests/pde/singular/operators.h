/* Classical operators and edge conditions as symbols. */
#ifndef XGNN_TESTS_PDE_CORNER_OPERATORS_H
#define XGNN_TESTS_PDE_CORNER_OPERATORS_H

#include "pde/singular/pencil.h"
#include "support/check.h"

#include <complex.h>

enum { MOST_ENTRIES = 160, MOST_FIELDS = 4 };

/* In a word of derivatives, the letters x, y, n and t stand for those along four vectors; X and Y are factors. */
typedef struct {
    size_t field_count, equation_count, entry_count;
    int orders[MOST_FIELDS];
    double vectors[4][2];
    xgi_symbol_entry entries[MOST_ENTRIES];
} draft;

static inline void expand_word(draft *d, xgi_symbol_entry entry, const char *word) {
    if (entry.coefficient == 0)
        return;
    if (*word == 'X' || *word == 'Y') {
        entry.power[*word - 'X']++;
        expand_word(d, entry, word + 1);
        return;
    }
    for (size_t axis = 0; *word && axis < 2; axis++) {
        static const char letters[] = "xynt";
        xgi_symbol_entry next = entry;
        next.derivative[axis]++;
        next.coefficient *= d->vectors[strchr(letters, *word) - letters][axis];
        expand_word(d, next, word + 1);
    }
    if (*word)
        return;
    for (xgi_symbol_entry *known = d->entries; known < d->entries + d->entry_count; known++)
        if (memcmp(known, &entry, offsetof(xgi_symbol_entry, coefficient)) == 0) {
            known->coefficient += entry.coefficient;
            return;
        }
    assert_true(d->entry_count < MOST_ENTRIES);
    d->entries[d->entry_count++] = entry;
}

static inline void put(draft *d, size_t equation, size_t field, double coefficient, const char *word) {
    d->equation_count = equation < d->equation_count ? d->equation_count : equation + 1;
    expand_word(d, (xgi_symbol_entry){equation, field, {0, 0}, {0, 0}, coefficient}, word);
}

static inline xgi_symbol symbol_of(const draft *d) {
    return (xgi_symbol){d->field_count, d->equation_count, d->entry_count, d->orders, d->entries};
}

/* DIFFUSION_PAIR is two diffusions, coupled by the parameter; it is Poisson's ratio for ELASTICITY and PLATE, the
 * viscosity for STOKES, and for ORTHOTROPIC it parts the two roots of the plate. */
typedef enum { DIFFUSION, DIFFUSION_PAIR, STOKES, ELASTICITY, PLATE, ORTHOTROPIC, SIXTH_ORDER, KINDS } kind;

/* FIXED is Dirichlet's condition, no slip or clamping; FREE is Neumann's or no traction; SLIDING is slip, simple
 * support or, for diffusion, an oblique derivative. */
typedef enum { FIXED, FREE, SLIDING } condition;

typedef struct {
    kind kind;
    double parameter, stretch, shear; /* d/dy stands for (1 + stretch) d/dy + shear d/dx in the interior */
} equation;

static inline void put_laplacian(draft *d, size_t row, size_t field, double coefficient) {
    put(d, row, field, coefficient, "xx");
    put(d, row, field, coefficient, "yy");
}

static inline draft empty_draft(equation e) {
    static const int orders[KINDS][MOST_FIELDS] = {{2}, {2, 2}, {2, 2, 1}, {2, 2}, {4}, {4}, {6}};
    draft d = {.vectors = {{1, 0}, {0, 1}}};
    for (; orders[e.kind][d.field_count] > 0; d.field_count++)
        d.orders[d.field_count] = orders[e.kind][d.field_count];
    return d;
}

static inline void put_interior(draft *d, equation e) {
    const char *const axes[] = {"x", "y"}, *const pairs[2][2] = {{"xx", "xy"}, {"xy", "yy"}};
    if (e.kind <= ELASTICITY)
        for (size_t i = 0; i < (e.kind == DIFFUSION ? 1U : 2U); i++)
            put_laplacian(d, i, i, e.kind == STOKES ? -e.parameter : -1);
    for (size_t i = 0; i < 2; i++) {
        if (e.kind == DIFFUSION_PAIR)
            put(d, i, 1 - i, e.parameter, "xy");
        if (e.kind == STOKES) {
            put(d, i, 2, 1, axes[i]);
            put(d, 2, i, 1, axes[i]);
        }
        for (size_t j = 0; e.kind == ELASTICITY && j < 2; j++)
            put(d, i, j, -1 / (1 - 2 * e.parameter), pairs[i][j]);
    }
    const char *const fourth[] = {"xxxx", "xxyy", "yyyy"}, *const sixth[] = {"xxxxxx", "xxxxyy", "xxyyyy", "yyyyyy"};
    const double middle = 2 + (e.kind == ORTHOTROPIC ? e.parameter * e.parameter : 0);
    for (size_t k = 0; (e.kind == PLATE || e.kind == ORTHOTROPIC) && k < 3; k++)
        put(d, 0, 0, k == 1 ? middle : 1, fourth[k]);
    for (size_t k = 0; e.kind == SIXTH_ORDER && k < 4; k++)
        put(d, 0, 0, k % 3 ? 3 : 1, sixth[k]);
}

static inline draft interior_of(equation e) {
    draft d = empty_draft(e);
    d.vectors[1][0] = e.shear;
    d.vectors[1][1] = 1 + e.stretch;
    put_interior(&d, e);
    return d;
}

/* The component of the traction along a vector, whose letter is `word`. */
static inline void put_traction(draft *d, equation e, size_t row, const double *along, const char *word) {
    const double *normal = d->vectors[2], share = along[0] * normal[0] + along[1] * normal[1];
    for (size_t i = 0; i < 2; i++) {
        put(d, row, i, along[i] * (e.kind == STOKES ? e.parameter : 1), "n");
        put(d, row, i, normal[i] * (e.kind == STOKES ? e.parameter : 1), word);
        if (e.kind == ELASTICITY)
            put(d, row, i, share * 2 * e.parameter / (1 - 2 * e.parameter), i == 0 ? "x" : "y");
    }
    if (e.kind == STOKES)
        put(d, row, 2, -share, "");
}

static inline void put_vector_conditions(draft *d, equation e, condition c) {
    for (size_t i = 0; i < 2; i++) {
        if (c != FREE)
            put(d, 0, i, d->vectors[2][i], "");
        if (c == FIXED)
            put(d, 1, i, d->vectors[3][i], "");
    }
    if (c == FREE)
        put_traction(d, e, 0, d->vectors[2], "n");
    if (c != FIXED)
        put_traction(d, e, 1, d->vectors[3], "t");
}

static inline void put_plate_conditions(draft *d, equation e, condition c) {
    put(d, 0, 0, 1, c == FREE ? "nnn" : "");
    put(d, 0, 0, c == FREE ? 2 - e.parameter : 0, "ntt");
    put(d, 1, 0, 1, c == FIXED ? "n" : "nn");
    put(d, 1, 0, c == FIXED ? 0 : e.parameter, "tt");
    if (e.kind == SIXTH_ORDER)
        put(d, 2, 0, 1, c == FIXED ? "nn" : "nnnn");
}

/* On the side that leaves the origin at `angle`. */
static inline draft conditions_of(equation e, condition c, double angle) {
    draft d = empty_draft(e);
    memcpy(d.vectors[2], (double[]){-sin(angle), cos(angle), cos(angle), sin(angle)}, 4 * sizeof(double));
    if (e.kind >= PLATE)
        put_plate_conditions(&d, e, c);
    else if (e.kind >= STOKES)
        put_vector_conditions(&d, e, c);
    for (size_t i = 0; e.kind < STOKES && i < d.field_count; i++) {
        put(&d, i, i, 1, c == FIXED ? "" : "n");
        put(&d, i, i, c == SLIDING ? 0.5 : 0, "t");
    }
    return d;
}

typedef struct {
    draft interior, sides[2];
    double start, opening, curvatures[2];
    bool data_jump;
} corner;

static inline corner corner_of(equation e, condition first, condition second, double start, double opening) {
    return (corner){.interior = interior_of(e),
                    .sides = {conditions_of(e, first, start), conditions_of(e, second, start + opening)},
                    .start = start,
                    .opening = opening};
}

static inline xgi_pencil *pencil_of(xgi_arena *arena, const corner *c) {
    const xgi_wedge wedge = {symbol_of(&c->interior),
                             {symbol_of(&c->sides[0]), symbol_of(&c->sides[1])},
                             {cos(c->start), sin(c->start)},
                             c->opening,
                             {c->curvatures[0], c->curvatures[1]},
                             c->data_jump};
    return xgi_pencil_new(arena, &wedge);
}

#endif
