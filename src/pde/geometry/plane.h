/* Points and vectors of the plane as complex numbers. */
#ifndef XGNN_PDE_GEOMETRY_PLANE_H
#define XGNN_PDE_GEOMETRY_PLANE_H

#include <complex.h>
#include <math.h>
#include <stdint.h>

/* In place of an index. */
#define XGI_NONE SIZE_MAX

typedef double complex xgi_point;

static inline xgi_point xgi_xy(double x, double y) {
    const union {
        double parts[2];
        xgi_point whole;
    } point = {{x, y}};
    return point.whole;
}

static inline void xgi_point_store(xgi_point point, double *coordinates) {
    coordinates[0] = creal(point);
    coordinates[1] = cimag(point);
}

static inline double xgi_inner(xgi_point a, xgi_point b) {
    return creal(a) * creal(b) + cimag(a) * cimag(b);
}

/* Positive if b points to the left of a. */
static inline double xgi_cross(xgi_point a, xgi_point b) {
    return creal(a) * cimag(b) - cimag(a) * creal(b);
}

static inline double xgi_squared(xgi_point a) {
    return xgi_inner(a, a);
}

static inline double xgi_length(xgi_point a) {
    return sqrt(xgi_squared(a));
}

/* The angle from a to b, in [-pi, pi]. */
static inline double xgi_turn(xgi_point a, xgi_point b) {
    return atan2(xgi_cross(a, b), xgi_inner(a, b));
}

static inline xgi_point xgi_heading(double angle) {
    return xgi_xy(cos(angle), sin(angle));
}

/* i a: a quarter turn counterclockwise. */
static inline xgi_point xgi_left(xgi_point a) {
    return xgi_xy(-cimag(a), creal(a));
}

static inline double xgi_clamp(double value, double low, double high) {
    return value < low ? low : value > high ? high : value;
}

#endif
