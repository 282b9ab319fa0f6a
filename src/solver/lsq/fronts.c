/* The nodes are ordered by approximate minimum degree. Eliminating one couples all its later neighbours, and the first
 * of those is its parent. A child's front joins its parent's if that adds few zeros. */
#include "solver/lsq/fronts.h"

#include <stdlib.h>
#include <suitesparse/amd.h>

/* The share of a child's rows that may be zeros which it would not have on its own. */
static const double allowed_zeros = 0.1;

static bool order_nodes(xgi_arena *scratch, const xgi_block_matrix *matrix, size_t *order) {
    const size_t count = matrix->count, links = matrix->first_neighbour[count];
    int *starts = XGI_NEW(scratch, int, count + 1), *rows = XGI_NEW(scratch, int, links);
    int *permutation = XGI_NEW(scratch, int, count);
    if (!starts || !rows || !permutation)
        return false;
    for (size_t k = 0; k <= count; k++)
        starts[k] = (int)matrix->first_neighbour[k];
    for (size_t k = 0; k < links; k++)
        rows[k] = (int)matrix->neighbours[k];
    if (amd_order((int)count, starts, rows, permutation, NULL, NULL) < AMD_OK)
        return XGI_FAIL(scratch->error, "out of memory in ordering %zu patches", count);
    for (size_t k = 0; k < count; k++)
        order[k] = (size_t)permutation[k];
    return true;
}

static int ascending(const void *a, const void *b) {
    const size_t left = *(const size_t *)a, right = *(const size_t *)b;
    return (left > right) - (left < right);
}

/* A node, by its turn. */
typedef struct {
    size_t count, *later; /* the turns of the nodes that it is coupled to when it is eliminated */
    size_t size;          /* of those, in unknowns */
    size_t first_child, next_sibling, heir, seen_by;
} column;

static void note(column *columns, size_t turn, size_t other, size_t *list) {
    if (other > turn && columns[other].seen_by != turn) {
        columns[other].seen_by = turn;
        list[columns[turn].count++] = other;
    }
}

static bool find_columns(xgi_arena *scratch, const xgi_block_matrix *matrix, const size_t *order, const size_t *turns,
                         column *columns) {
    size_t *list = XGI_NEW(scratch, size_t, matrix->count);
    for (size_t t = 0; t < matrix->count; t++)
        columns[t].first_child = columns[t].heir = columns[t].seen_by = SIZE_MAX;
    for (size_t t = 0; list && t < matrix->count; t++) {
        column *own = &columns[t];
        for (size_t k = matrix->first_neighbour[order[t]]; k < matrix->first_neighbour[order[t] + 1]; k++)
            note(columns, t, turns[matrix->neighbours[k]], list);
        for (size_t child = own->first_child; child != SIZE_MAX; child = columns[child].next_sibling)
            for (size_t k = 0; k < columns[child].count; k++)
                note(columns, t, columns[child].later[k], list);
        qsort(list, own->count, sizeof *list, ascending);
        if (!(own->later = xgi_duplicate(scratch, list, own->count, sizeof *list)))
            return false;
        for (size_t k = 0; k < own->count; k++)
            own->size += xgi_node_width(matrix, order[list[k]]);
        if (own->count > 0) {
            own->next_sibling = columns[list[0]].first_child;
            columns[list[0]].first_child = t;
        }
    }
    return list != NULL;
}

/* Gives each node the child, if any, whose front it takes over. `lengths` gets the rows of each front's first node. */
static void choose_heirs(const xgi_block_matrix *matrix, const size_t *order, column *columns, size_t *lengths,
                         size_t *widths) {
    for (size_t t = 0; t < matrix->count; t++) {
        const size_t width = xgi_node_width(matrix, order[t]);
        size_t best = columns[t].first_child;
        for (size_t child = best; child != SIZE_MAX; child = columns[child].next_sibling)
            best = columns[child].size > columns[best].size ? child : best;
        lengths[t] = width + columns[t].size;
        widths[t] = width;
        if (best != SIZE_MAX && (double)(widths[best] + lengths[t]) <= (1 + allowed_zeros) * (double)lengths[best]) {
            columns[t].heir = best;
            lengths[t] = lengths[best];
            widths[t] += widths[best];
        }
    }
}

static bool add_front(xgi_arena *arena, const xgi_block_matrix *matrix, const size_t *order, const column *columns,
                      size_t last, size_t *front_of, xgi_front_tree *tree) {
    xgi_front *front = &tree->fronts[tree->count];
    *front = (xgi_front){.parent = SIZE_MAX};
    for (size_t t = last; t != SIZE_MAX; t = columns[t].heir)
        front->own_count++;
    front->count = front->own_count + columns[last].count;
    if (!(front->nodes = XGI_NEW(arena, size_t, front->count)))
        return false;
    for (size_t t = last, k = front->own_count; t != SIZE_MAX; t = columns[t].heir) {
        front->nodes[--k] = order[t];
        front->own_size += xgi_node_width(matrix, order[t]);
        front_of[t] = tree->count;
    }
    for (size_t k = 0; k < columns[last].count; k++)
        front->nodes[front->own_count + k] = order[columns[last].later[k]];
    front->size = front->own_size + columns[last].size;
    tree->count++;
    return true;
}

/* Tells the later fronts that front f updates them. The first is its parent. */
static bool list_updates(xgi_arena *arena, const xgi_block_matrix *matrix, const size_t *front_of, size_t f,
                         xgi_front_tree *tree) {
    xgi_front *front = &tree->fronts[f];
    for (size_t k = front->own_count, row = front->own_size, last = f; k < front->count;
         row += xgi_node_width(matrix, front->nodes[k++])) {
        if (front_of[tree->turns[front->nodes[k]]] == last)
            continue;
        xgi_front *later = &tree->fronts[last = front_of[tree->turns[front->nodes[k]]]];
        if (!(later->updates = xgi_extend(arena, later->updates, later->update_count, sizeof *later->updates)))
            return false;
        later->updates[later->update_count++] = (xgi_update){f, k, row};
        if (k == front->own_count) {
            front->parent = last;
            later->child_count++;
        }
    }
    return true;
}

static bool find_fronts(xgi_arena *arena, xgi_arena *scratch, const xgi_block_matrix *matrix, xgi_front_tree *tree) {
    const size_t count = matrix->count;
    size_t *order = XGI_NEW(scratch, size_t, 4 * count);
    column *columns = XGI_NEW(scratch, column, count);
    *tree = (xgi_front_tree){0, XGI_NEW(arena, xgi_front, count), XGI_NEW(arena, size_t, count)};
    if (!order || !columns || !tree->fronts || !tree->turns || !order_nodes(scratch, matrix, order))
        return false;
    for (size_t t = 0; t < count; t++)
        tree->turns[order[t]] = t;
    if (!find_columns(scratch, matrix, order, tree->turns, columns))
        return false;
    choose_heirs(matrix, order, columns, order + count, order + 2 * count);
    size_t *front_of = order + 3 * count;
    for (size_t t = 0; t < count; t++)
        if ((columns[t].count == 0 || columns[columns[t].later[0]].heir != t) &&
            !add_front(arena, matrix, order, columns, t, front_of, tree))
            return false;
    for (size_t f = 0; f < tree->count; f++)
        if (!list_updates(arena, matrix, front_of, f, tree))
            return false;
    return true;
}

bool xgi_find_fronts(xgi_arena *arena, const xgi_block_matrix *matrix, xgi_front_tree *tree) {
    xgi_arena scratch = {.error = arena->error};
    const bool found = find_fronts(arena, &scratch, matrix, tree);
    xgi_arena_clear(&scratch);
    return found;
}
