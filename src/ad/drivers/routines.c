/* What each driver computes, composed from the modes. With F for forward and R for reverse mode,
 *
 *   J v = F_v f,   v J = R_v f,   H v = F_v R_1 f.
 *
 * Here f is the one vector of all outputs. A constant v, such as a unit vector, folds into the expressions. */
#include "ad/drivers/colouring.h"
#include "ad/drivers/function.h"
#include "ad/graph/array_nodes.h"
#include "ad/graph/loop.h"
#include "ad/modes/modes.h"

enum { MOST_REPEATED = 4 }; /* the order up to which repeated forward mode beats Taylor mode */

typedef struct {
    xg_tape *tape;
    xgi_arena scratch, *lasting;
    xg_pattern *pattern;
    xgi_ids variables;
    size_t n;
    xgi_id *parts; /* one for each variable */
    xgi_id v;      /* XGI_ZERO unless the routine takes one */
    bool reversed;
} deriver;

static xgi_id joined(xg_tape *tape, size_t count, const xgi_id *pieces) {
    size_t size = 0;
    for (size_t k = 0; k < count; k++)
        size += xgi_size(tape, pieces[k]);
    if (size > XGI_LARGEST)
        return XGI_FAIL(&tape->error, "a derivative with %zu entries is too large", size);
    return xgi_join(tape, count, pieces, (xgi_shape){(uint32_t)size, 1});
}

static xgi_id unit(xg_tape *tape, size_t index, size_t size) {
    return xgi_pad(tape, XGI_ONE, index, (xgi_shape){(uint32_t)size, 1});
}

static xgi_id take_v(deriver *d, size_t size) {
    return d->v = xgi_intern(d->tape, XGI_SEED, (xgi_shape){(uint32_t)size, 1}, 0, 0, NULL);
}

/* The part of v for each variable. */
static const xgi_id *split(deriver *d, xgi_id v) {
    for (size_t k = 0, first = 0; k < d->variables.count; first += xgi_size(d->tape, d->variables.nodes[k++]))
        d->parts[k] = xgi_slice(d->tape, v, first, xgi_shape_of(d->tape, d->variables.nodes[k]));
    return d->parts;
}

static xgi_id forward(deriver *d, xgi_id f, xgi_id v) {
    return xgi_forward(d->tape, f, d->variables, split(d, v));
}

static xgi_id reverse(deriver *d, xgi_id f, xgi_id v) {
    d->reversed = true;
    xgi_reverse(d->tape, (xgi_ids){1, &f}, &v, d->variables, NULL, d->parts);
    return joined(d->tape, d->variables.count, d->parts);
}

/* A row for each output, or a column for each variable, whichever are fewer. */
static xgi_id jacobian(deriver *d, xgi_id f) {
    const size_t m = xgi_size(d->tape, f), count = d->n <= m ? d->n : m;
    xgi_id *lines = XGI_NEW(&d->scratch, xgi_id, count);
    if (!lines)
        return XGI_ZERO;
    for (size_t k = 0; k < count; k++)
        lines[k] = (d->n <= m ? forward : reverse)(d, f, unit(d->tape, k, count));
    const xgi_id all = joined(d->tape, count, lines);
    if (d->n > m)
        return all;
    return xgi_transpose(d->tape, xgi_slice(d->tape, all, 0, (xgi_shape){(uint32_t)d->n, (uint32_t)m}));
}

/* A loop over the colours, whose state after step c is the product for colour c. */
static xgi_id products_by_colour(deriver *d, xgi_id f, const xgi_colouring *colouring) {
    xg_tape *tape = d->tape;
    const size_t m = xgi_size(tape, f), size = colouring->of_rows ? d->n : m;
    const xgi_id colours = xgi_constant(tape, xgi_column(colouring->of_rows ? m : d->n), colouring->colours);
    const xgi_open_loop open = xgi_begin_loop(tape, size);
    const xgi_id seed = xgi_select(tape, xgi_sub(tape, colours, open.index), XGI_ZERO, XGI_ONE);
    const xgi_id product = (colouring->of_rows ? reverse : forward)(d, f, seed);
    return xgi_end_loop(tape, open, xgi_fill(tape, XGI_ZERO, xgi_column(size)), product, colouring->count, true);
}

static xgi_id sparse_jacobian(deriver *d, xgi_id f) {
    xg_pattern *p = d->pattern;
    xgi_colouring colouring;
    if (!xgi_trace_pattern(d->lasting, d->tape, f, d->variables, p) || p->starts[p->rows] == 0 ||
        !xgi_colour(&d->scratch, p, &colouring))
        return XGI_ZERO;
    p->colours = colouring.count;
    double *places = XGI_NEW(&d->scratch, double, p->starts[p->rows]);
    if (!places)
        return XGI_ZERO;
    for (size_t r = 0; r < p->rows; r++)
        for (size_t e = p->starts[r]; e < p->starts[r + 1]; e++)
            places[e] = colouring.of_rows ? (colouring.colours[r] + 1) * (double)p->columns + (double)p->indices[e]
                                          : (colouring.colours[p->indices[e]] + 1) * (double)p->rows + (double)r;
    const xgi_shape shape = xgi_column(p->starts[p->rows]);
    const xgi_id products = products_by_colour(d, f, &colouring);
    return xgi_gather_entries(d->tape, xgi_constant(d->tape, shape, places), products, shape);
}

static xgi_id taylor(deriver *d, xgi_id f, size_t order) {
    xgi_id coefficients[XG_MAX_ORDER + 1];
    xgi_taylor(d->tape, f, d->variables, 1, split(d, take_v(d, d->n)), order, coefficients);
    return joined(d->tape, order + 1, coefficients);
}

/* With a step h of at least k / e, coefficient k is no smaller than the derivative, and so underflows no sooner. */
static xgi_id high_derivative(deriver *d, xgi_id f, size_t variable, unsigned order) {
    const double step = 16;
    const xgi_id v = xgi_pad(d->tape, xgi_scalar(d->tape, step), variable, (xgi_shape){(uint32_t)d->n, 1});
    xgi_id coefficients[XG_MAX_ORDER + 1];
    xgi_taylor(d->tape, f, d->variables, 1, split(d, v), order, coefficients);
    double factor = 1;
    for (unsigned k = 1; k <= order; k++)
        factor *= k / step;
    return xgi_mul(d->tape, xgi_scalar(d->tape, factor), coefficients[order]);
}

static xgi_id partial(deriver *d, xgi_id f, const unsigned *orders) {
    for (size_t i = 0; i < d->n; i++)
        for (unsigned k = 0; orders[i] <= MOST_REPEATED && k < orders[i]; k++)
            f = forward(d, f, unit(d->tape, i, d->n));
    for (size_t i = 0; i < d->n; i++)
        if (orders[i] > MOST_REPEATED)
            f = high_derivative(d, f, i, orders[i]);
    return f;
}

static xgi_id derive(deriver *d, xgi_id f, xgi_recipe recipe) {
    switch (recipe.quantity) {
    case XGI_JACOBIAN:
    case XGI_VALUE_AND_GRADIENT:
        return jacobian(d, f);
    case XGI_SPARSE_JACOBIAN:
        return sparse_jacobian(d, f);
    case XGI_SPARSE_HESSIAN:
        return sparse_jacobian(d, reverse(d, f, XGI_ONE));
    case XGI_JVP:
        return forward(d, f, take_v(d, d->n));
    case XGI_VJP:
        return reverse(d, f, take_v(d, xgi_size(d->tape, f)));
    case XGI_HESSIAN:
        return jacobian(d, reverse(d, f, XGI_ONE));
    case XGI_HVP:
        return forward(d, reverse(d, f, XGI_ONE), take_v(d, d->n));
    case XGI_LAPLACIAN:
        return xgi_laplacian(d->tape, f, d->variables);
    case XGI_SECOND_ALONG:
        return forward(d, forward(d, f, take_v(d, d->n)), take_v(d, d->n));
    case XGI_TAYLOR:
        return taylor(d, f, recipe.order);
    case XGI_PARTIAL:
        return partial(d, f, recipe.orders);
    default:
        return f;
    }
}

static const xgi_plan *plan_for(xg_function *function, xgi_recipe recipe, xg_pattern *pattern) {
    xg_tape *tape = function->tape;
    const size_t count = function->variables.count + function->data.count;
    deriver d = {.tape = tape,
                 .scratch = {.error = &tape->error},
                 .lasting = &function->arena,
                 .pattern = pattern,
                 .variables = function->variables,
                 .n = function->n};
    d.parts = XGI_NEW(&d.scratch, xgi_id, count + 1);
    const xgi_plan *plan = NULL;
    if (d.parts) {
        const xgi_id f = joined(tape, function->outputs.count, function->outputs.nodes);
        const xgi_id both[] = {f, derive(&d, f, recipe)};
        const xgi_ids results = recipe.quantity == XGI_VALUE_AND_GRADIENT ? (xgi_ids){2, both} : (xgi_ids){1, both + 1};
        memcpy(d.parts, function->variables.nodes, function->variables.count * sizeof *d.parts);
        memcpy(d.parts + function->variables.count, function->data.nodes, function->data.count * sizeof *d.parts);
        d.parts[count] = d.v;
        const xgi_plan_request request = {
            {count + (d.v != XGI_ZERO), d.parts}, function->parameters, results, .reversed = d.reversed};
        plan = xgi_plan_new(&function->arena, tape, &request, function->kernels);
    }
    xgi_arena_clear(&d.scratch);
    return plan;
}

xgi_routine *xgi_find_routine(const xg_function *function, xgi_recipe recipe) {
    for (xgi_routine *routine = function->routines; routine; routine = routine->next)
        if (routine->recipe.quantity == recipe.quantity && routine->recipe.order == recipe.order &&
            (!recipe.orders || memcmp(routine->recipe.orders, recipe.orders, function->n * sizeof *recipe.orders) == 0))
            return routine;
    return NULL;
}

static xgi_routine *find_or_compile(xg_function *function, xgi_recipe recipe) {
    xgi_routine *found = xgi_find_routine(function, recipe);
    if (found)
        return found;
    xgi_routine routine = {.next = function->routines, .recipe = recipe};
    routine.plan = plan_for(function, recipe, &routine.pattern);
    if (recipe.orders)
        routine.recipe.orders = xgi_duplicate(&function->arena, recipe.orders, function->n, sizeof *recipe.orders);
    xgi_routine *kept = xgi_duplicate(&function->arena, &routine, 1, sizeof routine);
    return function->tape->error.failed ? NULL : (function->routines = kept);
}

xgi_routine *xgi_routine_for(xg_function *function, xgi_recipe recipe) {
    pthread_mutex_lock(&function->lock);
    xgi_routine *routine = function->tape->error.failed ? NULL : find_or_compile(function, recipe);
    pthread_mutex_unlock(&function->lock);
    return routine;
}

size_t xgi_pattern_size(xg_function *function, xgi_quantity quantity) {
    pthread_mutex_lock(&function->lock);
    const xgi_routine *routine = xgi_find_routine(function, (xgi_recipe){.quantity = quantity});
    const size_t size = routine ? routine->pattern.starts[routine->pattern.rows] : 0;
    pthread_mutex_unlock(&function->lock);
    return size;
}
