/* A problem file's text, and the problem that it declares. */
#include "io/script/reader.h"
#include "io/support/call.h"
#include "io/support/file.h"
#include "io/support/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LIMIT_IN_MEBIBYTES = 1 };

/* All that it points to lies in the problem's arena. */
struct xg_script {
    xg_problem *problem;
    const char *path, *text;
    size_t setting_count, name_count, file_count;
    const char *const *files;
    const xgi_setting *settings;
    const xg_named *names;
    xg_options options;
};

static void read_statements(xgi_script_reader *reader) {
    xgi_lexer *lexer = &reader->parser.lexer;
    const xg_problem *problem = reader->parser.problem;
    for (xgi_advance(lexer); lexer->token.kind != XGI_TOKEN_END && xgi_usable(problem);) {
        const xgi_token keyword = lexer->token;
        if (xgi_accept(lexer, '\n') || xgi_accept(lexer, ';'))
            continue;
        if (!xgi_read_shape(reader) && !xgi_read_declaration(reader) && !xgi_read_condition(reader) &&
            !xgi_read_option(reader) && !xgi_read_measured(reader))
            xgi_expected(lexer,
                         "a keyword such as polygon, unknown, let, inside, edge or tolerance, or # for a comment");
        if (xgi_check_at(lexer, keyword) && !xgi_at_statement_end(lexer))
            xgi_expected(lexer, "an operator or the end of the line");
    }
    if (!problem->domain)
        xgi_error_set(problem->error, "no domain is declared: expected polygon, box, interval, disc or sector");
    if (problem->unknown_count == 0)
        xgi_error_set(problem->error, "no unknown is declared: expected a line such as 'unknown u'");
}

static void check_settings(const xgi_script_reader *reader) {
    const xgi_parser *parser = &reader->parser;
    for (size_t k = 0; k < reader->setting_count; k++) {
        const char *name = reader->settings[k].name;
        bool found = false;
        for (size_t j = 0; j < parser->binding_count; j++)
            found |= strcmp(parser->bindings[j].name, name) == 0;
        for (size_t j = 0; j < parser->problem->parameter_count; j++)
            found |= strcmp(parser->problem->parameters[j].name, name) == 0;
        if (!found)
            xgi_error_set(parser->problem->error, "there is no 'let %s' or 'parameter %s' to set", name, name);
    }
}

static const char *keep_text(xgi_arena *arena, const char *text) {
    return text ? xgi_duplicate(arena, text, strlen(text) + 1, 1) : NULL;
}

static void keep_source(xg_script *script) {
    xgi_arena *arena = &script->problem->arena;
    xgi_setting *settings = XGI_NEW(arena, xgi_setting, script->setting_count);
    for (size_t k = 0; settings && k < script->setting_count; k++)
        settings[k] = (xgi_setting){keep_text(arena, script->settings[k].name), script->settings[k].value};
    script->settings = settings;
    script->path = keep_text(arena, script->path);
    script->text = keep_text(arena, script->text);
}

static void keep_names(xg_script *script, const xgi_parser *parser) {
    xg_named *names = XGI_NEW(&script->problem->arena, xg_named, parser->binding_count);
    script->names = names;
    script->name_count = 0;
    for (size_t k = 0; names && k < parser->binding_count; k++)
        if (!parser->bindings[k].value.is_complex)
            names[script->name_count++] = (xg_named){parser->bindings[k].name, parser->bindings[k].value.parts.re};
}

/* Gives a script that has its path, text and settings a new problem, and copies those there. */
static bool declare(xg_script *script, xgi_error *error) {
    xg_problem *problem = script->problem = xg_problem_new(xgi_script_dimension(script->text));
    if (!problem)
        return XGI_FAIL(error, "out of memory");
    keep_source(script);
    xgi_script_reader reader = {
        .parser = {.lexer = {.error = problem->error, .text = script->text, .has_lines = true}, .problem = problem},
        .arena = &problem->arena,
        .path = script->path,
        .setting_count = script->setting_count,
        .settings = script->settings};
    if (xgi_usable(problem))
        read_statements(&reader);
    if (xgi_usable(problem))
        check_settings(&reader);
    keep_names(script, &reader.parser);
    script->options = reader.options;
    script->file_count = reader.file_count;
    script->files = reader.files;
    if (xgi_usable(problem))
        return true;
    xgi_error_set(error, "%s", xg_problem_error(problem));
    xg_problem_free(problem);
    return false;
}

static xg_script *new_script(xgi_io_call *call, const char *path, const char *text) {
    xg_script *script = text ? calloc(1, sizeof *script) : NULL;
    if (!script) {
        xgi_error_set(&call->error, "out of memory");
        return NULL;
    }
    *script = (xg_script){.path = path, .text = text};
    if (declare(script, &call->error))
        return script;
    free(script);
    return NULL;
}

xg_script *xg_script_read(const char *path, xg_message *error) {
    xgi_io_call call;
    xg_script *script =
        xgi_io_begin(&call) ? new_script(&call, path, xgi_read_text(&call.arena, path, LIMIT_IN_MEBIBYTES)) : NULL;
    xgi_io_end(&call, xgi_subject(path, __func__), error);
    return script;
}

xg_script *xgi_script_from_bytes(size_t size, const char *bytes, xg_message *error) {
    xgi_io_call call;
    xg_script *script = NULL;
    if (xgi_io_begin(&call) && (bytes || XGI_FAIL(&call.error, "xg_script_parse: the text is NULL")) &&
        (size <= (size_t)LIMIT_IN_MEBIBYTES << 20 ||
         XGI_FAIL(&call.error, "the text is longer than the limit of %d MiB", LIMIT_IN_MEBIBYTES)))
        script = new_script(&call, NULL, xgi_decode_text(&call.arena, size, bytes));
    xgi_io_end(&call, NULL, error);
    return script;
}

xg_script *xg_script_parse(const char *text, xg_message *error) {
    return xgi_script_from_bytes(text ? strlen(text) : 0, text, error);
}

void xg_script_free(xg_script *script) {
    if (script)
        xg_problem_free(script->problem);
    free(script);
}

static bool set(xgi_io_call *call, xg_script *script, size_t count, const char *const *names, const double *values) {
    if (!script || (count > 0 && (!names || !values)) || count > XGI_MAX_NAMES)
        return XGI_FAIL(&call->error, "xg_script_set: an argument is NULL, or there are too many names");
    xg_script changed = *script;
    xgi_setting *settings = XGI_NEW(&call->arena, xgi_setting, script->setting_count + count);
    if (!settings)
        return false;
    changed.settings = memcpy(settings, script->settings, script->setting_count * sizeof *settings);
    for (size_t k = 0; k < count; k++) {
        if (!names[k] || !isfinite(values[k]))
            return XGI_FAIL(&call->error, "xg_script_set: a name is NULL, or a value is not finite");
        size_t slot = 0;
        while (slot < changed.setting_count && strcmp(settings[slot].name, names[k]) != 0)
            slot++;
        settings[slot] = (xgi_setting){names[k], values[k]};
        changed.setting_count += slot == changed.setting_count;
    }
    if (!declare(&changed, &call->error))
        return false;
    xg_problem_free(script->problem);
    *script = changed;
    return true;
}

bool xg_script_set(xg_script *script, size_t count, const char *const *names, const double *values, xg_message *error) {
    xgi_io_call call;
    if (xgi_io_begin(&call))
        set(&call, script, count, names, values);
    return xgi_io_end(&call, script ? script->path : NULL, error);
}

xg_problem *xg_script_problem(const xg_script *script) {
    return script ? script->problem : NULL;
}

const xg_options *xg_script_options(const xg_script *script, size_t *size) {
    if (size)
        *size = sizeof(xg_options);
    return script ? &script->options : NULL;
}

const xg_named *xg_script_names(const xg_script *script, size_t *count) {
    if (count)
        *count = script ? script->name_count : 0;
    return script ? script->names : NULL;
}

const char *xg_script_file(const xg_script *script, size_t k) {
    return script && k < script->file_count ? script->files[k] : NULL;
}
