/* The life of a compiled function, and its parameters. */
#include "ad/drivers/function.h"

#include <stdlib.h>

static void set_apart(xg_tape *tape, const char *operation, const char *kind, xgi_ids inputs, xgi_id *variables) {
    for (size_t k = 0; variables && k < inputs.count; k++) {
        const xgi_node *node = xgi_at(tape, inputs.nodes[k]);
        if (node->op == XGI_INPUT && variables[node->data] != XGI_ZERO)
            variables[node->data] = XGI_ZERO;
        else
            xgi_error_set(&tape->error, "%s: %s %zu is no input, or is repeated", operation, kind, k);
    }
}

/* The variables are the inputs that are neither parameters nor data. */
static void choose_variables(xg_function *function, const char *operation) {
    xg_tape *tape = function->tape;
    xgi_id *variables = xgi_duplicate(&function->arena, tape->inputs.items, tape->inputs.count, sizeof *variables);
    set_apart(tape, operation, "parameter", function->parameters, variables);
    set_apart(tape, operation, "datum", function->data, variables);
    function->variables.nodes = variables;
    for (size_t k = 0; variables && k < tape->inputs.count; k++)
        if (variables[k] != XGI_ZERO) {
            function->n += xgi_size(tape, variables[k]);
            variables[function->variables.count++] = variables[k];
        }
    function->point_size = function->n;
    for (size_t k = 0; k < function->data.count; k++)
        function->point_size += xgi_size(tape, function->data.nodes[k]);
}

static xgi_ids import_all(xg_function *function, size_t count, const xg_expr *exprs) {
    xgi_id *nodes = XGI_NEW(&function->arena, xgi_id, count);
    for (size_t k = 0; nodes && k < count; k++)
        nodes[k] = xgi_import(function->tape, exprs[k], "xg_function_new").node;
    return (xgi_ids){nodes ? count : 0, nodes};
}

static bool set_up(xg_function *function, size_t count, const xg_expr *outputs, size_t parameter_count,
                   const xg_expr *parameters, size_t data_count, const xg_expr *data) {
    const char *operation = data_count > 0 ? "xg_function_with_data" : "xg_function_with_parameters";
    xg_tape *tape = function->tape;
    function->arena.error = &tape->error;
    if ((parameter_count > 0 && !parameters) || (data_count > 0 && !data))
        return XGI_FAIL(&tape->error, "%s: the %s are NULL", operation,
                        data_count > 0 && !data ? "data" : "parameters");
    function->kernels = xgi_kernels_choose(&tape->error);
    function->outputs = import_all(function, count, outputs);
    function->parameters = import_all(function, parameter_count, parameters);
    function->data = import_all(function, data_count, data);
    function->parameter_entries = XGI_NEW(&function->arena, double *, parameter_count);
    function->unset_count = parameter_count;
    function->version = 1;
    choose_variables(function, operation);
    for (size_t k = 0; k < function->outputs.count; k++)
        function->m += xgi_size(tape, function->outputs.nodes[k]);
    if (function->n > XGI_LARGEST / XG_MAX_ORDER || function->m > XGI_LARGEST / (XG_MAX_ORDER + 1))
        return XGI_FAIL(&tape->error, "xg_function_new: %zu inputs and %zu outputs are too many", function->n,
                        function->m);
    if (!tape->error.failed)
        xgi_prepare_first_calls(function);
    /* Only the tape of a problem has leaves that are no inputs; compiling the value reports those. */
    return !tape->error.failed && (!xgi_tape_owner(tape->origin) || xgi_routine_for(function, (xgi_recipe){0}));
}

xg_function *xg_function_with_data(size_t count, const xg_expr *outputs, size_t parameter_count,
                                   const xg_expr *parameters, size_t data_count, const xg_expr *data) {
    xg_tape *tape = outputs ? xgi_tape_of(count, outputs) : NULL;
    if (!tape || tape->error.failed)
        return NULL;
    xg_function *function = calloc(1, sizeof *function);
    if (function && pthread_mutex_init(&function->lock, NULL) != 0) {
        free(function);
        function = NULL;
    }
    if (function)
        function->tape = xgi_tape_clone(tape);
    if (!function || !function->tape)
        xgi_error_set(&tape->error, "xg_function_new: out of memory");
    else if (set_up(function, count, outputs, parameter_count, parameters, data_count, data))
        return function;
    else
        xgi_error_set(&tape->error, "%s", function->tape->error.message);
    xg_function_free(function);
    return NULL;
}

xg_function *xg_function_with_parameters(size_t count, const xg_expr *outputs, size_t parameter_count,
                                         const xg_expr *parameters) {
    return xg_function_with_data(count, outputs, parameter_count, parameters, 0, NULL);
}

xg_function *xg_function_new(size_t count, const xg_expr *outputs) {
    return xg_function_with_parameters(count, outputs, 0, NULL);
}

void xg_function_free(xg_function *function) {
    if (!function)
        return;
    xgi_arena_clear(&function->arena);
    xgi_arena_clear(&function->direct_arena);
    xg_tape_free(function->tape);
    pthread_mutex_destroy(&function->lock);
    free(function);
}

const char *xg_function_error(xg_function *function) {
    if (!function)
        return "there is no function: it is NULL";
    pthread_mutex_lock(&function->lock);
    const char *message = xg_tape_error(function->tape);
    pthread_mutex_unlock(&function->lock);
    return message;
}

bool xgi_function_fail(xg_function *function, const char *operation, const char *cause) {
    pthread_mutex_lock(&function->lock);
    xgi_error_set(&function->tape->error, "%s: %s", operation, cause);
    pthread_mutex_unlock(&function->lock);
    return false;
}

size_t xg_function_inputs(const xg_function *function) {
    return function ? function->n : 0;
}

size_t xg_function_outputs(const xg_function *function) {
    return function ? function->m : 0;
}

bool xg_function_set_parameter(xg_function *function, size_t index, const double *entries) {
    if (xg_function_error(function))
        return false;
    if (index >= function->parameters.count || !entries)
        return xgi_function_fail(function, __func__, "there is no such parameter, or its entries are NULL");
    const size_t size = xgi_size(function->tape, function->parameters.nodes[index]);
    double **kept = &function->parameter_entries[index];
    if (!*kept) {
        *kept = XGI_NEW(&function->arena, double, size);
        if (!*kept)
            return false;
        function->unset_count--;
    }
    memcpy(*kept, entries, size * sizeof *entries);
    function->version++;
    return true;
}
