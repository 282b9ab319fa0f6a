/* Least squares spreads a patch's error to its neighbours, which mend when it does. Their Legendre coefficients fall
 * as their own smoothness has it, down to the level of that pollution, and then no further. So the decay above that
 * level, continued, tells what their own error is. */
#include "solver/adapt/outlook.h"

/* A patch's own residual is at most about this many times its last coefficients, or its residual inside. */
static const double tail_factor = 30, inside_factor = 10, least_blame = 0.2;

/* Coefficients this small beside the solution are noise. */
static const double rounding = 1e-15;

/* Coefficients below this share of the residual may be pollution, unless the residual inside is above it. */
static const double polluted_share = 1.0 / 8;

/* A decay is continued at no more than this rate, and with this margin. */
static const double fastest_rate = 0.9, margin = 10;

/* An error arrives whole at a neighbour, and with this share at the next. It explains a residual this much larger. */
static const double second_share = 0.3, explained = 10;

enum { LEAST_DEGREE = 6 };

double xgi_largest_tail(const xgi_indicator *own) {
    return fmax(own->tails[0], fmax(own->tails[1], own->tails[2]));
}

bool xgi_hides_its_error(const xgi_indicator *own) {
    return tail_factor * xgi_largest_tail(own) < own->error;
}

double xgi_plain_blame(const xgi_indicator *own, double size) {
    const double tail = xgi_largest_tail(own);
    if (fmax(tail, own->inside) < rounding * size || own->error == 0)
        return 0;
    return xgi_clamp(fmax(tail_factor * tail, inside_factor * own->inside) / own->error, least_blame, 1);
}

/* Degrees go in pairs, as a symmetric function has only every other one. */
static double pair_up_to(const xgi_indicator *own, size_t degree) {
    return hypot(own->shells[degree], own->shells[degree - 1]);
}

static xgi_outlook plain_outlook(const xgi_indicator *own, double size) {
    return (xgi_outlook){xgi_plain_blame(own, size), own->rate, false};
}

static xgi_outlook continue_decay(const xgi_indicator *own, double size) {
    const xgi_outlook plain = plain_outlook(own, size);
    const double level = polluted_share * own->error;
    if (own->inside > level || plain.blame == 0 || own->degree < LEAST_DEGREE)
        return plain;
    size_t last = own->degree;
    while (last > 3 && own->shells[last - 1] < level && own->shells[last] < level)
        last--;
    const size_t earlier = last > 5 ? last - 3 : 2;
    const double fall = log10(pair_up_to(own, earlier) / pair_up_to(own, last));
    const double rate = fmin(fastest_rate, fall / (double)(last - earlier));
    if (last == own->degree || !(rate > 0))
        return plain;
    const double continued = pair_up_to(own, last) * pow(10, -rate * (double)(own->degree - last));
    const double tail = fmin(pair_up_to(own, own->degree), continued);
    return (xgi_outlook){fmin(plain.blame, margin * tail / own->error), fmax(rate, own->rate), true};
}

/* Gives each patch the larger of its error and a share of any neighbour's. */
static void spread(const xgi_model *model, double share, const double *from, double *to) {
    memcpy(to, from, model->space->count * sizeof *to);
    for (const xgi_face *face = model->faces; face < model->faces + model->face_count; face++)
        for (size_t side = 0; face->patches[1] != XGI_NONE && side < 2; side++)
            to[face->patches[side]] = fmax(to[face->patches[side]], share * from[face->patches[1 - side]]);
}

const xgi_outlook *xgi_find_outlooks(xgi_arena *arena, const xgi_model *model, const xgi_measurement *found) {
    const size_t count = model->space->count;
    xgi_outlook *outlooks = XGI_NEW(arena, xgi_outlook, count);
    double *causes = XGI_NEW(arena, double, 2 * count);
    if (!outlooks || !causes)
        return NULL;
    for (size_t k = 0; k < count; k++) {
        const xgi_indicator *own = &found->patches[k];
        outlooks[k] = xgi_is_enriched(&model->eliminations[k].basis) ? plain_outlook(own, found->size)
                                                                     : continue_decay(own, found->size);
        causes[k] = outlooks[k].blame * own->error;
    }
    spread(model, 1, causes, causes + count);
    spread(model, second_share, causes + count, causes);
    for (size_t k = 0; k < count; k++)
        if (explained * causes[k] < found->patches[k].error)
            outlooks[k] = plain_outlook(&found->patches[k], found->size);
    return outlooks;
}
