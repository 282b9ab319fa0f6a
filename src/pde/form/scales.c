/* The sizes of rows, and the lengths on which their terms balance. */
#include "pde/form/local.h"

#include <string.h>

static double whole_power(double base, size_t exponent) {
    double power = 1;
    while (exponent-- > 0)
        power *= base;
    return power;
}

double xgi_field_unit(const xgi_system *system, size_t field, double length) {
    return system->units[field] * whole_power(system->length / length, xgi_field_lag(system, field));
}

static size_t grade_of(const xgi_system *system, const xgi_jet *jet) {
    return xgi_jet_order(jet) + xgi_field_lag(system, jet->field);
}

static bool is_of_unknown(const xgi_system *system, const xgi_jet *jet) {
    return jet->field < system->problem->field_count;
}

size_t xgi_row_sizes(const xgi_system *system, const xgi_local_rows *rows, size_t row, const xgi_point_set *set,
                     double sizes[XGI_GRADES]) {
    size_t highest = 0;
    memset(sizes, 0, XGI_GRADES * sizeof *sizes);
    for (const xgi_operator_entry *entry = rows->entries; entry < rows->entries + rows->entry_count; entry++) {
        if (entry->row != row || !is_of_unknown(system, &entry->jet))
            continue;
        const size_t grade = grade_of(system, &entry->jet);
        double mean = 0;
        for (size_t p = 0; p < set->count; p++)
            mean += set->weights[p] * fabs(entry->coefficient[p]);
        sizes[grade] += mean * xgi_field_unit(system, entry->jet.field, 1);
        highest = mean > 0 && grade > highest ? grade : highest;
    }
    return highest;
}

void xgi_row_profile(const xgi_system *system, const xgi_local_rows *rows, size_t row, size_t count, double length,
                     double *sizes) {
    memset(sizes, 0, count * sizeof *sizes);
    for (const xgi_operator_entry *entry = rows->entries; entry < rows->entries + rows->entry_count; entry++) {
        if (entry->row != row || !is_of_unknown(system, &entry->jet))
            continue;
        const double factor =
            xgi_field_unit(system, entry->jet.field, length) / whole_power(length, xgi_jet_order(&entry->jet));
        for (size_t p = 0; p < count; p++)
            sizes[p] += factor * fabs(entry->coefficient[p]);
    }
}

/* An equation without its highest grade, as along the time in a heat equation, has the length 0. */
static double balance(const double *sizes, size_t highest) {
    double least = INFINITY;
    for (size_t grade = 0; grade < highest; grade++)
        if (sizes[grade] > 0)
            least = fmin(least, pow(sizes[highest] / sizes[grade], 1 / (double)(highest - grade)));
    return least;
}

double xgi_decay_length(const xgi_form *form, const double *means, const double *direction) {
    const xgi_system *system = form->system;
    double least = INFINITY;
    for (size_t r = 0; r < form->groups->row_count; means += form->groups->rows[r++].linearised.count) {
        const xgi_linearised *row = &form->groups->rows[r].linearised;
        double sizes[XGI_GRADES] = {0};
        size_t highest = 0;
        for (size_t j = 0; j < system->problem->field_count; j++) {
            double symbols[XGI_GRADES] = {0};
            for (size_t k = 0; k < row->count; k++) {
                const xgi_jet *jet = &row->entries[k].jet;
                if (jet->field != j)
                    continue;
                symbols[grade_of(system, jet)] += means[k] * whole_power(direction[0], jet->orders[0]) *
                                                  whole_power(direction[1], jet->orders[1]) *
                                                  whole_power(direction[2], jet->orders[2]);
                highest = means[k] != 0 && grade_of(system, jet) > highest ? grade_of(system, jet) : highest;
            }
            for (size_t grade = 0; grade <= (size_t)system->top_order; grade++)
                sizes[grade] += fabs(symbols[grade]) * xgi_field_unit(system, j, 1);
        }
        least = fmin(least, balance(sizes, highest));
    }
    return least;
}

static double least_balance(const xgi_system *system, bool inside) {
    double least = INFINITY;
    for (const xgi_equation *equation = system->equations; equation < system->equations + system->equation_count;
         equation++) {
        double sizes[XGI_GRADES] = {0};
        size_t highest = 0;
        for (size_t k = 0; xgi_equation_on(system, equation, XGI_INSIDE) == inside && k < equation->linearised.count;
             k++) {
            const xgi_jet *jet = &equation->linearised.entries[k].jet;
            if (!is_of_unknown(system, jet) || equation->sizes[k] == 0)
                continue;
            const size_t grade = grade_of(system, jet);
            sizes[grade] = fmax(sizes[grade], equation->sizes[k] * xgi_field_unit(system, jet->field, 1));
            highest = grade > highest ? grade : highest;
        }
        least = fmin(least, balance(sizes, highest));
    }
    return least;
}

double xgi_typical_decay_length(const xgi_system *system) {
    return least_balance(system, true);
}

double xgi_condition_length(const xgi_system *system) {
    return least_balance(system, false);
}

/* The highest grade in the conditions at an end of an interval. Those at points and across a period count for both. */
static size_t grade_at_end(const xgi_system *system, size_t end) {
    size_t highest = 0;
    for (const xgi_equation *one = system->equations; one < system->equations + system->equation_count; one++) {
        const xgi_term *term = &system->problem->terms[one->term];
        const bool applies = term->kind == XGI_TERM_PERIODIC || term->region.kind == XGI_REGION_POINT ||
                             xgi_equation_on(system, one, end);
        for (size_t k = 0; applies && k < one->linearised.count; k++) {
            const xgi_jet *jet = &one->linearised.entries[k].jet;
            highest = is_of_unknown(system, jet) && grade_of(system, jet) > highest ? grade_of(system, jet) : highest;
        }
    }
    return highest;
}

/* By Taylor's formula, a jump of the grade k moves u by d^k / k! at the distance d. That is at most half the interval,
 * or all of it if an end is free. An end whose conditions have at most the grade q < k takes the jump up, and sees
 * d^(k - q) of it. */
double xgi_reach_of_jump(const xgi_system *system, size_t grade, double fraction, double width, double decay) {
    const size_t seen[] = {grade_at_end(system, 0), grade_at_end(system, 1)}, flux = (size_t)system->top_order - 1;
    const double length = system->problem->domain->measure;
    const double farthest = seen[0] >= flux || seen[1] >= flux ? length : length / 2;
    const double taylor = grade > 1 ? pow(tgamma((double)grade + 1), -1 / (double)grade) : 1;
    const double far = fmin(decay, fmax(width, taylor * farthest));
    double reach = far;
    for (size_t end = 0; end < 2; end++) {
        const double distance = (end ? 1 - fraction : fraction) * length + width;
        if (grade > seen[end])
            reach = fmin(reach, far * pow(distance / far, (double)(grade - seen[end]) / (double)grade));
    }
    return reach;
}

bool xgi_has_oblique_flux(const xgi_system *system) {
    for (const xgi_equation *equation = system->equations; equation < system->equations + system->equation_count;
         equation++) {
        const xgi_entry *first = NULL;
        size_t count = 0;
        for (size_t k = 0; xgi_equation_on(system, equation, XGI_INSIDE) && k < equation->linearised.count; k++) {
            const xgi_entry *entry = &equation->linearised.entries[k];
            if (xgi_jet_order(&entry->jet) < 2)
                continue;
            first = count++ == 0 ? entry : first;
            if (xgi_jet_order(&entry->jet) > 2 || entry->jet.orders[0] == 1 || entry->jet.field != first->jet.field ||
                !xgi_same(entry->coefficient, first->coefficient))
                return true;
        }
        if (count == 1)
            return true;
    }
    return false;
}
