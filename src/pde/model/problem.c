/* The owner of a declaration, and the names in it. */
#include "pde/model/problem.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static xg_problem *problem_on(xg_tape *tape) {
    xg_problem *problem = tape ? calloc(1, sizeof *problem) : NULL;
    if (!problem) {
        xg_tape_free(tape);
        return NULL;
    }
    problem->tape = tape;
    problem->error = xgi_tape_error(tape);
    problem->arena.error = problem->error;
    xgi_tape_set_owner(tape, problem);
    return problem;
}

xg_problem *xg_problem_new(size_t dimension) {
    xg_problem *problem = problem_on(xg_tape_new());
    if (!problem)
        return NULL;
    if (dimension < 1 || dimension > XGI_MAX_DIMENSION) {
        xgi_error_set(problem->error, "xg_problem_new: the dimension is %zu, but must be 1, 2 or 3", dimension);
        return problem;
    }
    problem->dimension = dimension;
    xgi_place_leaves *place = &problem->place;
    for (size_t axis = 0; axis < dimension; axis++) {
        place->coordinates[axis] = xg_input(problem->tape);
        place->anchor[axis] = xg_input(problem->tape);
        place->offset[axis] = xgi_shifted_input(place->coordinates[axis]);
        place->normal[axis] = xg_input(problem->tape);
    }
    place->curvature = xg_input(problem->tape);
    place->tile = xg_input(problem->tape);
    place->piece = xg_input(problem->tape);
    return problem;
}

void xg_problem_free(xg_problem *problem) {
    if (!problem)
        return;
    xgi_arena_clear(&problem->arena);
    xgi_problem_release_domain(problem);
    xg_tape_free(problem->tape);
    free(problem);
}

const char *xg_problem_error(const xg_problem *problem) {
    return problem ? xg_tape_error(problem->tape) : "the problem is NULL: out of memory in xg_problem_new?";
}

xg_expr xgi_problem_failure(const xg_problem *problem) {
    return xgi_failure(problem ? problem->tape : NULL, "a problem, region or corner is NULL");
}

void xgi_warn(xg_problem *problem, const char *format, ...) {
    char text[sizeof problem->error->message];
    va_list arguments;
    va_start(arguments, format);
    xgi_format_list(text, sizeof text, format, arguments);
    va_end(arguments);
    for (size_t k = 0; k < problem->warning_count; k++)
        if (strcmp(problem->warnings[k], text) == 0)
            return;
    const char **warnings = xgi_extend(&problem->arena, problem->warnings, problem->warning_count, sizeof *warnings);
    const char *copy = xgi_duplicate(&problem->arena, text, strlen(text) + 1, 1);
    if (!warnings || !copy)
        return;
    problem->warnings = warnings;
    warnings[problem->warning_count++] = copy;
}

xg_problem *xgi_problem_of(xg_expr expr) {
    return expr.tape ? xgi_tape_owner(expr.tape) : NULL;
}

static const char *new_name(xg_problem *problem, const char *name, const char *operation) {
    if (!name || !*name) {
        xgi_error_set(problem->error, "%s: the name is empty", operation);
        return NULL;
    }
    bool taken = false;
    for (size_t k = 0; k < problem->unknown_count; k++)
        taken |= strcmp(problem->unknowns[k].name, name) == 0;
    for (size_t k = 0; k < problem->parameter_count; k++)
        taken |= strcmp(problem->parameters[k].name, name) == 0;
    if (taken) {
        xgi_error_set(problem->error, "%s: the name \"%s\" is taken", operation, name);
        return NULL;
    }
    return xgi_duplicate(&problem->arena, name, strlen(name) + 1, 1);
}

static xg_expr add_unknown(xg_problem *problem, const char *name, size_t count, const char *operation) {
    if (problem->field_count + count > XGI_MAX_FIELDS)
        xgi_error_set(problem->error, "%s: a problem has at most %d scalar unknowns", operation, XGI_MAX_FIELDS);
    name = new_name(problem, name, operation);
    xgi_unknown *unknowns = xgi_extend(&problem->arena, problem->unknowns, problem->unknown_count, sizeof *unknowns);
    if (!xgi_usable(problem))
        return xgi_problem_failure(problem);
    const size_t first = problem->field_count;
    problem->unknowns = unknowns;
    unknowns[problem->unknown_count++] = (xgi_unknown){.name = name, .first_field = first, .field_count = count};
    for (size_t k = 0; k < count; k++)
        problem->fields[problem->field_count++] =
            xgi_field(problem->tape, problem->dimension, problem->place.coordinates);
    return xg_vector(count, problem->fields + first);
}

xg_expr xg_unknown(xg_problem *problem, const char *name) {
    return xgi_usable(problem) ? add_unknown(problem, name, 1, __func__) : xgi_problem_failure(problem);
}

xg_expr xg_vector_unknown(xg_problem *problem, const char *name) {
    return xgi_usable(problem) ? add_unknown(problem, name, problem->dimension, __func__)
                               : xgi_problem_failure(problem);
}

xg_expr xg_parameter(xg_problem *problem, const char *name, double start) {
    if (!xgi_usable(problem))
        return xgi_problem_failure(problem);
    name = new_name(problem, name, __func__);
    if (name && !isfinite(start))
        xgi_error_set(problem->error, "xg_parameter: the start of \"%s\" is not finite", name);
    xgi_parameter *parameters =
        xgi_extend(&problem->arena, problem->parameters, problem->parameter_count, sizeof *parameters);
    if (!xgi_usable(problem))
        return xgi_problem_failure(problem);
    const xg_expr leaf = xg_input(problem->tape);
    problem->parameters = parameters;
    parameters[problem->parameter_count++] = (xgi_parameter){name, leaf, start, -INFINITY, INFINITY, .error = NAN};
    return leaf;
}

size_t xgi_parameter_index(const xg_problem *problem, xg_expr leaf) {
    for (size_t k = 0; k < problem->parameter_count; k++)
        if (xgi_same(problem->parameters[k].leaf, leaf))
            return k;
    return SIZE_MAX;
}

void xg_parameter_range(xg_expr parameter, double low, double high) {
    xg_problem *problem = xgi_problem_of(parameter);
    if (!xgi_usable(problem))
        return;
    const size_t index = xgi_parameter_index(problem, parameter);
    if (index == SIZE_MAX) {
        xgi_error_set(problem->error, "xg_parameter_range: the expression is not a parameter");
        return;
    }
    xgi_parameter *entry = &problem->parameters[index];
    if (!(low <= entry->start && entry->start <= high))
        xgi_error_set(problem->error, "xg_parameter_range: [%g, %g] does not hold %g, the start of \"%s\"", low, high,
                      entry->start, entry->name);
    entry->low = low;
    entry->high = high;
}

double xgi_parameter_scale(const xgi_parameter *parameter, double value) {
    return fmax(fabs(value), parameter->start != 0 ? fabs(parameter->start) : 1);
}

double xgi_cut_to_range(const xgi_parameter *parameter, double value) {
    return fmax(parameter->low, fmin(parameter->high, value));
}

xg_expr xgi_fix_parameters(const xg_problem *problem, xg_expr expr, const double *values) {
    for (size_t k = 0; k < problem->parameter_count; k++) {
        const xg_expr value = xg_const(values ? values[k] : problem->parameters[k].start);
        expr = xgi_substitute(expr, 1, &problem->parameters[k].leaf, &value);
    }
    return expr;
}

/* Cloning */

static void import_all(xg_problem *clone, size_t count, xg_expr *exprs) {
    for (size_t k = 0; k < count; k++)
        exprs[k] = xgi_import(clone->tape, exprs[k], "xg_solve");
}

static const char *clone_text(xg_problem *clone, const char *text) {
    return xgi_duplicate(&clone->arena, text, strlen(text) + 1, 1);
}

static void clone_names(xg_problem *clone) {
    clone->unknowns = xgi_duplicate(&clone->arena, clone->unknowns, clone->unknown_count, sizeof *clone->unknowns);
    for (size_t k = 0; clone->unknowns && k < clone->unknown_count; k++) {
        clone->unknowns[k].name = clone_text(clone, clone->unknowns[k].name);
        import_all(clone, clone->unknowns[k].has_guess, &clone->unknowns[k].guess);
        import_all(clone, clone->unknowns[k].has_saved, &clone->unknowns[k].saved);
    }
    clone->parameters =
        xgi_duplicate(&clone->arena, clone->parameters, clone->parameter_count, sizeof *clone->parameters);
    for (size_t k = 0; clone->parameters && k < clone->parameter_count; k++) {
        clone->parameters[k].name = clone_text(clone, clone->parameters[k].name);
        import_all(clone, 1, &clone->parameters[k].leaf);
    }
}

static void clone_terms(xg_problem *clone) {
    clone->terms = xgi_duplicate(&clone->arena, clone->terms, clone->term_count, sizeof *clone->terms);
    for (size_t k = 0; clone->terms && k < clone->term_count; k++) {
        clone->terms[k].region.problem = clone;
        import_all(clone, 1, &clone->terms[k].residual);
        import_all(clone, clone->terms[k].has_weight, &clone->terms[k].weight);
    }
    clone->enrichments =
        xgi_duplicate(&clone->arena, clone->enrichments, clone->enrichment_count, sizeof *clone->enrichments);
    for (size_t k = 0; clone->enrichments && k < clone->enrichment_count; k++) {
        xg_expr *fields = xgi_duplicate(&clone->arena, clone->enrichments[k].fields, XGI_MAX_FIELDS, sizeof *fields);
        import_all(clone, fields ? clone->field_count : 0, fields);
        clone->enrichments[k].fields = fields;
    }
    clone->points = xgi_duplicate(&clone->arena, clone->points, clone->point_count, sizeof *clone->points);
    clone->manual_corners =
        xgi_duplicate(&clone->arena, clone->manual_corners, clone->manual_corner_count, sizeof(size_t));
}

bool xgi_problem_hold(xg_problem *problem, xgi_shared shared) {
    xgi_shared *held = xgi_extend(&problem->arena, problem->held, problem->held_count, sizeof shared);
    if (!held)
        return false;
    problem->held = held;
    shared.retain(shared.object);
    if (!xgi_adopt(&problem->arena, shared.object, shared.release))
        return false;
    held[problem->held_count++] = shared;
    return true;
}

xg_problem *xgi_problem_clone(const xg_problem *problem, xgi_error *error) {
    xg_problem *clone = problem_on(xgi_tape_clone(problem->tape));
    if (!clone) {
        xgi_error_set(error, "out of memory");
        return NULL;
    }
    const xg_problem empty = *clone;
    *clone = *problem;
    clone->tape = empty.tape;
    clone->error = empty.error;
    clone->arena = empty.arena;
    clone->original = problem;
    clone->kept = NULL;
    clone->corner_states = NULL;
    clone->warning_count = 0;
    clone->warnings = NULL;
    clone->held_count = 0;
    clone->held = NULL;
    for (size_t k = 0; k < problem->held_count; k++)
        xgi_problem_hold(clone, problem->held[k]);

    xgi_place_leaves *place = &clone->place;
    import_all(clone, clone->dimension, place->coordinates);
    import_all(clone, clone->dimension, place->anchor);
    import_all(clone, clone->dimension, place->offset);
    import_all(clone, clone->dimension, place->normal);
    import_all(clone, 1, &place->curvature);
    import_all(clone, 1, &place->tile);
    import_all(clone, 1, &place->piece);
    import_all(clone, clone->field_count, clone->fields);
    clone_names(clone);
    clone_terms(clone);
    xgi_clone_measurements(clone);
    if (problem->shared)
        xgi_problem_share_domain(clone);
    else if (problem->domain)
        clone->domain =
            xgi_domain_box(&clone->arena, clone->dimension, problem->domain->low, problem->domain->high, "xg_solve");
    if (xgi_usable(clone))
        return clone;
    xgi_error_set(error, "%s", clone->error->message);
    xg_problem_free(clone);
    return NULL;
}
