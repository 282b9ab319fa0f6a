#include "solver/space/rules.h"

#include <cblas.h>
#include <pthread.h>
#include <string.h>

/* Each order has its nodes, weights and moments side by side, made when it is first asked for. */
static double tables[(XGI_MAX_RULE_ORDER + 3) * (XGI_MAX_RULE_ORDER + 3) * (XGI_MAX_RULE_ORDER + 3) * 2 / 3];
static _Atomic(double *) table_of_order[XGI_MAX_RULE_ORDER + 1];
static size_t tables_used;
static pthread_mutex_t tables_lock = PTHREAD_MUTEX_INITIALIZER;

static double *make_table(size_t order) {
    double *nodes = tables + tables_used, *weights = nodes + order, *ends = weights + order, *moments = ends + order;
    tables_used += order * (2 * order + 3);
    xgi_gauss_legendre(order, nodes, weights);
    for (size_t q = 0; q < order; q++) {
        double before = 0, now = 1;
        for (size_t m = 0; m < order; m++) {
            const double k = (double)m, next = ((2 * k + 1) * (2 * nodes[q] - 1) * now - k * before) / (k + 1);
            moments[m + order * q] = weights[q] * sqrt(2 * k + 1) * now;
            moments[q + order * (order + m)] = sqrt(2 * k + 1) * now;
            ends[q] += (m % 2 ? -1 : 1) * weights[q] * (2 * k + 1) * now;
            before = now;
            now = next;
        }
    }
    return nodes;
}

xgi_gauss_rule xgi_gauss(size_t order) {
    if (!table_of_order[order]) {
        pthread_mutex_lock(&tables_lock);
        if (!table_of_order[order])
            table_of_order[order] = make_table(order);
        pthread_mutex_unlock(&tables_lock);
    }
    double *table = table_of_order[order];
    return (xgi_gauss_rule){
        order, table, table + order, table + 3 * order, table + 2 * order, table + order * (order + 3)};
}

bool xgi_part_has_focus(const xgi_patch_part *part) {
    const xgi_patch *patch = part->patch;
    bool has = patch->focus != XGI_NONE;
    for (size_t axis = 0; has && axis < 2; axis++)
        has = patch->focus_corner >> axis & 1 ? part->box.high[axis] == patch->box.high[axis]
                                              : part->box.low[axis] == patch->box.low[axis];
    return has;
}

static bool take_set(xgi_worker *worker, size_t dimension, size_t count, bool normals, xgi_point_set *set) {
    const size_t padded = xgi_padded(count);
    double *numbers = xgi_take_zeros(worker, (1 + (normals ? 2 : 1) * dimension) * padded);
    *set = (xgi_point_set){.points.count = padded, .count = count, .weights = numbers};
    for (size_t axis = 0; numbers && axis < dimension; axis++) {
        set->points.offsets[axis] = numbers + (1 + axis) * padded;
        set->normals[axis] = normals ? numbers + (1 + dimension + axis) * padded : NULL;
    }
    return numbers != NULL;
}

static void finish_set(size_t dimension, xgi_point_set *set) {
    for (size_t p = 0; p < set->count; p++)
        set->measure += set->weights[p];
    cblas_dscal((blasint)set->count, 1 / set->measure, set->weights, 1);
    for (size_t axis = 0; axis < dimension; axis++)
        for (size_t p = set->count; p < set->points.count; p++) {
            set->points.offsets[axis][p] = set->points.offsets[axis][0];
            if (set->normals[axis])
                set->normals[axis][p] = set->normals[axis][0];
        }
}

static void map_in_plane(const xgi_patch_part *part, const xgi_root_map *map, xgi_point_set *set) {
    double *const *offsets = set->points.offsets;
    const double widths[] = {part->box.high[0] - part->box.low[0], part->box.high[1] - part->box.low[1]};
    for (size_t p = 0; p < set->count; p++) {
        const xgi_tile_jet jet = xgi_map_plane(map, &part->box, offsets[0][p], offsets[1][p]);
        offsets[0][p] = creal(jet.value);
        offsets[1][p] = cimag(jet.value);
        if (part->side == XGI_NONE) {
            set->weights[p] *= widths[0] * widths[1] * xgi_cross(jet.derivatives[0], jet.derivatives[1]);
            continue;
        }
        const size_t along = 1 - part->side / 2;
        const double speed = xgi_length(jet.derivatives[along]);
        const xgi_point normal = (part->side % 3 == 0 ? 1 : -1) / speed * xgi_left(jet.derivatives[along]);
        set->weights[p] *= widths[along] * speed;
        set->normals[0][p] = creal(normal);
        set->normals[1][p] = cimag(normal);
    }
}

static void map_in_box(const xgi_patch_part *part, const xgi_root_map *map, xgi_point_set *set) {
    for (size_t axis = 0; axis < map->partition->dimension; axis++) {
        const double length = (part->box.high[axis] - part->box.low[axis]) * map->partition->extent[axis];
        for (size_t p = 0; p < set->count; p++) {
            set->points.offsets[axis][p] = xgi_map_axis(map, &part->box, axis, set->points.offsets[axis][p]);
            if (axis == part->side / 2)
                set->normals[axis][p] = part->side % 2 ? 1 : -1;
            else
                set->weights[p] *= length;
        }
    }
}

/* The set holds fractions of the part and their weights, and gets the points. */
static void map_set(const xgi_patch_part *part, xgi_point_set *set) {
    const xgi_root_map map = xgi_map_of_patch(part->space, part->patch);
    const size_t edge = part->side == XGI_NONE ? XGI_INSIDE : xgi_patch_edge(part->space, part->patch, part->side);
    const xgi_domain *domain = part->space->problem->domain;
    memcpy(set->points.anchor, map.anchor, sizeof map.anchor);
    set->tile = map.root->tile;
    set->curvature = edge == XGI_INSIDE ? 0 : domain->edges[edge].sweep / domain->edges[edge].measure;
    (domain->dimension == 2 ? map_in_plane : map_in_box)(part, &map, set);
    finish_set(domain->dimension, set);
}

bool xgi_tensor_rule(xgi_worker *worker, const xgi_patch_part *part, size_t order, xgi_point_set *set) {
    const size_t dimension = part->space->partition.dimension;
    const xgi_gauss_rule rule = xgi_gauss(order);
    size_t count = 1;
    for (size_t axis = 0; axis < dimension; axis++)
        count *= axis == part->side / 2 ? 1 : order;
    if (!take_set(worker, dimension, count, part->side != XGI_NONE, set))
        return false;
    for (size_t p = 0; p < count; p++)
        set->weights[p] = 1;
    for (size_t axis = 0, run = 1; axis < dimension; axis++) {
        if (axis == part->side / 2)
            continue;
        for (size_t p = 0; p < count;)
            for (size_t q = 0; q < order; q++)
                for (const size_t end = p + run; p < end; p++) {
                    set->points.offsets[axis][p] = rule.nodes[q];
                    set->weights[p] *= rule.weights[q];
                }
        run *= order;
    }
    map_set(part, set);
    return true;
}

bool xgi_graded_rule(xgi_worker *worker, const xgi_patch_part *part, size_t order, unsigned power, xgi_point_set *set) {
    const bool inside = part->side == XGI_NONE;
    const xgi_gauss_rule radial = xgi_gauss(order), across = xgi_gauss(inside ? order / 2 + 2 : 1);
    if (!take_set(worker, 2, inside ? 2 * order * across.order : order, !inside, set))
        return false;
    for (size_t p = 0; p < set->count; p++) {
        const size_t q = p % order, ray = p / order / 2, along = inside ? p / order % 2 : 1 - part->side / 2;
        const double slope = pow(radial.nodes[q], power - 1), distance = slope * radial.nodes[q];
        set->points.offsets[along][p] = distance;
        set->points.offsets[1 - along][p] = distance * across.nodes[ray];
        set->weights[p] = power * slope * radial.weights[q] * (inside ? distance * across.weights[ray] : 1);
        for (size_t axis = 0; axis < 2; axis++)
            if (part->patch->focus_corner >> axis & 1)
                set->points.offsets[axis][p] = 1 - set->points.offsets[axis][p];
    }
    map_set(part, set);
    return true;
}

bool xgi_rule_of_places(xgi_worker *worker, size_t dimension, size_t count, const xgi_place *places,
                        xgi_point_set *set) {
    if (!take_set(worker, dimension, count, true, set))
        return false;
    memcpy(set->points.anchor, places->anchor, sizeof places->anchor);
    set->tile = places->tile;
    set->curvature = places->curvature;
    for (size_t p = 0; p < count; p++) {
        set->weights[p] = 1;
        for (size_t axis = 0; axis < dimension; axis++) {
            set->points.offsets[axis][p] = places[p].offset[axis];
            set->normals[axis][p] = places[p].normal[axis] + places[p].curvature * places[p].offset[axis];
        }
    }
    finish_set(dimension, set);
    return true;
}

/* Each pass transforms the fastest axis, and makes it the slowest. */
bool xgi_legendre_transform(xgi_worker *worker, size_t dimension, size_t order, double *values) {
    size_t others = 1;
    for (size_t axis = 1; axis < dimension; axis++)
        others *= order;
    double *turned = XGI_TAKE(worker, double, others *order);
    const blasint n = (blasint)order, rest = (blasint)others;
    for (size_t axis = 0; turned && axis < dimension; axis++) {
        cblas_dgemm(CblasColMajor, CblasTrans, CblasTrans, rest, n, n, 1, values, n, xgi_gauss(order).moments, n, 0,
                    turned, rest);
        memcpy(values, turned, others * order * sizeof *values);
    }
    return turned != NULL;
}
