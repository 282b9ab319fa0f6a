/* A jump in a coefficient is a change that stays as the stretch across it shrinks to nothing. */
#include "pde/system/well_posedness.h"

#include <string.h>

enum { LINES = 3, STEPS = 12, ROUNDS = 10, DIFFERENCES = 6 };

/* The least jump that counts, relative to the size of the coefficient. */
static const double LEAST_JUMP = 1e-6;

/* A stretch of a line along one axis of a cell. */
typedef struct {
    const xgi_cell *cell;
    size_t axis;
    double across, from, to;
} stretch;

static xgi_place place_on(const xgi_domain *domain, const stretch *line, double along) {
    double coordinates[] = {line->across, line->across, line->across};
    coordinates[line->axis] = along;
    return xgi_cell_place(domain, line->cell, coordinates);
}

/* A jump between two of the values adds at least its height to one of their high differences. */
static bool is_smooth(const double values[STEPS + 1], double size) {
    double differences[STEPS + 1];
    memcpy(differences, values, sizeof differences);
    for (size_t order = 1; order <= DIFFERENCES; order++)
        for (size_t k = 0; k + order <= STEPS; k++)
            differences[k] = differences[k + 1] - differences[k];
    for (size_t k = 0; k + DIFFERENCES <= STEPS; k++)
        if (!(fabs(differences[k]) < LEAST_JUMP * size / 2))
            return false;
    return true;
}

/* Cuts a stretch into steps, keeps the one with the largest change, and returns that change; 0 if there is no jump. */
static double narrow_down(const xgi_domain *domain, const xgi_evaluator *coefficient, double size, stretch *line) {
    xgi_place places[STEPS + 1];
    double values[STEPS + 1];
    const double step = (line->to - line->from) / STEPS;
    for (size_t k = 0; k <= STEPS; k++)
        places[k] = place_on(domain, line, line->from + (double)k * step);
    xgi_evaluator_run(coefficient, STEPS + 1, places, values);
    if (is_smooth(values, size))
        return 0;
    size_t best = 0;
    for (size_t k = 1; k < STEPS; k++)
        best = fabs(values[k + 1] - values[k]) > fabs(values[best + 1] - values[best]) ? k : best;
    line->from += (double)best * step;
    line->to = line->from + step;
    return fabs(values[best + 1] - values[best]);
}

static bool stays(double before, double change, double size) {
    return change > LEAST_JUMP * size && fabs(change / before - 1) < 0.01;
}

static bool find_jump_in(const xgi_domain *domain, const xgi_evaluator *coefficient, double size, const xgi_mesh *mesh,
                         xgi_place *where) {
    for (size_t k = 0; k < mesh->count * domain->dimension * LINES; k++) {
        const size_t line_index = k % LINES, axis = k / LINES % domain->dimension;
        stretch line = {&mesh->cells[k / LINES / domain->dimension], axis, 0.13 + 0.36 * (double)line_index, 1e-7,
                        1 - 1e-7};
        double change = INFINITY, before = INFINITY;
        for (int round = 0; round < ROUNDS && change > LEAST_JUMP * size; round++) {
            before = change;
            change = narrow_down(domain, coefficient, size, &line);
        }
        if (stays(before, change, size)) {
            *where = place_on(domain, &line, line.from);
            return true;
        }
    }
    return false;
}

/* One that lies along the side of a cell, as a line of symmetry is apt to, shows on no line within it. */
static bool find_jump_between(const xgi_domain *domain, const xgi_evaluator *coefficient, double size,
                              const xgi_mesh *mesh, xgi_place *where) {
    const double gap = 1e-11 * domain->diameter;
    for (size_t k = 0; k < mesh->count * domain->dimension * 2; k++) {
        const stretch line = {&mesh->cells[k / 2 / domain->dimension], k / 2 % domain->dimension, 0.43, 0, 1};
        const xgi_place inner = place_on(domain, &line, k % 2 ? 0.999 : 0.001);
        *where = place_on(domain, &line, (double)(k % 2));
        const double distance = xgi_place_distance(where, &inner);
        xgi_place places[4];
        double side[XGI_MAX_DIMENSION];
        for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
            side[axis] = where->anchor[axis] + where->offset[axis];
        bool inside = true;
        for (size_t p = 0; p < 4; p++) {
            double point[XGI_MAX_DIMENSION];
            for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++) {
                const double outward = (side[axis] - inner.anchor[axis] - inner.offset[axis]) / distance;
                point[axis] = side[axis] + outward * gap * (p % 2 ? 1 : -1) * (p < 2 ? 10 : 1);
            }
            inside = inside && xgi_domain_locate(domain, point, &places[p]);
        }
        double values[4];
        if (!inside)
            continue;
        xgi_evaluator_run(coefficient, 4, places, values);
        if (stays(fabs(values[1] - values[0]), fabs(values[3] - values[2]), size) &&
            (domain->dimension != 2 || xgi_domain_distance(domain, side) < -100 * gap)) /* a slit's faces may differ */
            return true;
    }
    return false;
}

/* Whether an entry is principal, has derivatives, and is the first such with its coefficient. */
static bool is_to_check(const xgi_system *system, const xgi_equation *equation, const xgi_entry *entry) {
    for (const xgi_entry *other = equation->linearised.entries; other <= entry; other++)
        if (xgi_same(other->coefficient, entry->coefficient) && xgi_jet_order(&other->jet) > 0 &&
            xgi_entry_is_principal(system, equation, other))
            return other == entry;
    return false;
}

bool xgi_check_coefficients(const xgi_system *system, const xgi_mesh *mesh) {
    const xg_problem *problem = system->problem;
    xgi_arena scratch = {.error = problem->error};
    for (const xgi_equation *e = system->equations; e < system->equations + system->equation_count; e++)
        for (size_t k = 0; xgi_equation_on(system, e, XGI_INSIDE) && k < e->linearised.count; k++) {
            const xgi_entry *entry = &e->linearised.entries[k];
            const xg_expr coefficient = xgi_at_start(problem, entry->coefficient);
            double value;
            if (!is_to_check(system, e, entry) || xgi_is_constant(coefficient, &value))
                continue;
            const xgi_evaluator *evaluator = xgi_evaluator_new(&scratch, problem, 1, &coefficient, 1);
            xgi_place where;
            if (evaluator && (find_jump_in(problem->domain, evaluator, e->sizes[k], mesh, &where) ||
                              find_jump_between(problem->domain, evaluator, e->sizes[k], mesh, &where)))
                xgi_error_set(problem->error,
                              "xg_solve: in %s, a coefficient of a highest derivative jumps at %s, but interfaces "
                              "between materials are not supported: smooth the jump, as with tanh",
                              xgi_describe_term(problem, e->term).text,
                              xgi_describe_place(problem->dimension, &where).text);
        }
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}
