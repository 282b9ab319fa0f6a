/* On a face, a residual is expanded in Legendre polynomials. That of degree m acts over the length
 * d = min(face / (2m + 2), decay length), and is weighed for it; so the rows are those of a fractional Sobolev norm.
 *
 * The lowest moments of a jump in a flux are net forces and torques, which act over the whole domain and add up over
 * all faces. The fit weighs them so heavily that they vanish but for a second-order term. */
#include "solver/lsq/model.h"

/* The check's rule has this many points more along a face. */
enum { FINER = 2 };

/* The emphasis falls to 1 over this many moments. Beyond the most, the normal equations would lose all digits. */
enum { EMPHASISED_MOMENTS = 3 };
static const double least_emphasis = 8, most_emphasis = 300;

/* The estimate multiplies a norm by more than 2, so a value at an end counts in full with this weight. */
static const double end_weight = 0.4;

static size_t rule_order(const xgi_condition *condition, bool checking) {
    return condition->order + (checking ? FINER : 0);
}

/* In 3D the fit keeps the moments up to a total degree, as the polynomials have no others. In the plane it also takes
 * the values of a jump at the ends of the face: where the flux has derivatives along the face, those are point forces.
 * The check takes all values at the ends, where they are largest. */
static size_t moment_count(const xgi_model *model, const xgi_condition *condition, bool checking) {
    const size_t dimension = model->form->problem->dimension, order = rule_order(condition, checking);
    if (dimension == 2)
        return order + (checking || (condition->kind != XGI_ON_EDGE && model->has_oblique_flux) ? 2 : 0);
    return dimension == 1 ? 1 : checking ? order * order : order * (order + 1) / 2;
}

size_t xgi_condition_rows(const xgi_model *model, const xgi_condition *condition, bool checking) {
    const size_t rows = condition->group ? condition->group->row_count : xgi_jump_count(model->form->system);
    return condition->face ? rows * moment_count(model, condition, checking) : rows;
}

double xgi_rough_square(const xgi_model *model, const xgi_condition *condition, const double *rows) {
    const size_t dimension = model->form->problem->dimension, order = condition->order;
    const size_t count = condition->face ? moment_count(model, condition, false) : 1;
    double square = 0;
    for (const double *row = rows; count > 1 && row < rows + condition->rows; row += count)
        for (size_t m = 0, i = 0, j = 0; m < count; m++) {
            square += 3 * (i + j) > order ? row[m] * row[m] : 0;
            if (++i + j == order && dimension == 3) {
                i = 0;
                j++;
            }
        }
    return square;
}

/* In place of a degree: the value at an end. */
#define END SIZE_MAX

/* The moments of a face: the map from values at its points, and the degree and the length of each. */
typedef struct {
    xgi_matrix transform;
    size_t *degrees;
    double *lengths;
    double far; /* how many times its own length the effect of a net force reaches */
    double decay;
} face_moments;

/* What damps a jump only within a thin feature does not stop it. */
static double decay_across(const xgi_model *model, const xgi_condition *condition, const xgi_point_set *set) {
    double normal[XGI_MAX_DIMENSION] = {0}, longest = model->longest_decay;
    for (size_t axis = 0; axis < model->form->problem->dimension; axis++)
        normal[axis] = set->normals[axis][set->count / 2];
    for (size_t side = 0; side < 2 && condition->patches[side] != XGI_NONE; side++)
        longest =
            fmax(longest, xgi_decay_length(model->form, model->eliminations[condition->patches[side]].means, normal));
    return longest;
}

static void find_box_moments(const xgi_model *model, const xgi_face *face, xgi_gauss_rule rule, face_moments *moments) {
    const size_t n = rule.order;
    double lengths[2];
    for (size_t axis = 0, k = 0; axis < 3; axis++)
        if (axis != face->side / 2)
            lengths[k++] = (face->box.high[axis] - face->box.low[axis]) * model->space->partition.extent[axis];
    for (size_t j = 0, m = 0; j < n; j++)
        for (size_t i = 0; i < (moments->transform.rows == n * n ? n : n - j); i++, m++) {
            moments->degrees[m] = i + j;
            moments->lengths[m] = fmin(lengths[0] / (double)(2 * i + 2), lengths[1] / (double)(2 * j + 2));
            for (size_t q = 0; q < n * n; q++)
                xgi_column(moments->transform, q)[m] = rule.moments[i + n * (q % n)] * rule.moments[j + n * (q / n)];
        }
}

/* On a graded rule, a degree in the arc length is twice that in the rule's coordinate. */
static void find_line_moments(xgi_gauss_rule rule, double length, bool graded, face_moments *moments) {
    const size_t n = rule.order;
    for (size_t m = 0; m < moments->transform.rows; m++) {
        moments->degrees[m] = m >= n ? END : graded ? (m + 1) / 2 : m;
        moments->lengths[m] = length / (double)(2 * m + 2);
    }
    for (size_t q = 0; q < n; q++) {
        double *column = memcpy(xgi_column(moments->transform, q), rule.moments + n * q, n * sizeof(double));
        for (size_t end = n; end < moments->transform.rows; end++)
            column[end] = rule.ends[end == n ? q : n - 1 - q];
    }
}

static bool find_moments(const xgi_subject *subject, const xgi_condition *condition, const xgi_point_set *set,
                         face_moments *moments) {
    const xgi_model *model = subject->model;
    const size_t dimension = model->form->problem->dimension;
    const xgi_gauss_rule rule = xgi_gauss(dimension == 1 ? 1 : rule_order(condition, subject->checking));
    const size_t count = moment_count(model, condition, subject->checking);
    *moments = (face_moments){{count, set->count, count, XGI_TAKE(subject->worker, double, count * set->count)},
                              XGI_TAKE(subject->worker, size_t, count),
                              XGI_TAKE(subject->worker, double, count),
                              .far = 0};
    if (subject->worker->error.failed)
        return false;
    const double length = dimension == 1 ? model->space->patches[condition->patches[0]].diameter : set->measure;
    if (dimension == 3)
        find_box_moments(model, condition->face, rule, moments);
    else
        find_line_moments(rule, length, condition->graded, moments);
    /* Without a floor, the flux along time in a heat equation would be free. */
    const double decay = fmax(decay_across(model, condition, set), 1e-6 * moments->lengths[0]);
    moments->far = dimension == 1 ? 1 : fmax(1, fmin(decay, 2 * model->form->system->length) / moments->lengths[0]);
    moments->decay = decay;
    for (size_t m = 0; m < count; m++)
        moments->lengths[m] = fmin(moments->lengths[m], decay);
    return true;
}

/* The extra weight of a moment of a term of this grade. It magnifies rounding, and so is held to the tolerance. */
static double emphasis(const xgi_subject *subject, double far, size_t grade, size_t degree) {
    const double share = fmin(1, 1 - ((double)degree + 1 - (double)grade) / EMPHASISED_MOMENTS);
    if (subject->checking || share <= 0)
        return 1;
    double weight = least_emphasis * far;
    for (size_t k = degree + 1; k < grade; k++)
        weight *= far;
    return pow(fmin(weight, xgi_clamp(1e13 * subject->model->tolerance, 4, most_emphasis)), share);
}

static double moment_weight(const xgi_subject *subject, const face_moments *moments, size_t m, const double *sizes,
                            size_t highest) {
    double size = 0, power = 1;
    const bool at_end = moments->degrees[m] == END;
    if (at_end && subject->checking)
        return highest == 0 ? end_weight / sizes[0] : 0;
    if (at_end && highest + 2 > (size_t)subject->model->form->system->top_order)
        return 0;
    for (size_t grade = 0; grade <= highest; grade++, power *= moments->lengths[m])
        if (sizes[grade] > 0)
            size += sizes[grade] /
                    (power * emphasis(subject, moments->far, grade + at_end, at_end ? 0 : moments->degrees[m]));
    return size > 0 ? 1 / size : 0;
}

/* A flux is expanded as a density in the rule's own coordinate, so that its first moment is its integral. Towards a
 * focus each further derivative is damped by the distance. */
static void weigh_points(const xgi_subject *subject, const xgi_condition *condition, const xgi_point_set *set,
                         size_t highest, const double *user, xgi_matrix values) {
    const xgi_gauss_rule rule = xgi_gauss(rule_order(condition, subject->checking));
    const bool is_flux = highest > 0 && subject->model->form->problem->dimension == 2;
    for (size_t p = 0; (is_flux || user) && p < set->count; p++) {
        double factor = (is_flux ? set->weights[p] / rule.weights[p] : 1) * (user ? user[p] : 1);
        for (size_t k = 1; condition->graded && k < highest; k++)
            factor *= rule.nodes[p] * rule.nodes[p];
        for (size_t c = 0; c < values.columns; c++)
            xgi_column(values, c)[p] *= factor;
    }
}

static void add_period(const xgi_domain *domain, const xgi_group *group, double *anchor) {
    const size_t edge = group->region.first, across = edge / 2;
    if (domain->dimension != 2)
        anchor[across] += (group->opposite > edge ? 1 : -1) * (domain->high[across] - domain->low[across]);
    for (size_t axis = 0; domain->dimension == 2 && axis < 2; axis++)
        anchor[axis] += domain->vertices[domain->edges[group->opposite].to].at[axis] -
                        domain->vertices[domain->edges[edge].from].at[axis];
}

/* Both sides have the points and the normal of the first, and its rows decide the weights. */
static bool sample_face(const xgi_subject *subject, const xgi_condition *condition, xgi_point_set *set,
                        xgi_local_rows *rows) {
    const xgi_model *model = subject->model;
    const xgi_patch_part part = xgi_part_of_face(model->space, condition->face);
    const size_t order = rule_order(condition, subject->checking);
    xgi_subject first_side = *subject;
    first_side.patch = condition->patches[0];
    return (condition->graded ? xgi_graded_rule(subject->worker, &part, order, 2, set)
                              : xgi_tensor_rule(subject->worker, &part, order, set)) &&
           (condition->group ? xgi_linearise_rows(&first_side, condition->group, set, rows)
                             : xgi_jump_rows(model->form->system, subject->worker, set, rows));
}

static xgi_matrix apply_on_side(xgi_subject subject, const xgi_condition *condition, size_t side, xgi_point_set set,
                                xgi_local_rows rows) {
    const xgi_space *space = subject.model->space;
    subject.patch = condition->patches[side];
    set.tile = space->partition.roots[space->patches[subject.patch].root].tile;
    if (side == 1 && condition->group) {
        add_period(space->problem->domain, condition->group, set.points.anchor);
        if (!xgi_linearise_rows(&subject, condition->group, &set, &rows))
            return (xgi_matrix){0};
    }
    return xgi_apply_rows(&subject, &set, &rows);
}

static bool apply_on_face(const xgi_subject *subject, const xgi_condition *condition, size_t side, xgi_matrix out) {
    xgi_point_set set;
    xgi_local_rows first;
    face_moments moments;
    if (!sample_face(subject, condition, &set, &first) || !find_moments(subject, condition, &set, &moments))
        return false;
    const size_t count = moments.transform.rows;
    const xgi_matrix values = apply_on_side(*subject, condition, side, set, first);
    if (values.data && subject->checking && condition->patches[1] != XGI_NONE) {
        const double *other = apply_on_side(*subject, condition, 1, set, first).data;
        if (!other)
            return false;
        for (size_t k = 0; k < values.rows; k++)
            values.data[k] -= other[k];
    }
    double *weights = XGI_TAKE(subject->worker, double, count);
    if (!values.data || !weights)
        return false;
    const double width = moments.lengths[0];
    for (size_t r = 0; r < first.count; r++) {
        double sizes[XGI_GRADES];
        const size_t highest = xgi_row_sizes(subject->model->form->system, &first, r, &set, sizes);
        if (sizes[highest] == 0 && condition->group)
            sizes[0] = condition->group->rows[r].equation->size;
        /* A face of an interval is a point, whose one moment is a net force. */
        if (subject->model->form->problem->dimension == 1)
            moments.lengths[0] = xgi_reach_of_jump(subject->model->form->system, highest, condition->face->box.low[0],
                                                   width, moments.decay);
        const xgi_matrix block = xgi_rows_of(values, r * set.points.count, set.count);
        const xgi_matrix target = xgi_rows_of(out, r * count, count);
        weigh_points(subject, condition, &set, highest, xgi_user_factors(subject, condition->group, &set, &first, r),
                     block);
        xgi_form_product(subject->worker->set, &(xgi_product){moments.transform, block, .factor = 1}, target);
        for (size_t m = 0; m < count; m++)
            weights[m] = (side == 0 ? 1 : -1) * moment_weight(subject, &moments, m, sizes, highest);
        for (size_t c = 0; c < target.columns; c++)
            for (size_t m = 0; m < count; m++)
                xgi_column(target, c)[m] *= weights[m];
    }
    return true;
}

static bool apply_at_point(const xgi_subject *subject, const xgi_condition *condition, xgi_matrix out) {
    const xgi_model *model = subject->model;
    xgi_point_set set;
    xgi_local_rows rows;
    if (!xgi_rule_of_places(subject->worker, model->form->problem->dimension, 1, condition->place, &set) ||
        !xgi_linearise_rows(subject, condition->group, &set, &rows))
        return false;
    const xgi_matrix values = xgi_apply_rows(subject, &set, &rows);
    for (size_t r = 0; values.data && r < rows.count; r++) {
        double size;
        xgi_row_profile(model->form->system, &rows, r, set.count, model->space->patches[subject->patch].diameter / 2,
                        &size);
        const double *user = xgi_user_factors(subject, condition->group, &set, &rows, r);
        const double weight = (user ? *user : 1) / (size > 0 ? size : condition->group->rows[r].equation->size);
        for (size_t c = 0; c < out.columns; c++)
            xgi_column(out, c)[r] = weight * xgi_column(values, c)[r * set.points.count];
    }
    return values.data != NULL;
}

/* The field is zero in the middle of the patch. The check has nothing to look at. */
static bool apply_gauge(const xgi_subject *subject, const xgi_condition *condition, xgi_matrix out) {
    const xgi_model *model = subject->model;
    const xgi_patch_part part = xgi_inside_of(model->space, &model->space->patches[subject->patch]);
    double weight[XGI_LANES] = {0};
    weight[0] = !subject->checking / xgi_field_unit(model->form->system, condition->group->gauge, part.patch->diameter);
    xgi_operator_entry entry = {0, {.field = condition->group->gauge}, weight};
    xgi_point_set set;
    if (!xgi_tensor_rule(subject->worker, &part, 1, &set))
        return false;
    const xgi_matrix values = xgi_apply_rows(subject, &set, &(xgi_local_rows){1, 1, .entries = &entry});
    if (values.data)
        xgi_copy_matrix(xgi_rows_of(values, 0, 1), out);
    return values.data != NULL;
}

bool xgi_apply_condition(const xgi_subject *subject, const xgi_condition *condition, size_t side, xgi_matrix rows) {
    const size_t used = subject->worker->used;
    const bool done = condition->face                   ? apply_on_face(subject, condition, side, rows)
                      : condition->kind == XGI_AT_POINT ? apply_at_point(subject, condition, rows)
                                                        : apply_gauge(subject, condition, rows);
    subject->worker->used = used;
    return done;
}

/* A mean must be exact where residuals need only be seen, so its rule is graded more strongly. */
static bool add_integral(const xgi_subject *subject, const xgi_group *group, const xgi_patch_part *part, double measure,
                         xgi_matrix row) {
    const size_t used = subject->worker->used, finer = subject->checking ? FINER : 0;
    const size_t degree = subject->model->eliminations[subject->patch].basis.degree;
    xgi_point_set set;
    xgi_local_rows rows;
    if (!(xgi_part_has_focus(part) ? xgi_graded_rule(subject->worker, part, degree + 14 + finer, 4, &set)
                                   : xgi_tensor_rule(subject->worker, part, degree + 2 + finer, &set)) ||
        !xgi_linearise_rows(subject, group, &set, &rows))
        return false;
    const xgi_matrix values = xgi_apply_rows(subject, &set, &rows);
    for (size_t c = 0; values.data && c < row.columns; c++)
        *xgi_column(row, c) += set.measure / measure * xgi_inner_product(set.count, set.weights, xgi_column(values, c));
    subject->worker->used = used;
    return values.data != NULL;
}

bool xgi_apply_mean(const xgi_subject *subject, const xgi_group *group, xgi_matrix row) {
    const xgi_space *space = subject->model->space;
    const xgi_domain *domain = space->problem->domain;
    xgi_patch_part part = xgi_inside_of(space, &space->patches[subject->patch]);
    if (group->region.kind == XGI_REGION_INSIDE)
        return add_integral(subject, group, &part, domain->measure, row);
    for (size_t side = 0; side < 2 * domain->dimension; side++) {
        const size_t edge = xgi_patch_edge(space, part.patch, side);
        part = xgi_side_of(space, part.patch, side);
        if (edge != XGI_INSIDE && xgi_region_has(group->region, edge) &&
            !add_integral(subject, group, &part, xgi_region_measure(domain, group->region), row))
            return false;
    }
    return true;
}
