/* Shapes for the tests of geometry: a gallery, similarity transforms of it, and seeded random ones. */
#ifndef XGNN_TESTS_SHAPES_H
#define XGNN_TESTS_SHAPES_H

#include "ad/support/random.h"
#include "pde/geometry/mesh.h"
#include "support/check.h"

#include <complex.h>
#include <stdlib.h>

enum { SHAPE_VERTICES = 512, SHAPE_LOOPS = 8 };

typedef struct {
    const char *name;
    size_t loop_count, ends[SHAPE_LOOPS]; /* each loop's last vertex, plus one */
    double complex points[SHAPE_VERTICES];
    double sweeps[SHAPE_VERTICES];
    double area; /* 0 if not known in closed form */
} shape;

static inline size_t loop_start(const shape *s, size_t loop) {
    return loop > 0 ? s->ends[loop - 1] : 0;
}

static inline const xgi_domain *try_shape(xgi_arena *arena, const shape *s) {
    double coordinates[2 * SHAPE_VERTICES];
    xgi_loop loops[SHAPE_LOOPS];
    memcpy(coordinates, s->points, sizeof coordinates);
    for (size_t l = 0; l < s->loop_count; l++) {
        const size_t start = loop_start(s, l);
        loops[l] = (xgi_loop){s->ends[l] - start, coordinates + 2 * start, s->sweeps + start};
    }
    return xgi_domain_planar(arena, s->loop_count, loops, "polygon");
}

static inline const xgi_domain *build_shape(xgi_arena *arena, const shape *s) {
    const xgi_domain *domain = try_shape(arena, s);
    if (!domain) {
        fail_msg("%s: %s", s->name, arena->error->message);
        abort(); /* not reached: cmocka does not declare that a failure never returns */
    }
    return domain;
}

static inline double complex vector(const double *coordinates) {
    return coordinates[0] + I * coordinates[1];
}

/* Relative to a point, without the rounding of the sum of anchor and offset. */
static inline double complex seen_from(const xgi_place *place, const double *point) {
    return (vector(place->anchor) - vector(point)) + vector(place->offset);
}

static inline double complex normal_at(const xgi_place *place) {
    return vector(place->normal) + place->curvature * vector(place->offset);
}

/* The angle about a vertex, by the recipe that goes with xgi_vertex_branches. */
static inline double angle_at(const xgi_domain *domain, size_t v, const double *branches, const xgi_place *place) {
    const xgi_vertex *vertex = &domain->vertices[v];
    const size_t loop = domain->edges[vertex->leaving].loop;
    double complex z = seen_from(place, vertex->at) / vector(vertex->direction);
    if (loop > 0) {
        const double *centre = domain->hole_centres + 2 * (loop - 1);
        z *= (vector(vertex->at) - vector(centre)) / seen_from(place, centre);
    }
    return branches[place->tile] + carg(z * cexp(-I * branches[place->tile]));
}

static inline xgi_rule rule_on(xgi_arena *arena, const xgi_domain *domain, size_t part, const unsigned *layers,
                               size_t order) {
    xgi_mesh mesh;
    xgi_rule rule;
    assert_true(xgi_mesh_cover(arena, domain, part, domain->diameter, layers, &mesh));
    assert_true(xgi_rule_new(arena, domain, &mesh, order, 0, &rule));
    return rule;
}

static inline void transform(shape *s, double complex factor, double complex shift) {
    for (size_t k = 0; k < s->ends[s->loop_count - 1]; k++)
        s->points[k] = factor * s->points[k] + shift;
    s->area *= cabs(factor) * cabs(factor);
}

/* Each loop keeps its first vertex. */
static inline void reverse(shape *s) {
    const shape typed = *s;
    for (size_t l = 0; l < s->loop_count; l++)
        for (size_t start = loop_start(s, l), count = s->ends[l] - start, k = 0; k < count; k++) {
            s->points[start + k] = typed.points[start + (count - k) % count];
            s->sweeps[start + k] = -typed.sweeps[start + count - 1 - k];
        }
}

static inline shape sector(const char *name, double opening) {
    return (shape){name, 1, {3}, {0, 1, cexp(I * opening)}, {0, opening, 0}, opening / 2};
}

/* A corridor of unit width that winds two and a half times around its vertex 0. */
static inline shape spiral(void) {
    shape s = {"spiral", 1, {24}, .area = 0};
    double complex centre = 0, heading = 1;
    for (size_t k = 0; k < 12; k++, heading *= I) {
        const double complex to_left = heading * (k == 0 ? I : k == 11 ? 1 : 1 + I) / 2;
        s.points[k] = centre - to_left;
        s.points[23 - k] = centre + to_left;
        const double length = 2 * floor(1 + (double)k / 2);
        centre += length * heading;
        s.area += k < 11 ? length : 0;
    }
    return s;
}

static inline shape regular_polygon(size_t count) {
    shape s = {"regular polygon", 1, {count}, .area = (double)count * sin(2 * M_PI / (double)count) / 2};
    for (size_t k = 0; k < count; k++)
        s.points[k] = cexp(2 * M_PI * I * (double)k / (double)count);
    return s;
}

enum { L_SHAPE, SLIT, BENT_SLIT, SQUARE_HOLE, ANNULUS, DISC, HALF_DISC, SPIRAL, NOTCH, GALLERY_SIZE = 27 };

static inline shape gallery(size_t index) {
    const double pi = M_PI, t = tan(2.5 * pi / 180);
    const shape shapes[GALLERY_SIZE] = {
        {"L", 1, {6}, {0, 1, 1 + I, -1 + I, -1 - I, -I}, .area = 3},
        {"slit", 1, {7}, {0, 1, 1 + I, -1 + I, -1 - I, 1 - I, 1}, .area = 4},
        {"bent slit",
         1,
         {11},
         {0, 2, 2 + I, 1 + 2 * I, 3 + 3 * I, 1 + 2 * I, 2 + I, 2, 4, 4 + 4 * I, 4 * I},
         .area = 16},
        {"square hole", 2, {4, 8}, {0, 3, 3 + 3 * I, 3 * I, 1 + I, 2 + I, 2 + 2 * I, 1 + 2 * I}, .area = 8},
        {"annulus", 2, {2, 4}, {1, -1, 0.5, -0.5}, {pi, pi, pi, pi}, 0.75 * pi},
        {"disc", 1, {2}, {1, -1}, {pi, pi}, pi},
        {"half disc", 1, {2}, {1, -1}, {pi, 0}, pi / 2},
        spiral(),
        {"355 degrees", 1, {7}, {0, 1 + t * I, 1 + I, -1 + I, -1 - I, 1 - I, 1 - t * I}, .area = 4 - t},
        {"5 degrees", 1, {3}, {0, 1 - t * I, 1 + t * I}, .area = t},
        {"175 degrees", 1, {3}, {-1, 1, t * I}, .area = t},
        {"strip", 1, {4}, {0, 50, 50 + I, I}, .area = 50},
        {"collinear", 1, {8}, {0, 0.1, 0.3, 1, 1 + 0.5 * I, 1 + I, 0.7 + I, I}, .area = 1},
        {"U", 1, {8}, {0, 3, 3 + 3 * I, 2 + 3 * I, 2 + I, 1 + I, 1 + 3 * I, 3 * I}, .area = 7},
        sector("re-entrant sector", 1.5 * pi),
        sector("thin sector", 5 * pi / 180),
        sector("wide sector", 355 * pi / 180),
        {"slit disc", 1, {4}, {0, 1, -1, 1}, {0, pi, pi, 0}, pi},
        {"curved slit", 1, {7}, {0, 1, 1 + I, -1 + I, -1 - I, 1 - I, 1}, {2, 0, 0, 0, 0, 0, -2}, 4},
        {"cut annulus", 1, {6}, {0.5, 1, -1, 1, 0.5, -0.5}, {0, pi, pi, 0, -pi, -pi}, 0.75 * pi},
        {"thin annulus", 2, {2, 4}, {1, -1, 0.98 * I, -0.98 * I}, {pi, pi, pi, pi}, (1 - 0.98 * 0.98) * pi},
        {"stadium", 1, {4}, {-I, 2 - I, 2 + I, I}, {0, pi, 0, pi}, 4 + pi},
        {"bitten square", 1, {5}, {1, 2, 2 + 2 * I, 2 * I, I}, {0, 0, 0, 0, -pi / 2}, 4 - pi / 4},
        {"crescent", 1, {2}, {1, -1}, {pi, -pi / 2}, 1},
        {"small holes",
         3,
         {4, 6, 8},
         {0, 9, 9 + 3 * I, 3 * I, 1 + I, 1.0625 + I, 5 + 2 * I, 7 + 2 * I},
         {0, 0, 0, 0, pi, pi, 0, -pi},
         27 - pi / 1024 - pi / 2},
        {"cracked hole",
         2,
         {4, 10},
         {0, 5, 5 + 3 * I, 3 * I, 1 + I, 2 + I, 3 + I, 2 + I, 2 + 2 * I, 1 + 2 * I},
         .area = 14},
        {"forked slit", 1, {11}, {0, 2, 2 + I, 1 + 2 * I, 2 + I, 3 + 2 * I, 2 + I, 2, 4, 4 + 4 * I, 4 * I}, .area = 16},
    };
    return shapes[index];
}

/* Variant 0 is the shape itself; the others are reversed, turned, scaled and shifted. */
enum { VARIANTS = 6 };

static inline shape gallery_variant(size_t index, size_t variant) {
    const double complex factors[VARIANTS] = {1,          1, cexp(0.7 * I), 1e-6 * cexp(2.1 * I), 1e6 * cexp(-1.3 * I),
                                              cexp(4 * I)};
    shape s = gallery(index);
    transform(&s, factors[variant], variant == 5 ? 1e6 - 1e6 * I : variant == 2 ? 0.3 + 0.1 * I : 0);
    if (variant % 2 == 1)
        reverse(&s);
    return s;
}

/* The rounding of a domain's coordinates, relative to its diameter. */
static inline double rounding_of(const xgi_domain *domain) {
    return 2.3e-16 * (1 + cabs(vector(domain->low)) / domain->diameter);
}

static inline shape random_star(xgi_random *random, size_t count, double greatest_sweep) {
    shape s = {"random star", 1, {count}, .area = 0};
    for (size_t k = 0; k < count; k++) {
        const double angle = 2 * M_PI * ((double)k + xgi_random_uniform(random, 0, 0.45)) / (double)count;
        s.points[k] = xgi_random_uniform(random, 0.3, 1) * cexp(I * angle);
        s.sweeps[k] = xgi_random_uniform(random, -greatest_sweep, greatest_sweep);
    }
    return s;
}

/* A tour of random points that no reversal of a stretch can shorten, and which therefore does not cross itself. */
static inline shape random_tour(xgi_random *random, size_t count) {
    shape s = {"random tour", 1, {count}, .area = 0};
    double complex *z = s.points;
    for (size_t k = 0; k < count; k++) {
        z[k] = xgi_random_uniform(random, -1, 1);
        z[k] += I * xgi_random_uniform(random, -1, 1);
    }
    for (bool shortened = true; shortened;) {
        shortened = false;
        for (size_t i = 0; i + 2 < count; i++)
            for (size_t j = i + 2; j < count; j++) {
                const double complex after = z[(j + 1) % count];
                if (cabs(z[i] - z[j]) + cabs(z[i + 1] - after) > cabs(z[i] - z[i + 1]) + cabs(z[j] - after) - 1e-12)
                    continue;
                for (size_t a = i + 1, b = j; a < b; a++, b--) {
                    const double complex kept = z[a];
                    z[a] = z[b];
                    z[b] = kept;
                }
                shortened = true;
            }
    }
    return s;
}

#endif
