/* Our JSON against Jansson's, in both directions. */
#include "io/json/parser.h"
#include "io/json/writer.h"
#include "support/check.h"

#include <float.h>
#include <jansson.h>
#include <stdlib.h>

static void assert_agree(xgi_json ours, json_t *theirs) {
    static const xgi_json_kind kinds[] = {
        [JSON_OBJECT] = XGI_JSON_OBJECT,  [JSON_ARRAY] = XGI_JSON_ARRAY, [JSON_STRING] = XGI_JSON_TEXT,
        [JSON_INTEGER] = XGI_JSON_NUMBER, [JSON_REAL] = XGI_JSON_NUMBER, [JSON_TRUE] = XGI_JSON_TRUE,
        [JSON_FALSE] = XGI_JSON_FALSE,    [JSON_NULL] = XGI_JSON_NULL};
    assert_non_null(theirs);
    assert_int_equal(ours.kind, kinds[json_typeof(theirs)]);
    assert_int_equal(ours.count, json_array_size(theirs) + json_object_size(theirs) + json_string_length(theirs));
    assert_near(xgi_json_number(ours), json_number_value(theirs), 0);
    if (json_is_string(theirs))
        assert_string_equal(xgi_json_text(ours), json_string_value(theirs));
    for (size_t k = 0; k < json_array_size(theirs); k++)
        assert_agree(xgi_json_item(ours, k), json_array_get(theirs, k));
    for (void *member = json_object_iter(theirs); member; member = json_object_iter_next(theirs, member))
        assert_agree(xgi_json_member(ours, json_object_iter_key(member)), json_object_iter_value(member));
}

static xgi_json parse(xgi_arena *arena, const char *text) {
    return xgi_json_parse(arena, xgi_duplicate(arena, text, strlen(text) + 1, 1));
}

static void both_read_the_same(void **state) {
    (void)state;
    static const char *const texts[] = {
        "0", "[]", "[[[0]],0]", " { \"a\" : [ 1 , -2.5e-3, 1E+2 ] ,\r\n\t\"\" : { } , \"b\":[null,true,false] } ",
        "\"\\\"\\\\\\/\\b\\f\\n\\r\\t \\u00b5 \\u20AC \\ud83d\\ude00 µ, [:{\"",
        /* None of these is JSON. */
        "", "[1,]", "[,1]", "[1 2]", "[1}", "{\"a\"}", "{\"a\":1,}", "{a:1}", "1.", ".5", "-", "+1", "1e", "0x1",
        "1e999", "NaN", "nul", "[] []", "\"a\nb\"", "\"a", "\"\\x\"", "\"\\u12\"", "\"\\u0000\"", "\"\\ud83d\"",
        "\"\\ud83d\\u0041\"", "\"\\ude00\""};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        xgi_error error = {0};
        xgi_arena arena = {.error = &error};
        json_t *theirs = json_loads(texts[k], JSON_DECODE_ANY, NULL);
        const xgi_json ours = parse(&arena, texts[k]);
        if (error.failed != !theirs)
            fail_msg("%s: %s", texts[k], error.message);
        if (theirs)
            assert_agree(ours, theirs);
        json_decref(theirs);
        xgi_arena_clear(&arena);
    }
}

static void deep_brackets_are_refused(void **state) {
    (void)state;
    static char text[1 << 20];
    xgi_error error = {0};
    xgi_arena arena = {.error = &error};
    xgi_json_parse(&arena, memset(text, '[', sizeof text - 1));
    assert_mentions(error.message, "nested too deeply");
    xgi_arena_clear(&arena);
}

static void what_is_written_comes_back(void **state) {
    (void)state;
    const double numbers[] = {-0.0, 1e16, 0.1, DBL_MAX, DBL_TRUE_MIN};
    for (size_t spread = 0; spread < 3; spread++) {
        xgi_error error = {0};
        xgi_arena arena = {.error = &error};
        xgi_json_writer *writer = xgi_json_writer_new(&arena, spread, 1);
        xgi_put_open(writer, NULL, '{');
        xgi_put_numbers(writer, "numbers", 5, numbers);
        xgi_put_sizes(writer, "none", 0, NULL);
        xgi_put_text(writer, "text", "\"\\\n\u2028µ\xFF");
        xgi_put_close(writer, '}');
        json_t *theirs = json_loads(writer->text, 0, NULL);
        assert_agree(parse(&arena, writer->text), theirs);
        assert_string_equal(json_string_value(json_object_get(theirs, "text")), "\"\\\n\u2028µ\uFFFD");
        for (size_t k = 0; k < 5; k++) {
            const double number = json_real_value(json_array_get(json_object_get(theirs, "numbers"), k));
            assert_memory_equal(&number, &numbers[k], sizeof number);
        }
        json_decref(theirs);
        assert_null(xgi_put_blank_text(writer, NULL, 1 << 20));
        assert_mentions(error.message, "limit of 1 MiB");
        xgi_arena_clear(&arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(both_read_the_same),
                                       cmocka_unit_test(deep_brackets_are_refused),
                                       cmocka_unit_test(what_is_written_comes_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
