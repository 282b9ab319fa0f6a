#include "pde/form/sample.h"

#include "pde/model/places.h"

#include <cblas.h>
#include <math.h>

bool xgi_group_cover(xgi_arena *arena, const xgi_form *form, const xgi_group *group, double size,
                     const unsigned *layers, xgi_mesh *mesh) {
    const xgi_domain *domain = form->problem->domain;
    if (group->edge_count == 0)
        return xgi_region_cover(arena, domain, group->region, size, layers, mesh);
    *mesh = (xgi_mesh){0};
    for (size_t k = 0; k < group->edge_count; k++) {
        xgi_mesh cover;
        if (!xgi_mesh_cover(arena, domain, group->edges[k], size, layers, &cover) ||
            !xgi_mesh_join(arena, mesh, &cover))
            return false;
    }
    return true;
}

static void find_period(const xgi_domain *domain, size_t edge, size_t opposite, double *period) {
    if (domain->dimension != 2) {
        const size_t axis = edge / 2;
        period[axis] = (opposite > edge ? 1 : -1) * (domain->high[axis] - domain->low[axis]);
        return;
    }
    for (size_t axis = 0; axis < 2; axis++)
        period[axis] =
            domain->vertices[domain->edges[opposite].to].at[axis] - domain->vertices[domain->edges[edge].from].at[axis];
}

/* The translate keeps the normal, so that a flux is compared in one direction. */
static bool add_translates(xgi_arena *arena, const xgi_domain *domain, const xgi_group *group, size_t cell_count,
                           xgi_rule *rule) {
    double period[XGI_MAX_DIMENSION] = {0};
    find_period(domain, group->region.first, group->opposite, period);
    xgi_place *places = XGI_NEW(arena, xgi_place, 2 * rule->count);
    double *weights = XGI_NEW(arena, double, 2 * rule->count);
    if (!places || !weights)
        return false;
    for (size_t p = 0; p < rule->count; p++) {
        xgi_place *translate = &places[2 * p + 1], found;
        places[2 * p] = *translate = rule->places[p];
        weights[2 * p] = weights[2 * p + 1] = rule->weights[p];
        double point[XGI_MAX_DIMENSION];
        for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++) {
            translate->anchor[axis] += period[axis];
            point[axis] = translate->anchor[axis] + translate->offset[axis];
        }
        if (xgi_domain_locate(domain, point, &found))
            translate->tile = found.tile;
    }
    for (size_t k = 0; k <= cell_count; k++)
        rule->first[k] *= 2;
    *rule = (xgi_rule){2 * rule->count, places, weights, rule->first};
    return true;
}

bool xgi_sample_new(xgi_arena *arena, const xgi_form *form, const xgi_group *group, const xgi_mesh *mesh,
                    const xgi_rule *given, xgi_sample *sample) {
    const xg_problem *problem = form->problem;
    *sample = (xgi_sample){.group = group, .rule = *given};
    xgi_rule *rule = &sample->rule;
    if (group->fractional && !xgi_find_coupling(arena, form, mesh, sample))
        return false;
    if (group->kind == XGI_TERM_PERIODIC && !add_translates(arena, problem->domain, group, mesh->count, rule))
        return false;
    const size_t output_count = group->leaf_count - group->place_count + group->row_count;
    sample->table = XGI_NEW(arena, double, (group->place_count + output_count + group->jet_count) * rule->count);
    sample->sampler = xgi_workspace_new(arena, group->sampler);
    sample->inputs = XGI_NEW(arena, const double *, group->place_count + group->jet_count);
    sample->outputs = XGI_NEW(arena, double *, output_count);
    if (!sample->table || !sample->sampler || !sample->inputs || !sample->outputs)
        return false;
    xgi_tabulate_places(problem->dimension, rule->count, rule->places, sample->table, rule->count);
    for (size_t k = 0; k < group->place_count + group->jet_count; k++)
        sample->inputs[k] =
            k < group->place_count ? xgi_sample_column(sample, k) : xgi_sample_jet(sample, k - group->place_count);
    for (size_t k = 0; k < output_count; k++)
        sample->outputs[k] = xgi_sample_column(sample, group->place_count + k);
    xgi_bind(sample->sampler, NULL);
    return true;
}

static bool check_column(const xgi_form *form, const xgi_sample *sample, const double *column, const xgi_row *row,
                         const char *what, xgi_error *error) {
    size_t p = 0;
    while (p < sample->rule.count && isfinite(column[p]))
        p++;
    if (p == sample->rule.count)
        return true;
    if (error)
        xgi_error_set(error, "xg_solve: in %s, %s %s at the quadrature point %s",
                      xgi_describe_term(form->problem, row->term).text, what, isnan(column[p]) ? "NaN" : "infinite",
                      xgi_describe_place(form->problem->dimension, &sample->rule.places[p]).text);
    return false;
}

static bool check_row(const xgi_form *form, const xgi_sample *sample, size_t r, xgi_error *error) {
    const xgi_group *group = sample->group;
    const xgi_row *row = &group->rows[r];
    for (size_t column = group->place_count + group->row_count; column < group->leaf_count; column++)
        for (size_t k = 0; k < row->linearised.count; k++)
            if (xgi_same(row->coefficients[k], group->leaves[column]) &&
                !check_column(form, sample, xgi_sample_column(sample, column), row, "a coefficient is", error))
                return false;
    return check_column(form, sample, sample->outputs[r], row, "the weight is", error) &&
           check_column(form, sample, xgi_sample_load(sample, r), row,
                        row->derivatives > 0 ? "the derivative of the data, which its norm needs, is" : "the data are",
                        error);
}

bool xgi_sample_fill(const xgi_form *form, xgi_sample *sample, xgi_error *error) {
    const xgi_group *group = sample->group;
    const xgi_rule *rule = &sample->rule;
    xgi_run(sample->sampler, rule->count, sample->inputs, rule->count, sample->outputs, rule->count);
    double measure = 0;
    for (size_t p = 0; p < rule->count; p++)
        measure += rule->weights[p];
    for (size_t r = 0; r < group->row_count; r++) {
        if (!check_row(form, sample, r, error))
            return false;
        double *scale = sample->outputs[r], *load = xgi_sample_load(sample, r);
        for (size_t p = 0; p < rule->count; p++) {
            if (group->kind == XGI_TERM_PERIODIC && p % 2 == 1)
                scale[p] = scale[p - 1];
            else if (group->rows[r].kind == XGI_ROW_DIAGONAL)
                scale[p] *= rule->weights[p];
            else
                scale[p] *= group->kind == XGI_TERM_MEAN ? rule->weights[p] / measure : sqrt(rule->weights[p]);
            load[p] *= scale[p];
        }
    }
    return true;
}

bool xgi_sample_is_whole(const xgi_sample *sample) {
    return sample->group->kind == XGI_TERM_MEAN || sample->group->fractional;
}

static void couple(const xgi_sample *sample, CBLAS_TRANSPOSE transpose, double *values) {
    const blasint count = (blasint)sample->rule.count;
    for (size_t r = 0; r < sample->group->row_count; r++, values += count)
        if (sample->group->rows[r].kind == XGI_ROW_COUPLED)
            cblas_dtrmv(CblasColMajor, CblasUpper, transpose, CblasNonUnit, count, sample->coupling, count, values, 1);
}

size_t xgi_sample_combine(const xgi_sample *sample, size_t count, double *values) {
    const size_t total = sample->group->row_count * count;
    switch (sample->group->kind) {
    case XGI_TERM_PERIODIC:
        for (size_t k = 0; k < total / 2; k++)
            values[k] = values[2 * k] - values[2 * k + 1];
        return total / 2;
    case XGI_TERM_MEAN:
        for (size_t k = 1; k < total; k++)
            values[0] += values[k];
        return 1;
    default:
        couple(sample, CblasNoTrans, values);
        return total;
    }
}

void xgi_sample_spread(const xgi_sample *sample, double *values) {
    const xgi_term_kind kind = sample->group->kind;
    couple(sample, CblasTrans, values);
    for (size_t k = 1; k < sample->group->row_count * sample->rule.count; k++) {
        if (kind == XGI_TERM_MEAN)
            values[k] = values[0];
        else if (kind == XGI_TERM_PERIODIC && k % 2 == 1)
            values[k] = -values[k - 1];
    }
}
