/* Some primitives are convenient to differentiate, but are cheaper to evaluate as expressions in others. */
#include "ad/replay/plan.h"

/* Factoring first finds the common factors that expansion would hide, and then the coefficients that it brings. */
void xgi_lower(xg_tape *tape, const xgi_plan_request *request, xgi_id *outputs) {
    const bool has_arrays = xgi_factor_arrays(tape, request, outputs);
    if (tape->has_expansions)
        xgi_rewrite(tape, xgi_expand, request->outputs.count, outputs);
    if (has_arrays)
        xgi_factor_arrays(tape, request, outputs);
}
