#include "pde/model/places.h"

#include "ad/support/threads.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>

/* Places tabulated at a time. Rows that lay a power of two apart would compete for the same lines of the cache. */
enum { BATCH = 256, STRIDE = BATCH + 8 };

struct xgi_evaluator_thread {
    xgi_workspace *workspace;
    double **outputs;
};

size_t xgi_list_place_leaves(const xg_problem *problem, xg_expr *leaves) {
    const size_t dimension = problem->dimension;
    for (size_t axis = 0; axis < dimension; axis++) {
        leaves[axis] = problem->place.coordinates[axis];
        leaves[dimension + axis] = problem->place.anchor[axis];
        leaves[2 * dimension + axis] = problem->place.offset[axis];
        leaves[3 * dimension + axis] = problem->place.normal[axis];
    }
    leaves[4 * dimension] = problem->place.curvature;
    leaves[4 * dimension + 1] = problem->place.tile;
    return 4 * dimension + 2;
}

static inline void tabulate_place(size_t dimension, const xgi_place *place, double *column, size_t stride) {
    for (size_t axis = 0; axis < dimension; axis++) {
        column[axis * stride] = place->anchor[axis] + place->offset[axis];
        column[(dimension + axis) * stride] = place->anchor[axis];
        column[(2 * dimension + axis) * stride] = place->offset[axis];
        column[(3 * dimension + axis) * stride] = place->normal[axis];
    }
    column[4 * dimension * stride] = place->curvature;
    column[(4 * dimension + 1) * stride] = (double)place->tile;
}

void xgi_tabulate_places(size_t dimension, size_t count, const xgi_place *places, double *table, size_t stride) {
    for (size_t p = 0; p < count; p++)
        tabulate_place(dimension, &places[p], table + p, stride);
}

xgi_evaluator *xgi_evaluator_new(xgi_arena *arena, const xg_problem *problem, size_t count, const xg_expr *exprs,
                                 size_t thread_count) {
    xg_expr leaves[1 + XGI_MAX_PLACE_LEAVES] = {problem->place.piece};
    const xgi_signature signature = {.varying_count = 1 + xgi_list_place_leaves(problem, leaves + 1),
                                     .varying = leaves,
                                     .output_count = count,
                                     .outputs = exprs};
    const xgi_program *program = xgi_usable(problem) ? xgi_compile(arena, problem->tape, &signature) : NULL;
    xgi_evaluator *evaluator = XGI_NEW(arena, xgi_evaluator, 1);
    size_t *first_entry = XGI_NEW(arena, size_t, count);
    struct xgi_evaluator_thread *threads = XGI_NEW(arena, struct xgi_evaluator_thread, thread_count);
    if (!program || !evaluator || !first_entry || !threads)
        return NULL;
    *evaluator = (xgi_evaluator){problem->dimension, 0, thread_count, count, first_entry, threads};
    for (size_t k = 0; k < count; k++) {
        first_entry[k] = evaluator->entry_count;
        evaluator->entry_count += xgi_entry_count(exprs[k]);
    }
    for (size_t t = 0; t < thread_count; t++) {
        threads[t].workspace = xgi_workspace_new(arena, program);
        threads[t].outputs = XGI_NEW(arena, double *, count);
        if (!threads[t].workspace || !threads[t].outputs)
            return NULL;
        xgi_bind(threads[t].workspace, NULL);
    }
    return evaluator;
}

static void run_batch(const xgi_evaluator *evaluator, size_t thread, const xgi_selection *selection, size_t first,
                      double *values) {
    const struct xgi_evaluator_thread *own = &evaluator->threads[thread];
    const size_t total = selection->count, count = total - first < BATCH ? total - first : BATCH;
    double table[(1 + XGI_MAX_PLACE_LEAVES) * STRIDE];
    const double *varying[1 + XGI_MAX_PLACE_LEAVES];
    for (size_t k = 0; k <= XGI_MAX_PLACE_LEAVES; k++)
        varying[k] = table + k * STRIDE;
    for (size_t p = 0, k = first; p < count; p++, k++) {
        table[p] = selection->pieces ? (double)selection->pieces[k] : NAN;
        tabulate_place(evaluator->dimension, &selection->places[selection->indices ? selection->indices[k] : k],
                       table + STRIDE + p, STRIDE);
    }
    for (size_t k = 0; k < evaluator->output_count; k++)
        own->outputs[k] = values + evaluator->first_entry[k] * total + first;
    xgi_run(own->workspace, count, varying, STRIDE, own->outputs, total);
}

void xgi_evaluator_run_on(const xgi_evaluator *evaluator, const xgi_selection *selection, double *values) {
    const size_t count = selection->count;
    xgi_serial_blas_begin();
    if (count > BATCH) {
#pragma omp parallel for schedule(dynamic) num_threads((int)evaluator->thread_count)
        for (size_t first = 0; first < count; first += BATCH)
            run_batch(evaluator, (size_t)omp_get_thread_num(), selection, first, values);
    } else if (count > 0)
        run_batch(evaluator, 0, selection, 0, values);
    xgi_serial_blas_end();
}

void xgi_evaluator_run(const xgi_evaluator *evaluator, size_t count, const xgi_place *places, double *values) {
    xgi_evaluator_run_on(evaluator, &(xgi_selection){count, places, NULL, NULL}, values);
}

bool xgi_evaluate_once(const xg_problem *problem, size_t expr_count, const xg_expr *exprs, size_t count,
                       const xgi_place *places, double *values) {
    xgi_arena scratch = {.error = problem->error};
    const xgi_evaluator *evaluator = xgi_evaluator_new(&scratch, problem, expr_count, exprs, 1);
    if (evaluator)
        xgi_evaluator_run(evaluator, count, places, values);
    xgi_arena_clear(&scratch);
    return evaluator != NULL;
}

bool xgi_mesh_join(xgi_arena *arena, xgi_mesh *mesh, const xgi_mesh *more) {
    for (size_t k = 0; k < more->count; k++) {
        xgi_cell *cells = xgi_extend(arena, mesh->cells, mesh->count, sizeof *cells);
        if (!cells)
            return false;
        mesh->cells = cells;
        cells[mesh->count++] = more->cells[k];
    }
    return true;
}

bool xgi_region_cover(xgi_arena *arena, const xgi_domain *domain, xg_region region, double size, const unsigned *layers,
                      xgi_mesh *mesh) {
    *mesh = (xgi_mesh){0};
    if (region.kind == XGI_REGION_INSIDE) {
        xgi_mesh cover;
        return xgi_mesh_cover(arena, domain, XGI_INSIDE, size, layers, &cover) && xgi_mesh_join(arena, mesh, &cover);
    }
    const xgi_edge_range edges = xgi_region_edges(domain, region);
    for (size_t edge = edges.first; edge < edges.end; edge++) {
        xgi_mesh cover;
        if (!xgi_mesh_cover(arena, domain, edge, size, layers, &cover) || !xgi_mesh_join(arena, mesh, &cover))
            return false;
    }
    return true;
}

double xgi_region_measure(const xgi_domain *domain, xg_region region) {
    double measure = xgi_region_has(region, XGI_INSIDE) ? domain->measure : 0;
    const xgi_edge_range edges = xgi_region_edges(domain, region);
    for (size_t edge = edges.first; edge < edges.end; edge++)
        measure += domain->edges[edge].measure;
    return measure;
}

bool xgi_locate(const xgi_domain *domain, const double *point, xgi_place *place) {
    if (!xgi_domain_locate(domain, point, place))
        return false;
    for (size_t k = 0; k < domain->vertex_count && place->offset[0] == 0 && place->offset[1] == 0; k++)
        if (point[0] == domain->vertices[k].at[0] && point[1] == domain->vertices[k].at[1])
            *place = xgi_vertex_place(domain, k, 1e-60 * domain->vertices[k].reach, 0);
    return true;
}

bool xgi_region_rule(xgi_arena *arena, const xg_problem *problem, xg_region region, xgi_rule *rule) {
    const xgi_domain *domain = problem->domain;
    xgi_mesh mesh;
    if (region.kind != XGI_REGION_POINT)
        return xgi_region_cover(arena, domain, region, domain->diameter, NULL, &mesh) &&
               xgi_rule_new(arena, domain, &mesh, 4, 0, rule);
    *rule = (xgi_rule){1, XGI_NEW(arena, xgi_place, 1), xgi_duplicate(arena, &(double){1}, 1, sizeof(double)), NULL};
    return rule->places && rule->weights && xgi_locate(domain, problem->points[region.first], rule->places);
}

double xgi_root_mean_square(const xgi_rule *rule, const double *values) {
    double squares = 0, measure = 0;
    for (size_t p = 0; p < rule->count; p++) {
        squares += isfinite(values[p]) ? rule->weights[p] * values[p] * values[p] : 0;
        measure += rule->weights[p];
    }
    return sqrt(squares / measure);
}

void xgi_outward_normal(const xgi_place *place, double normal[2]) {
    const double x = place->normal[0] + place->curvature * place->offset[0];
    const double y = place->normal[1] + place->curvature * place->offset[1];
    normal[0] = x / hypot(x, y);
    normal[1] = y / hypot(x, y);
}

double xgi_room_outside(const xgi_domain *domain, const xgi_place *place, const double *step, double least,
                        double most) {
    double normal[2], point[2];
    xgi_outward_normal(place, normal);
    step = step ? step : normal;
    while (most > least) {
        for (size_t axis = 0; axis < 2; axis++)
            point[axis] = place->anchor[axis] + (place->offset[axis] + most * step[axis]);
        if (xgi_domain_distance(domain, point) > 0.7 * most * (step[0] * normal[0] + step[1] * normal[1]))
            return most;
        most *= 0.75;
    }
    return 0;
}

xgi_point_text xgi_describe_point(size_t dimension, const double *point) {
    xgi_point_text result = {""};
    for (size_t axis = 0; axis < dimension && axis < XGI_MAX_DIMENSION; axis++) {
        const size_t used = strlen(result.text);
        xgi_format(result.text + used, sizeof result.text - used, "%s%.9g%s", axis ? ", " : "(", point[axis],
                   axis + 1 == dimension ? ")" : "");
    }
    return result;
}

xgi_point_text xgi_describe_place(size_t dimension, const xgi_place *place) {
    double point[XGI_MAX_DIMENSION];
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        point[axis] = place->anchor[axis] + place->offset[axis];
    return xgi_describe_point(dimension, point);
}
