/* With the linear or bilinear weights w of the corners z, the map onto a tile is
 *     sum_k w_k z_k + sum_k w_k w_(k+1) (z_(k+1) - z_k) B_k(w_(k+1) - w_k),
 * where (1 - t^2) B(t) / 4 is the departure of an arc from its chord, as a multiple of the chord, for t in [-1, 1].
 * Each term of the second sum vanishes on all sides but its own. */
#include "pde/geometry/tile.h"

xgi_tile xgi_tile_from_sides(const xgi_triangulation *mesh, const size_t *sides, size_t count) {
    xgi_tile tile = {.count = count};
    for (size_t k = 0; k < count; k++) {
        tile.sides[k] = xgi_side_curve(mesh, sides[k]);
        tile.corners[k] = *xgi_side_node(mesh, sides[k]);
        tile.on_boundary[k] = mesh->sides[sides[k]].opposite == XGI_NONE;
    }
    return tile;
}

xgi_point xgi_reference_corner(size_t count, size_t k) {
    return xgi_xy(k == 1 || (k == 2 && count == 4), k >= 2);
}

/* With h = sweep / 2, B(t) = 2 [sin ht - t sin h - i (cos ht - cos h)] / ((1 - t^2) sin h). In the Taylor series the
 * division is exact, as (1 - t^2n) / (1 - t^2) = 1 + t^2 + ... + t^(2n - 2). Eight terms reach rounding. */
static xgi_point bulge(double sweep, double t, xgi_point *slope) {
    const double h = sweep / 2;
    static const double inverses[] = {1. / 3,  1. / 4,  1. / 5,  1. / 6,  1. / 7,  1. / 8,  1. / 9,  1. / 10,
                                      1. / 11, 1. / 12, 1. / 13, 1. / 14, 1. / 15, 1. / 16, 1. / 17, 1. / 18};
    double even = h, sum = 1, sum_slope = 0, sinc = 1;
    xgi_point value = *slope = 0;
    for (int n = 2; n <= 16; n += 2) {
        const double odd = even * (h * inverses[n - 2]);
        sinc -= odd / 2;
        value += xgi_xy(odd * t * sum, -even * sum);
        *slope += xgi_xy(odd * (sum + t * sum_slope), -even * sum_slope);
        sum_slope = t * (2 * sum + t * sum_slope);
        sum = 1 + t * t * sum;
        even = -odd * (h * inverses[n - 1]);
    }
    *slope *= 1 / sinc;
    return value * (1 / sinc);
}

typedef struct {
    double value, derivatives[2];
} weight;

static void add_bulge(xgi_tile_jet *jet, const xgi_curve *side, const weight *a, const weight *b) {
    xgi_point slope;
    const xgi_point chord = side->to - side->from, shape = chord * bulge(side->sweep, b->value - a->value, &slope);
    const double product = a->value * b->value;
    jet->value += product * shape;
    for (size_t i = 0; i < 2; i++)
        jet->derivatives[i] += (a->derivatives[i] * b->value + a->value * b->derivatives[i]) * shape +
                               product * (b->derivatives[i] - a->derivatives[i]) * (chord * slope);
}

xgi_tile_jet xgi_tile_map(const xgi_tile *tile, size_t origin, xgi_point reference) {
    const double u = creal(reference), v = cimag(reference);
    const weight linear[] = {{1 - u - v, {-1, -1}}, {u, {1, 0}}, {v, {0, 1}}};
    const weight bilinear[] = {
        {(1 - u) * (1 - v), {v - 1, u - 1}}, {u * (1 - v), {1 - v, -u}}, {u * v, {v, u}}, {(1 - u) * v, {-v, 1 - u}}};
    const size_t count = tile->count == 3 ? 3 : 4;
    const weight *weights = count == 3 ? linear : bilinear;
    xgi_tile_jet jet = {0};
    for (size_t k = 0; k < count; k++) {
        const xgi_curve *side = &tile->sides[origin + k < count ? origin + k : origin + k - count];
        const xgi_point corner = side->from - tile->sides[origin].from;
        jet.value += weights[k].value * corner;
        jet.derivatives[0] += weights[k].derivatives[0] * corner;
        jet.derivatives[1] += weights[k].derivatives[1] * corner;
        if (side->sweep != 0)
            add_bulge(&jet, side, &weights[k], &weights[k + 1 < count ? k + 1 : 0]);
    }
    return jet;
}

double xgi_tile_evenness(const xgi_tile *tile) {
    bool curved = false;
    for (size_t k = 0; k < tile->count; k++)
        curved |= tile->sides[k].sweep != 0;
    if (!curved && tile->count == 3)
        return 1;
    const int steps = curved ? 4 : 1;
    double least = INFINITY, greatest = 0;
    for (int i = 0; i <= steps; i++)
        for (int j = 0; j <= (tile->count == 3 ? steps - i : steps); j++) {
            const xgi_tile_jet jet = xgi_tile_map(tile, 0, xgi_xy(i, j) / steps);
            const double jacobian = xgi_cross(jet.derivatives[0], jet.derivatives[1]);
            least = fmin(least, jacobian);
            greatest = fmax(greatest, fabs(jacobian));
        }
    return least / greatest;
}

/* Measuring from the nearer end keeps the sign right however close the point is to a corner. */
double xgi_side_margin(const xgi_curve *side, xgi_point point) {
    const bool first_half = xgi_inner(side->tangent, point - side->middle) < 0;
    const xgi_point offset = point - (first_half ? side->from : side->to);
    const double chord = xgi_cross(side->tangent, offset), k = side->curvature;
    if (k == 0)
        return chord;
    const double power = xgi_cross(first_half ? side->departure : side->arrival, offset) - k * xgi_squared(offset) / 2;
    const double circle = 2 * power / (1 + sqrt(fabs(1 - 2 * k * power)));
    return (circle > chord) == (k > 0) ? circle : chord;
}

double xgi_tile_margin(const xgi_tile *tile, xgi_point point) {
    double least = INFINITY;
    for (size_t k = 0; k < tile->count; k++) {
        const double margin = xgi_side_margin(&tile->sides[k], point);
        least = margin < least ? margin : least;
    }
    return least;
}
