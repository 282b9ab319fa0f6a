/* Douglis-Nirenberg orders. With sigma[i][j] the highest derivative of field j in interior equation i, they are the
 * least t[j] and slack[i] >= 0 with t[j] - slack[i] >= sigma[i][j] everywhere, and equality along a transversal of
 * sigma with the largest sum. Raising t and slack in turn from slack = 0 reaches them (Pryce's signature method). */
#include "pde/system/system.h"

#include <limits.h>
#include <string.h>

enum { ABSENT = INT_MIN / 32 };

typedef struct {
    size_t size;
    int sigma[XGI_MAX_FIELDS][XGI_MAX_FIELDS];
} signature;

static int larger(int a, int b) {
    return a > b ? a : b;
}

static void highest_derivatives(const xgi_system *system, const xgi_equation *equation, int *sigma) {
    for (size_t j = 0; j < XGI_MAX_FIELDS; j++)
        sigma[j] = ABSENT;
    for (size_t k = 0; k < equation->linearised.count; k++) {
        const xgi_jet *jet = &equation->linearised.entries[k].jet;
        if (jet->field < system->problem->field_count)
            sigma[jet->field] = larger(sigma[jet->field], (int)xgi_jet_order(jet));
    }
}

/* best[set] is the largest sum with which the first |set| equations can take the fields in the set. */
static bool find_transversal(const signature *matrix, int *best, size_t *field_of) {
    const unsigned all = (1U << matrix->size) - 1;
    best[0] = 0;
    for (unsigned set = 1; set <= all; set++) {
        const int *row = matrix->sigma[__builtin_popcount(set) - 1];
        best[set] = ABSENT;
        for (size_t j = 0; j < matrix->size; j++)
            if (set >> j & 1)
                best[set] = larger(best[set], best[set ^ 1U << j] + row[j]);
    }
    if (best[all] < 0)
        return false;
    unsigned set = all;
    for (size_t i = matrix->size; i-- > 0;) {
        size_t j = 0;
        while (j + 1 < matrix->size && !(set >> j & 1 && best[set ^ 1U << j] + matrix->sigma[i][j] == best[set]))
            j++;
        field_of[i] = j;
        set ^= 1U << j;
    }
    return true;
}

static void raise_orders(const signature *matrix, const size_t *field_of, int *orders) {
    for (bool raised = true; raised;) {
        raised = false;
        for (size_t i = 0; i < matrix->size; i++) {
            const int slack = orders[field_of[i]] - matrix->sigma[i][field_of[i]];
            for (size_t j = 0; j < matrix->size; j++) {
                raised |= matrix->sigma[i][j] + slack > orders[j];
                orders[j] = larger(orders[j], matrix->sigma[i][j] + slack);
            }
        }
    }
}

static bool has_field_without_condition(const xgi_system *system) {
    bool conditioned[XGI_MAX_FIELDS] = {false};
    for (size_t i = 0; i < system->equation_count; i++) {
        int sigma[XGI_MAX_FIELDS];
        highest_derivatives(system, &system->equations[i], sigma);
        for (size_t j = 0; j < XGI_MAX_FIELDS; j++)
            conditioned[j] |= sigma[j] != ABSENT && !xgi_equation_on(system, &system->equations[i], XGI_INSIDE);
    }
    for (size_t j = 0; j < system->problem->field_count; j++)
        if (!conditioned[j] && system->orders[j] >= 2)
            return true;
    return false;
}

/* The least orders can uncouple fields that the boundary conditions need coupled, as in laplacian(u) = q,
 * laplacian(q) = f with both conditions on u. This raises them until every field is principal wherever it appears,
 * if that can be done. */
static void couple_fields(const signature *matrix, int *orders) {
    int raised[XGI_MAX_FIELDS];
    memcpy(raised, orders, sizeof raised);
    for (size_t round = 0; round <= matrix->size; round++) {
        bool changed = false;
        for (size_t i = 0; i < matrix->size; i++) {
            const int *sigma = matrix->sigma[i];
            int slack = 0;
            for (size_t j = 0; j < matrix->size; j++)
                slack = sigma[j] == ABSENT ? slack : larger(slack, raised[j] - sigma[j]);
            for (size_t j = 0; j < matrix->size; j++) {
                changed |= sigma[j] + slack > raised[j];
                raised[j] = larger(raised[j], sigma[j] + slack);
            }
        }
        if (!changed) {
            memcpy(orders, raised, sizeof raised);
            return;
        }
    }
}

/* A system that is not square keeps the highest derivative of each field as its order. */
bool xgi_find_orders(xgi_system *system) {
    const size_t field_count = system->problem->field_count;
    signature matrix = {0};
    for (size_t i = 0; i < system->equation_count; i++) {
        if (!xgi_equation_on(system, &system->equations[i], XGI_INSIDE))
            continue;
        int *row = matrix.sigma[matrix.size++ % XGI_MAX_FIELDS];
        highest_derivatives(system, &system->equations[i], row);
        for (size_t j = 0; j < field_count; j++)
            system->orders[j] = larger(system->orders[j], row[j]);
    }
    xgi_arena scratch = {.error = system->problem->error};
    int *best = XGI_NEW(&scratch, int, (size_t)1 << field_count);
    size_t field_of[XGI_MAX_FIELDS];
    if (best && matrix.size == field_count && find_transversal(&matrix, best, field_of)) {
        raise_orders(&matrix, field_of, system->orders);
        if (has_field_without_condition(system))
            couple_fields(&matrix, system->orders);
    }
    xgi_arena_clear(&scratch);

    for (size_t j = 0; j < field_count; j++)
        system->top_order = larger(system->top_order, system->orders[j]);
    for (size_t i = 0; i < system->equation_count; i++) {
        int sigma[XGI_MAX_FIELDS], excess = -system->top_order;
        highest_derivatives(system, &system->equations[i], sigma);
        for (size_t j = 0; j < field_count; j++)
            excess = larger(excess, sigma[j] - system->orders[j]);
        system->equations[i].slack = -excess;
    }
    return xgi_usable(system->problem);
}
