/* From a point with unit tangent T, a curve of curvature k is z(s) = T s sinc(k s / 2) exp(i k s / 2). No formula here
 * uses the circle's centre, so all keep their accuracy as k tends to 0. */
#include "pde/geometry/curve.h"

static double sinc(double x) {
    return x == 0 ? 1 : sin(x) / x;
}

xgi_curve xgi_curve_between(xgi_point from, xgi_point to, double sweep) {
    const double chord = xgi_length(to - from), length = chord / sinc(sweep / 2);
    const xgi_point tangent = (to - from) / chord, half_turn = xgi_heading(sweep / 2);
    return (xgi_curve){.from = from,
                       .middle = (from + to) / 2 - xgi_left(to - from) * (tan(sweep / 4) / 2),
                       .to = to,
                       .departure = tangent * conj(half_turn),
                       .tangent = tangent,
                       .arrival = tangent * half_turn,
                       .sweep = sweep,
                       .length = length,
                       .curvature = sweep / length};
}

xgi_point xgi_arc_step(xgi_point tangent, double curvature, double distance) {
    const double half_turn = curvature * distance / 2;
    return half_turn == 0 ? tangent * distance : tangent * xgi_heading(half_turn) * (distance * sinc(half_turn));
}

xgi_point xgi_curve_at(const xgi_curve *curve, double fraction) {
    if (fraction <= 0.5)
        return curve->from + xgi_arc_step(curve->departure, curve->curvature, fraction * curve->length);
    return curve->to + xgi_arc_step(curve->arrival, curve->curvature, (fraction - 1) * curve->length);
}

xgi_point xgi_curve_apex(const xgi_curve *curve) {
    return (curve->from + curve->to) / 2 - xgi_left(curve->to - curve->from) * (tan(curve->sweep / 2) / 2);
}

/* The fraction, unbounded, at which the circle is nearest to the point (side 1) or farthest from it (side -1). */
static double radial_fraction(const xgi_curve *curve, xgi_point point, double side) {
    const xgi_point offset = point - curve->middle;
    const double along = xgi_inner(curve->tangent, offset), across = xgi_cross(curve->tangent, offset);
    if (curve->sweep == 0)
        return 0.5 + along / curve->length;
    return 0.5 + atan2(side * curve->curvature * along, side * (1 - curve->curvature * across)) / curve->sweep;
}

double xgi_curve_foot(const xgi_curve *curve, xgi_point point) {
    return xgi_clamp(radial_fraction(curve, point, 1), 0, 1);
}

xgi_point xgi_curve_nearest(const xgi_curve *curve, xgi_point point) {
    return xgi_curve_at(curve, xgi_curve_foot(curve, point));
}

xgi_point xgi_curve_farthest(const xgi_curve *curve, xgi_point point) {
    if (curve->sweep == 0)
        return xgi_inner(curve->tangent, point - curve->middle) > 0 ? curve->from : curve->to;
    return xgi_curve_at(curve, xgi_clamp(radial_fraction(curve, point, -1), 0, 1));
}

static void include_point(xgi_point point, double low[2], double high[2]) {
    low[0] = fmin(low[0], creal(point));
    low[1] = fmin(low[1], cimag(point));
    high[0] = fmax(high[0], creal(point));
    high[1] = fmax(high[1], cimag(point));
}

void xgi_curve_bound(const xgi_curve *curve, double low[2], double high[2]) {
    include_point(curve->from, low, high);
    include_point(curve->to, low, high);
    xgi_point axis = 1;
    for (size_t k = 0; k < 4 && curve->sweep != 0; k++, axis = xgi_left(axis))
        include_point(xgi_curve_at(curve, xgi_clamp(0.5 + xgi_turn(curve->tangent, axis) / curve->sweep, 0, 1)), low,
                      high);
}

/* By the inscribed angle theorem the winding is sweep / 2 +- pi on the arc's two faces, and between them elsewhere. */
double xgi_curve_winding(const xgi_curve *curve, xgi_point point) {
    return curve->sweep / 2 + xgi_turn((curve->from - point) * curve->tangent, (curve->to - point) * curve->departure);
}

/* length^2 (s - sin s) / (2 s^2), by its series where that would cancel. */
double xgi_curve_segment_area(const xgi_curve *curve) {
    const double s = curve->sweep, scale = curve->length * curve->length / 2;
    if (fabs(s) > 1)
        return scale * (s - sin(s)) / (s * s);
    double sum = 0, term = s / 6;
    for (int n = 4; n < 22; n += 2) {
        sum += term;
        term *= -s * s / (n * (n + 1));
    }
    return scale * sum;
}

/* The inverse of w = (2 / k) tan(k s / 2), with s measured from the middle. */
static xgi_point at_rational(const xgi_curve *curve, double w) {
    const double s = curve->sweep == 0 ? w : 2 * atan(curve->curvature * w / 2) / curve->curvature;
    return xgi_curve_at(curve, xgi_clamp(0.5 + s / curve->length, 0, 1));
}

/* Points of a curve, among which are those where it crosses or grazes the other's line or circle.
 * The curve is middle + T w / (1 - i k w / 2). In the other's equation, k' |d|^2 / 2 - T' x d = 0 with d measured from
 * its middle, that leaves a w^2 + b w + c = 0. */
static size_t crossings(const xgi_curve *curve, const xgi_curve *other, xgi_point points[2]) {
    const xgi_point d = curve->middle - other->middle, gradient = other->curvature * d - xgi_left(other->tangent);
    const double k = curve->curvature;
    const double c = other->curvature * xgi_squared(d) / 2 - xgi_cross(other->tangent, d);
    const double b = xgi_inner(gradient, curve->tangent);
    const double a = (c * k * k / 2 - k * xgi_cross(gradient, curve->tangent) + other->curvature) / 2;
    const double discriminant = b * b - 4 * a * c, q = -(b + copysign(sqrt(fmax(discriminant, 0)), b)) / 2;
    size_t count = 0;
    if (a != 0)
        points[count++] = at_rational(curve, q / a);
    if (q != 0 && discriminant > 0)
        points[count++] = at_rational(curve, c / q);
    return count;
}

/* Whether b is straight, and lies to one side of a straight a by more than the gap. */
static bool is_aside(const xgi_curve *a, const xgi_curve *b, double gap) {
    const double from = xgi_cross(a->tangent, b->from - a->from), to = xgi_cross(a->tangent, b->to - a->from);
    return a->sweep == 0 && b->sweep == 0 && ((from > gap && to > gap) || (from < -gap && to < -gap));
}

size_t xgi_curve_contacts(const xgi_curve *a, const xgi_curve *b, double gap, xgi_contact contacts[XGI_MAX_CONTACTS]) {
    if (xgi_length(a->middle - b->middle) > (a->length + b->length) / 2 + gap || is_aside(a, b, 4 * gap))
        return 0;
    enum { FIXED = XGI_MAX_CONTACTS - 2 };
    xgi_point points[XGI_MAX_CONTACTS] = {a->from, a->to, b->from, b->to, a->middle, b->middle};
    const size_t count = FIXED + crossings(a, b, points + FIXED);
    size_t found = 0;
    for (size_t k = 0; k < count; k++)
        if (!(xgi_length(xgi_curve_nearest(a, points[k]) - points[k]) > gap ||
              xgi_length(xgi_curve_nearest(b, points[k]) - points[k]) > gap))
            contacts[found++] = (xgi_contact){points[k], k >= FIXED};
    return found;
}
