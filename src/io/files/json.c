#include "io/files/json.h"

#include "io/support/text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

json_t *xgi_json_number(double value) {
    return isfinite(value) ? json_real(value) : json_string(isnan(value) ? "nan" : value > 0 ? "inf" : "-inf");
}

json_t *xgi_json_numbers(size_t count, const double *values) {
    json_t *array = json_array();
    for (size_t k = 0; array && k < count; k++)
        array = xgi_json_append(array, xgi_json_number(values[k]));
    return array;
}

json_t *xgi_json_size(size_t value) {
    return json_integer((json_int_t)value);
}

json_t *xgi_json_text(xgi_arena *arena, const char *text) {
    json_t *value = json_string(text);
    return value ? value : json_string(xgi_printable(arena, text));
}

/* Jansson frees the second value if it cannot add it. */
static json_t *unless_failed(json_t *container, int status) {
    if (status == 0)
        return container;
    json_decref(container);
    return NULL;
}

json_t *xgi_json_append(json_t *array, json_t *item) {
    return unless_failed(array, json_array_append_new(array, item));
}

json_t *xgi_json_set(json_t *object, const char *key, json_t *value) {
    return unless_failed(object, json_object_set_new(object, key, value));
}

json_t *xgi_json_add_sizes(json_t *array, size_t count, const size_t *sizes) {
    for (size_t k = 0; k < count; k++)
        array = xgi_json_append(array, xgi_json_size(sizes[k]));
    return array;
}

static void release(void *value) {
    json_decref(value);
}

json_t *xgi_json_adopt(xgi_arena *arena, json_t *value) {
    if (!value)
        xgi_error_set(arena->error, "out of memory");
    return xgi_adopt(arena, value, release);
}

static json_t *describe_stage(const xg_stage *stage) {
    json_t *object = xgi_json_set(json_object(), "width", xgi_json_size(stage->width));
    object = xgi_json_set(object, "columns", xgi_json_size(stage->columns));
    object = xgi_json_set(object, "rows", xgi_json_size(stage->rows));
    object = xgi_json_set(object, "eta", xgi_json_number(stage->eta));
    object = xgi_json_set(object, "estimate", xgi_json_number(stage->estimate));
    object = xgi_json_set(object, "seconds", xgi_json_number(stage->seconds));
    return xgi_json_set(object, "parameters", xgi_json_numbers(stage->parameter_count, stage->parameters));
}

static json_t *describe_parameter(xgi_arena *arena, const xg_problem *problem, const xgi_solution_parts *parts,
                                  size_t k) {
    json_t *path = json_array();
    for (size_t step = 0; step < parts->path_steps; step++)
        path = xgi_json_append(path, xgi_json_number(parts->path[step * problem->parameter_count + k]));
    json_t *object = xgi_json_set(json_object(), "name", xgi_json_text(arena, problem->parameters[k].name));
    object = xgi_json_set(object, "value", xgi_json_number(parts->parameters[k]));
    object = xgi_json_set(object, "objective", json_string(parts->by_corner[k] ? "corner" : "joint"));
    return xgi_json_set(object, "path", path);
}

json_t *xgi_json_record(xgi_arena *arena, json_t *object, const xg_problem *problem, const xgi_solution_parts *parts) {
    json_t *warnings = json_array(), *parameters = json_array(), *stages = json_array();
    for (size_t k = 0; k < parts->warning_count; k++)
        warnings = xgi_json_append(warnings, xgi_json_text(arena, parts->warnings[k]));
    for (size_t k = 0; k < problem->parameter_count; k++)
        parameters = xgi_json_append(parameters, describe_parameter(arena, problem, parts, k));
    for (size_t k = 0; k < parts->stage_count; k++)
        stages = xgi_json_append(stages, describe_stage(&parts->stages[k]));
    object = xgi_json_set(object, "stop", xgi_json_size(parts->stop));
    object = xgi_json_set(object, "estimate", xgi_json_number(parts->estimate));
    object = xgi_json_set(object, "warnings", warnings);
    object = xgi_json_set(object, "parameters", parameters);
    return xgi_json_set(object, "stages", stages);
}

/* FNV-1a over the values rather than the text, so that neither layout nor line ends matter. */

static uint64_t hash_byte(uint64_t hash, uint64_t byte) {
    return (hash ^ (byte & 0xFF)) * 0x100000001b3U;
}

static uint64_t hash_text(uint64_t hash, const char *text) {
    hash = hash_byte(hash, '"');
    for (; *text; text++)
        hash = hash_byte(hash, (unsigned char)*text);
    return hash_byte(hash, 0);
}

static uint64_t hash_number(uint64_t hash, double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    hash = hash_byte(hash, '#');
    for (unsigned k = 0; k < 8; k++)
        hash = hash_byte(hash, bits >> 8 * k);
    return hash;
}

static uint64_t hash_value(uint64_t hash, json_t *value) {
    if (json_is_number(value))
        return hash_number(hash, json_number_value(value));
    if (json_is_string(value))
        return hash_text(hash, json_string_value(value));
    if (!json_is_array(value) && !json_is_object(value))
        return hash_byte(hash, json_is_null(value) ? 'n' : json_is_true(value) ? 't' : 'f');
    hash = hash_byte(hash, json_is_array(value) ? '[' : '{');
    for (size_t k = 0; k < json_array_size(value); k++)
        hash = hash_value(hash, json_array_get(value, k));
    for (void *member = json_object_iter(value); member; member = json_object_iter_next(value, member))
        if (strcmp(json_object_iter_key(member), "checksum") != 0)
            hash = hash_value(hash_text(hash, json_object_iter_key(member)), json_object_iter_value(member));
    return hash_byte(hash, json_is_array(value) ? ']' : '}');
}

xgi_checksum xgi_json_checksum(json_t *object) {
    xgi_checksum checksum;
    snprintf(checksum.text, sizeof checksum.text, "%016" PRIx64, hash_value(0xcbf29ce484222325U, object));
    return checksum;
}
