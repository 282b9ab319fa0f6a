/* The parts into which the principal parts of a corner's equations and conditions split the fields. Each has an energy
 * of its own, as a plate beside a temperature has: with derivatives of order 2m, that of the space H^m, which in the
 * plane is scale-invariant at degree m - 1. */
#include "pde/singular/wedge.h"

/* Gives one label to the fields in each principal part, and sets `members` to a field of each equation. */
static void join(const xgi_graded *graded, size_t field_count, size_t *labels, size_t *members) {
    for (size_t k = 0; k < graded->entry_count; k++)
        if (graded->deficits[k] == 0)
            members[graded->entries[k].equation] = graded->entries[k].field;
    for (size_t k = 0; k < graded->entry_count; k++) {
        const size_t from = labels[graded->entries[k].field], to = labels[members[graded->entries[k].equation]];
        for (size_t i = 0; graded->deficits[k] == 0 && i < field_count; i++)
            labels[i] = labels[i] == from ? to : labels[i];
    }
}

void xgi_pencil_find_parts(xgi_pencil *pencil) {
    const xgi_general *general = pencil->general;
    const size_t fields = general->field_count, half = general->order / 2;
    size_t labels[XGI_MAX_SYSTEM] = {0}, in_equations[XGI_MAX_SYSTEM] = {0}, in_rows[XGI_MAX_SYSTEM] = {0};
    for (size_t i = 0; i < fields; i++)
        labels[i] = i;
    join(&general->interior, fields, labels, in_equations);
    for (size_t side = 0; side < 2; side++)
        join(&pencil->sides[side].conditions, fields, labels, in_rows + side * half);
    for (size_t i = 0; i < fields; i++) {
        int lag = general->lags[i], order = 0;
        for (size_t j = 0; j < fields; j++) {
            if (labels[j] == labels[i] && general->lags[j] < lag)
                lag = general->lags[j];
            if (labels[in_equations[j]] == labels[i] && general->interior.orders[j] > order)
                order = general->interior.orders[j];
        }
        pencil->field_parts[i] = (xgi_part){lag, lag + fmax(0.5 * (order - lag) - 1, 0)};
    }
    for (size_t row = 0; row < general->order; row++)
        pencil->row_parts[row] = pencil->field_parts[in_rows[row]];
}
