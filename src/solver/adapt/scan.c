/* Data are sampled on panels that are finer than the patches. Of a callback nothing else is known. */
#include "solver/adapt/scan.h"

#include "solver/adapt/data.h"
#include "solver/lsq/dense.h"

enum { SCAN_ORDER = 12, MOST_PARTS = 2 * XGI_MAX_DIMENSION + 1 };

/* A peak that is narrower than this many halvings of a panel resolve lies between the points of a scan. */
enum { MOST_ZOOMS = 6 };

/* Coefficients fall by the first factor over their upper half on a panel of about the second, in widths of a peak. */
static const double resolved_decay = 0.1, resolved_widths = 4;

static size_t scan_order(const xgi_scanner *self) {
    return self->space->partition.dimension == 3 ? SCAN_ORDER / 2 : SCAN_ORDER;
}

static size_t total_degree(size_t order, size_t coefficient) {
    return coefficient % order + coefficient / order % order + coefficient / order / order;
}

/* The values of each of the data in turn. They are the worker's; NULL on failure. */
static double *sample_part(const xgi_scanner *self, const xgi_patch_part *part, xgi_point_set *set) {
    if (!xgi_tensor_rule(self->worker, part, scan_order(self), set))
        return NULL;
    xgi_place *places = XGI_TAKE(self->worker, xgi_place, set->count);
    double *values = XGI_TAKE(self->worker, double, set->count * self->data->entry_count);
    if (!places || !values)
        return NULL;
    for (size_t p = 0; p < set->count; p++)
        places[p] = xgi_place_of_point(set, p);
    xgi_evaluator_run(self->data, set->count, places, values);
    return values;
}

static bool expand(const xgi_scanner *self, const xgi_patch_part *part, double *values) {
    return xgi_legendre_transform(self->worker, self->space->partition.dimension - (part->side != XGI_NONE),
                                  scan_order(self), values);
}

/* Adds the integrals of the data over a part. With `tails`, writes the sizes of their last coefficients. */
static bool scan_part(const xgi_scanner *self, const xgi_patch_part *part, double *integrals, double *tails) {
    const size_t used = self->worker->used, order = scan_order(self);
    xgi_point_set set;
    double *values = sample_part(self, part, &set);
    if (!values)
        return false;
    for (size_t k = 0; k < self->data->entry_count; k++, values += set.count) {
        integrals[k] += set.measure * xgi_inner_product(set.count, set.weights, values);
        if (tails && !expand(self, part, values))
            return false;
        for (size_t p = 0; tails && p < set.count; p++)
            if (total_degree(order, p) + 2 >= order)
                tails[k] = fmax(tails[k], set.measure * fmax(fabs(values[p]), self->floors[k]));
    }
    self->worker->used = used;
    return true;
}

static double length_along(const xgi_patch_part *part, size_t axis) {
    const xgi_patch *patch = part->patch;
    return patch->heights[axis] * (part->box.high[axis] - part->box.low[axis]) /
           (patch->box.high[axis] - patch->box.low[axis]);
}

static double longest_side(const xgi_patch_part *part) {
    double longest = 0;
    for (size_t axis = 0; axis < part->space->partition.dimension; axis++)
        longest = fmax(longest, length_along(part, axis));
    return longest;
}

/* A part cut into equal panels. */
typedef struct {
    const xgi_patch_part *part;
    size_t counts[XGI_MAX_DIMENSION], total;
} panelling;

static panelling panels_of(const xgi_patch_part *part, double longest) {
    panelling panels = {part, {1, 1, 1}, 1};
    for (size_t axis = 0; axis < part->space->partition.dimension; axis++)
        panels.total *= panels.counts[axis] = (size_t)fmax(1, ceil(length_along(part, axis) / longest));
    return panels;
}

static panelling panels_to_scan(const xgi_patch_part *part) {
    const xgi_domain *domain = part->space->problem->domain;
    return panels_of(part, domain->diameter / (domain->dimension == 3 ? 8 : 12));
}

static xgi_patch_part panel_at(const panelling *panels, size_t index) {
    xgi_patch_part panel = *panels->part;
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; index /= panels->counts[axis++]) {
        const double width = (panel.box.high[axis] - panel.box.low[axis]) / (double)panels->counts[axis];
        panel.box.low[axis] += (double)(index % panels->counts[axis]) * width;
        panel.box.high[axis] = panel.box.low[axis] + width;
    }
    return panel;
}

/* Gauss's rule errs far less than the last coefficients that it sees, unless it misses something. */
static bool hides_feature(const xgi_scanner *self, const xgi_patch_part *part, bool *hides) {
    const size_t count = self->data->entry_count;
    const panelling panels = panels_to_scan(part);
    double *sums = xgi_take_zeros(self->worker, 3 * count);
    if (!sums || (panels.total > 1 && !scan_part(self, part, sums, sums + 2 * count)))
        return false;
    for (size_t k = 0; panels.total > 1 && k < panels.total; k++) {
        const xgi_patch_part panel = panel_at(&panels, k);
        if (!scan_part(self, &panel, sums + count, NULL))
            return false;
    }
    for (size_t k = 0; k < count; k++)
        *hides |= fabs(sums[k] - sums[count + k]) > 3 * sums[2 * count + k];
    return true;
}

static bool has_edge(const xgi_group *group, size_t edge) {
    for (size_t k = 0; k < group->edge_count; k++)
        if (group->edges[k] == edge)
            return true;
    return false;
}

/* Lists the parts of a patch on which the group holds, and returns how many there are. */
static size_t list_parts(const xgi_scanner *self, const xgi_patch *patch, xgi_patch_part parts[MOST_PARTS]) {
    size_t count = 0;
    if (self->group->edge_count == 0)
        parts[count++] = xgi_inside_of(self->space, patch);
    for (size_t side = 0; side < 2 * self->space->partition.dimension; side++)
        if (has_edge(self->group, xgi_patch_edge(self->space, patch, side)))
            parts[count++] = xgi_side_of(self->space, patch, side);
    return count;
}

bool xgi_scan_patches(const xgi_scanner *self) {
    const size_t used = self->worker->used;
    for (size_t k = 0; k < self->space->count; self->worker->used = used) {
        xgi_patch_part parts[MOST_PARTS];
        bool hides = false, split = false;
        for (size_t left = list_parts(self, &self->space->patches[k], parts); left-- > 0;)
            if (!hides_feature(self, &parts[left], &hides))
                return false;
        if (hides && !xgi_halve_patch(self->space, k, &split))
            return false;
        k += !split;
    }
    return true;
}

/* What the samples of a panel show of one datum: the largest of its last coefficients, and of those of half their
 * degree. A peak that only a few points touch makes these alike. */
typedef struct {
    xgi_patch_part panel;
    double tail, middle;
} glimpse;

static bool take_glimpse(const xgi_scanner *self, xgi_patch_part panel, glimpse *seen) {
    const size_t used = self->worker->used, order = scan_order(self);
    xgi_point_set set;
    double *values = sample_part(self, &panel, &set);
    if (!values || !expand(self, &panel, values))
        return false;
    *seen = (glimpse){panel, 0, 0};
    for (size_t p = 0; p < set.count; p++) {
        const size_t degree = total_degree(order, p);
        if (degree + 2 >= order)
            seen->tail = fmax(seen->tail, fabs(values[p]));
        else if (2 * degree + 2 >= order)
            seen->middle = fmax(seen->middle, fabs(values[p]));
    }
    self->worker->used = used;
    return true;
}

static bool is_unresolved(const xgi_scanner *self, const glimpse *seen) {
    return seen->tail > fmax(*self->floors, resolved_decay * seen->middle);
}

/* Moves on to the half or quarter of a panel that has the largest tail. */
static bool zoom_in(const xgi_scanner *self, glimpse *seen) {
    const xgi_patch_part whole = seen->panel;
    const panelling halves = panels_of(&whole, 0.6 * longest_side(&whole));
    for (size_t k = 0; k < halves.total; k++) {
        glimpse half;
        if (!take_glimpse(self, panel_at(&halves, k), &half))
            return false;
        *seen = k == 0 || half.tail > seen->tail ? half : *seen;
    }
    return true;
}

/* What zooming resolves is a peak. A jump, a singular point and noise look the same at every scale. */
static bool follow_glimpse(const xgi_scanner *self, xgi_patch_part panel, xgi_peak_list *list) {
    glimpse seen;
    size_t zooms = 0;
    bool done = take_glimpse(self, panel, &seen);
    for (; done && zooms < MOST_ZOOMS && is_unresolved(self, &seen); zooms++)
        done = zoom_in(self, &seen);
    if (!done || zooms == 0 || is_unresolved(self, &seen) || !(seen.middle > *self->floors))
        return done;
    const xgi_box *box = &seen.panel.box, *whole = &panel.patch->box;
    double middle[XGI_MAX_DIMENSION];
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        middle[axis] =
            ((box->low[axis] + box->high[axis]) / 2 - whole->low[axis]) / (whole->high[axis] - whole->low[axis]);
    if (!(list->peaks = xgi_extend(list->arena, list->peaks, list->count, sizeof *list->peaks)))
        return false;
    list->peaks[list->count++] = (xgi_peak){xgi_patch_place(self->space, panel.patch, middle),
                                            .width = longest_side(&seen.panel) / resolved_widths};
    return true;
}

bool xgi_find_sampled_peaks(const xgi_scanner *self, xgi_peak_list *list) {
    bool done = true;
    for (size_t k = 0; done && k < self->space->count; k++) {
        xgi_patch_part parts[MOST_PARTS];
        for (size_t left = list_parts(self, &self->space->patches[k], parts); done && left-- > 0;) {
            const panelling panels = panels_to_scan(&parts[left]);
            for (size_t index = 0; done && index < panels.total; index++)
                done = follow_glimpse(self, panel_at(&panels, index), list);
        }
    }
    return done;
}
