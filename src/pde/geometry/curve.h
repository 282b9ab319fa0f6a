/* A segment or circular arc. */
#ifndef XGNN_PDE_GEOMETRY_CURVE_H
#define XGNN_PDE_GEOMETRY_CURVE_H

#include "pde/geometry/plane.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    xgi_point from, middle, to;
    xgi_point departure, tangent, arrival; /* unit tangents at those points; `tangent` is along the chord */
    double sweep, length, curvature;       /* a positive sweep turns left, so the arc lies right of its chord */
} xgi_curve;

xgi_curve xgi_curve_between(xgi_point from, xgi_point to, double sweep);

/* The displacement after an arc length, of either sign, from a point with this tangent. */
xgi_point xgi_arc_step(xgi_point tangent, double curvature, double distance);

xgi_point xgi_curve_at(const xgi_curve *curve, double fraction);

/* Where the tangents at the ends meet, for a sweep below pi. */
xgi_point xgi_curve_apex(const xgi_curve *curve);

/* The fraction at which the curve is nearest to a point. */
double xgi_curve_foot(const xgi_curve *curve, xgi_point point);

xgi_point xgi_curve_nearest(const xgi_curve *curve, xgi_point point);
xgi_point xgi_curve_farthest(const xgi_curve *curve, xgi_point point);

/* Widens a bounding box to hold the curve. */
void xgi_curve_bound(const xgi_curve *curve, double low[2], double high[2]);

/* The change of the angle about a point along the curve. */
double xgi_curve_winding(const xgi_curve *curve, xgi_point point);

/* The signed area between the curve and its chord. */
double xgi_curve_segment_area(const xgi_curve *curve);

/* A point near two curves: an end or middle of one, or else where they cross or graze. */
typedef struct {
    xgi_point at;
    bool crossing;
} xgi_contact;

enum { XGI_MAX_CONTACTS = 8 };

/* Writes those that are within `gap` of both curves, and returns how many. */
size_t xgi_curve_contacts(const xgi_curve *a, const xgi_curve *b, double gap, xgi_contact contacts[XGI_MAX_CONTACTS]);

#endif
