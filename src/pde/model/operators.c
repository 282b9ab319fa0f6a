/* Coordinates, data and differential operators, composed from the engine's xg_diff. */
#include "pde/model/problem.h"

static xg_expr fail(xg_problem *problem, const char *operation, const char *cause, xg_expr f) {
    xgi_error_set(problem->error, "%s: %s, but its argument is %zu x %zu in dimension %zu", operation, cause,
                  xg_rows(f), xg_columns(f), problem->dimension);
    return xgi_problem_failure(problem);
}

xg_expr xg_coordinate(xg_problem *problem, size_t axis) {
    if (xgi_usable(problem) && axis >= problem->dimension)
        xgi_error_set(problem->error, "xg_coordinate: no axis %zu in dimension %zu", axis, problem->dimension);
    return xgi_usable(problem) ? problem->place.coordinates[axis] : xgi_problem_failure(problem);
}

xg_expr xgi_relative(const xg_problem *problem, size_t axis, xg_expr origin) {
    return xg_add(xg_sub(problem->place.anchor[axis], origin), problem->place.offset[axis]);
}

xg_expr xgi_spatial_derivative(const xg_problem *problem, xg_expr f, const unsigned orders[XGI_MAX_DIMENSION]) {
    for (size_t axis = 0; axis < problem->dimension; axis++)
        for (unsigned k = 0; k < orders[axis]; k++)
            f = xg_diff(f, problem->place.coordinates[axis]);
    return f;
}

/* On an arc this is the radial field, so that derivatives of the normal are right too. */
xg_expr xg_normal(xg_problem *problem) {
    if (!xgi_usable(problem))
        return xgi_problem_failure(problem);
    const xgi_place_leaves *place = &problem->place;
    if (problem->dimension != 2)
        return xg_vector(problem->dimension, place->normal);
    const xg_expr along = xg_add(xg_vector(2, place->normal), xg_mul(place->curvature, xg_vector(2, place->offset)));
    return xg_div(along, xg_sqrt(xg_dot(along, along)));
}

xg_expr xg_tangent(xg_problem *problem) {
    if (xgi_usable(problem) && problem->dimension != 2)
        xgi_error_set(problem->error, "xg_tangent: needs dimension 2, not %zu", problem->dimension);
    const xg_expr normal = xg_normal(problem);
    return xg_vector(2, (xg_expr[]){xg_neg(xg_component(normal, 1)), xg_component(normal, 0)});
}

xg_expr xg_data(xg_problem *problem, xg_data_function *function, void *context) {
    if (xgi_usable(problem) && !function)
        xgi_error_set(problem->error, "xg_data: the function is NULL");
    if (!xgi_usable(problem))
        return xgi_problem_failure(problem);
    const xg_primitive data = {
        .name = "xg_data", .arity = problem->dimension, .evaluate = function, .context = context};
    return xg_apply(&data, problem->place.coordinates);
}

/* The result for an expression that has no usable problem: its own failure, if it is one. */
static xg_expr without_problem(xg_expr f) {
    return xg_add(f, xgi_failure(f.tape, "a differential operator needs an expression of a problem: one that holds an "
                                         "unknown or a coordinate"));
}

static xg_expr along_axis(const xg_problem *problem, xg_expr f, size_t axis) {
    return xg_diff(f, problem->place.coordinates[axis]);
}

xg_expr xg_gradient(xg_expr f) {
    xg_problem *problem = xgi_problem_of(f);
    if (!xgi_usable(problem))
        return without_problem(f);
    const size_t rows = xg_rows(f), dimension = problem->dimension;
    if (xg_columns(f) != 1 || rows > XGI_MAX_FIELDS)
        return fail(problem, __func__, "needs a scalar or a short vector", f);
    xg_expr entries[XGI_MAX_FIELDS * XGI_MAX_DIMENSION];
    for (size_t i = 0; i < rows; i++)
        for (size_t axis = 0; axis < dimension; axis++)
            entries[i * dimension + axis] = along_axis(problem, xgi_flat_entry(f, i), axis);
    const xg_expr gradient = rows == 1 ? xg_vector(dimension, entries) : xg_matrix(rows, dimension, entries);
    return xgi_import(problem->tape, gradient, __func__);
}

xg_expr xg_divergence(xg_expr f) {
    xg_problem *problem = xgi_problem_of(f);
    if (!xgi_usable(problem))
        return without_problem(f);
    const size_t dimension = problem->dimension, rows = xgi_entry_count(f) / dimension;
    const bool vector = xg_columns(f) == 1 && xg_rows(f) == dimension;
    if (!vector && (xg_columns(f) != dimension || rows > XGI_MAX_FIELDS))
        return fail(problem, __func__, "needs a vector, or a matrix with rows, as long as the dimension", f);
    xg_expr sums[XGI_MAX_FIELDS];
    for (size_t i = 0; i < rows; i++) {
        sums[i] = xg_const(0);
        for (size_t axis = 0; axis < dimension; axis++)
            sums[i] = xg_add(sums[i], along_axis(problem, xgi_flat_entry(f, i * dimension + axis), axis));
    }
    return xgi_import(problem->tape, xg_vector(rows, sums), __func__);
}

xg_expr xg_laplacian(xg_expr f) {
    const xg_problem *problem = xgi_problem_of(f);
    if (!xgi_usable(problem))
        return without_problem(f);
    xg_expr sum = xg_const(0);
    for (size_t axis = 0; axis < problem->dimension; axis++)
        sum = xg_add(sum, along_axis(problem, along_axis(problem, f, axis), axis));
    return xgi_import(problem->tape, sum, __func__);
}

/* du_j/dx_i - du_i/dx_j */
static xg_expr rotation(const xg_problem *problem, xg_expr u, size_t i, size_t j) {
    return xg_sub(along_axis(problem, xg_component(u, j), i), along_axis(problem, xg_component(u, i), j));
}

xg_expr xg_curl(xg_expr f) {
    xg_problem *problem = xgi_problem_of(f);
    if (!xgi_usable(problem))
        return without_problem(f);
    xg_expr curl;
    if (problem->dimension == 2 && xgi_entry_count(f) == 1)
        curl = xg_vector(2, (xg_expr[]){along_axis(problem, f, 1), xg_neg(along_axis(problem, f, 0))});
    else if (problem->dimension == 1 || xg_columns(f) != 1 || xg_rows(f) != problem->dimension)
        return fail(problem, __func__, "needs a vector in 2D or 3D, or a scalar in 2D", f);
    else if (problem->dimension == 2)
        curl = rotation(problem, f, 0, 1);
    else
        curl = xg_vector(
            3, (xg_expr[]){rotation(problem, f, 1, 2), rotation(problem, f, 2, 0), rotation(problem, f, 0, 1)});
    return xgi_import(problem->tape, curl, __func__);
}

static xg_expr along(const xg_problem *problem, xg_expr f, xg_expr direction) {
    xg_expr sum = xg_const(0);
    for (size_t axis = 0; axis < problem->dimension; axis++)
        sum = xg_add(sum, xg_mul(xgi_flat_entry(direction, axis), along_axis(problem, f, axis)));
    return xgi_import(problem->tape, sum, "a derivative on the boundary");
}

xg_expr xg_normal_derivative(xg_expr f) {
    xg_problem *problem = xgi_problem_of(f);
    return xgi_usable(problem) ? along(problem, f, xg_normal(problem)) : without_problem(f);
}

xg_expr xg_tangential_derivative(xg_expr f) {
    xg_problem *problem = xgi_problem_of(f);
    return xgi_usable(problem) ? along(problem, f, xg_tangent(problem)) : without_problem(f);
}
