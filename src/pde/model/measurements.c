/* Measurements, to which the parameters are fitted. */
#include "pde/model/places.h"

static xgi_measured copy_table(xg_problem *problem, xgi_measured table) {
    xgi_arena *arena = &problem->arena;
    table.formula = xgi_import(problem->tape, table.formula, "xg_measurements");
    table.points = xgi_duplicate(arena, table.points, table.count, problem->dimension * sizeof(double));
    table.values = xgi_duplicate(arena, table.values, table.count, sizeof(double));
    table.deviations = table.deviations ? xgi_duplicate(arena, table.deviations, table.count, sizeof(double)) : NULL;
    return table;
}

static bool check_row(const xg_problem *problem, const xgi_measured *table, size_t k) {
    const double *point = table->points + k * problem->dimension;
    xgi_place place;
    if (!xgi_locate(problem->domain, point, &place))
        return XGI_FAIL(problem->error, "xg_measurements: point %zu, %s, is outside the domain", k + 1,
                        xgi_describe_point(problem->dimension, point).text);
    if (!isfinite(table->values[k]))
        return XGI_FAIL(problem->error, "xg_measurements: value %zu is not finite", k + 1);
    return !table->deviations || (table->deviations[k] > 0 && isfinite(table->deviations[k])) ||
           XGI_FAIL(problem->error, "xg_measurements: deviation %zu is %g, but must be positive", k + 1,
                    table->deviations[k]);
}

static bool check_table(xg_problem *problem, const xgi_measured *table) {
    if (table->count == 0 || !table->points || !table->values)
        return XGI_FAIL(problem->error, "xg_measurements: there are no points, or an array is NULL");
    if (!problem->domain)
        return XGI_FAIL(problem->error, "xg_measurements: the problem has no domain yet");
    if (problem->measured_count > 0 && !table->deviations != !problem->measured->deviations)
        return XGI_FAIL(problem->error, "xg_measurements: give deviations for all tables or for none");
    bool sound = xgi_problem_tile(problem);
    for (size_t k = 0; sound && k < table->count; k++)
        sound = check_row(problem, table, k);
    return sound;
}

void xg_measurements(xg_problem *problem, xg_expr f, size_t count, const double *points, const double *values,
                     const double *deviations) {
    xgi_measured table = {f, count, points, values, deviations};
    if (!xgi_usable(problem) || !check_table(problem, &table))
        return;
    table = copy_table(problem, table);
    if (xgi_usable(problem) && xgi_entry_count(table.formula) != 1)
        xgi_error_set(problem->error, "xg_measurements: the formula must be a scalar; give a table for each component");
    xgi_measured *tables = xgi_extend(&problem->arena, problem->measured, problem->measured_count, sizeof table);
    if (!xgi_usable(problem))
        return;
    problem->measured = tables;
    tables[problem->measured_count++] = table;
}

void xgi_clone_measurements(xg_problem *clone) {
    clone->measured = xgi_duplicate(&clone->arena, clone->measured, clone->measured_count, sizeof *clone->measured);
    for (size_t k = 0; clone->measured && k < clone->measured_count; k++)
        clone->measured[k] = copy_table(clone, clone->measured[k]);
}
