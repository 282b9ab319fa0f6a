#include "io/support/call.h"

#include <locale.h>
#include <string.h>

/* Of a longer subject only the end is shown, to leave room for the cause. */
enum { LONGEST_SUBJECT = 100 };

const char *xg_version(void) {
    return XGI_VERSION;
}

typedef struct {
    locale_t plain, previous;
} locale_change;

static void restore_locale(void *object) {
    const locale_change *change = object;
    uselocale(change->previous);
    freelocale(change->plain);
}

bool xgi_use_plain_locale(xgi_arena *arena) {
    locale_change *change = XGI_NEW(arena, locale_change, 1);
    if (!change)
        return false;
    change->plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!change->plain)
        return XGI_FAIL(arena->error, "out of memory");
    change->previous = uselocale(change->plain);
    return xgi_adopt(arena, change, restore_locale) != NULL;
}

bool xgi_io_begin(xgi_io_call *call) {
    *call = (xgi_io_call){.arena = {.error = &call->error}};
    return xgi_use_plain_locale(&call->arena);
}

bool xgi_io_end(xgi_io_call *call, const char *subject, xg_message *message) {
    xgi_arena_clear(&call->arena);
    if (!message)
        return !call->error.failed;
    message->text[0] = '\0';
    if (!call->error.failed)
        return true;
    const size_t length = subject ? strlen(subject) : 0;
    const size_t cut = length > LONGEST_SUBJECT ? length - LONGEST_SUBJECT : 0;
    snprintf(message->text, sizeof message->text, "%s%.*s%s%s", cut ? "..." : "", LONGEST_SUBJECT,
             length ? subject + cut : "", length ? ": " : "", call->error.message);
    return false;
}
