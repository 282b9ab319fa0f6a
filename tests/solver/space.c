/* Patches and their faces after random cuts, against the positions of points on their sides. */
#include "solver/space/space.h"
#include "ad/support/random.h"
#include "support/check.h"

#include <xgnn/io.h>

enum { SEEDS = 2, CUTS = 60, SAMPLES = 3 };

/* A periodic pair of edges is `period` apart, along some axis. */
typedef struct {
    const char *text;
    double period;
} shape;

typedef struct {
    const xgi_space *space;
    const xgi_face *faces;
    size_t count;
    double period;
} survey;

static void position(const xgi_space *space, size_t patch, const double *fractions, double *point) {
    const xgi_place place = xgi_patch_place(space, &space->patches[patch], fractions);
    for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
        point[axis] = place.anchor[axis] + place.offset[axis];
}

static double distance(const double *a, const double *b) {
    return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

/* The point at these fractions of a face. */
static void face_position(const xgi_space *space, const xgi_face *face, const double *fractions, double *point) {
    const xgi_box *box = &space->patches[face->patches[0]].box;
    double within[XGI_MAX_DIMENSION] = {0};
    for (size_t axis = 0; axis < space->partition.dimension && axis < XGI_MAX_DIMENSION; axis++) {
        const double low = face->box.low[axis], at = low + fractions[axis] * (face->box.high[axis] - low);
        within[axis] = (at - box->low[axis]) / (box->high[axis] - box->low[axis]);
    }
    position(space, face->patches[0], within, point);
}

/* A face of a box is a box. One in the plane is a curve, along which the distance from its start grows. */
static bool face_holds(const xgi_space *space, const xgi_face *face, const double *point) {
    double low[XGI_MAX_DIMENSION], high[XGI_MAX_DIMENSION], nearest[XGI_MAX_DIMENSION], from = 0, to = 1;
    face_position(space, face, (double[]){0, 0, 0}, low);
    face_position(space, face, (double[]){1, 1, 1}, high);
    if (space->partition.dimension != 2) {
        for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
            nearest[axis] = fmin(fmax(point[axis], low[axis]), high[axis]);
        return distance(nearest, point) < 1e-11;
    }
    if (distance(low, point) > 1.01 * distance(low, high))
        return false;
    for (int step = 0; step < 44; step++) {
        const double t = (from + to) / 2;
        face_position(space, face, (double[]){t, t, t}, nearest);
        *(distance(low, nearest) < distance(low, point) ? &from : &to) = t;
    }
    return distance(nearest, point) < 1e-11;
}

/* Whether a face holds a point of its second patch, which may be a period away. */
static bool far_bank_holds(const survey *self, const xgi_face *face, const double *point) {
    if (face->term == XGI_NONE)
        return face_holds(self->space, face, point);
    for (size_t side = 0; side < 2 * self->space->partition.dimension; side++) {
        double image[] = {point[0], point[1], point[2]};
        image[side / 2] += side % 2 ? self->period : -self->period;
        if (face_holds(self->space, face, image))
            return true;
    }
    return false;
}

static bool is_periodic(const xg_problem *problem, size_t edge) {
    for (size_t t = 0; t < problem->term_count; t++)
        if (problem->terms[t].kind == XGI_TERM_PERIODIC &&
            (problem->terms[t].region.first == edge || problem->terms[t].opposite == edge))
            return true;
    return false;
}

/* A point of a side lies on one face: inside, between two patches, and otherwise on the edge. On a periodic edge it
 * also lies on one that crosses the period. */
static void assert_covered_once(const survey *self, size_t patch, size_t side, const double *point) {
    const size_t edge = xgi_patch_edge(self->space, &self->space->patches[patch], side);
    size_t on_edge = 0, inner = 0, periodic = 0;
    for (const xgi_face *face = self->faces; face < self->faces + self->count; face++) {
        const size_t holds = (size_t)(face->patches[0] == patch && face_holds(self->space, face, point)) +
                             (size_t)(face->patches[1] == patch && far_bank_holds(self, face, point));
        *(face->patches[1] == XGI_NONE ? &on_edge : face->term == XGI_NONE ? &inner : &periodic) += holds;
    }
    assert_int_equal(on_edge, edge != XGI_INSIDE);
    assert_int_equal(inner, edge == XGI_INSIDE);
    assert_int_equal(periodic, is_periodic(self->space->problem, edge));
}

static void assert_sides_covered(const survey *self, size_t patch, xgi_random *random) {
    for (size_t side = 0; side < 2 * self->space->partition.dimension; side++)
        for (size_t sample = 0; sample < SAMPLES; sample++) {
            double fractions[XGI_MAX_DIMENSION], point[XGI_MAX_DIMENSION];
            for (size_t axis = 0; axis < XGI_MAX_DIMENSION; axis++)
                fractions[axis] = axis == side / 2 ? (double)(side % 2) : xgi_random_uniform(random, 0.001, 0.999);
            position(self->space, patch, fractions, point);
            assert_covered_once(self, patch, side, point);
        }
}

static void assert_found(const xgi_space *space, size_t patch, const double *fractions) {
    double point[XGI_MAX_DIMENSION];
    position(space, patch, fractions, point);
    xgi_place place;
    assert_true(xgi_domain_locate(space->problem->domain, point, &place));
    assert_int_equal(xgi_partition_find(&space->partition, place.tile, place.anchor, place.offset), patch);
}

/* Half of the cuts are at the middle, so that the ends of faces meet. Every fourth goes on in the newest patch. */
static void cut_at_random(xgi_space *space, xgi_random *random) {
    for (size_t k = 0; k < CUTS; k++) {
        const size_t patch =
            k % 4 == 3 ? space->count - 1 : (size_t)xgi_random_uniform(random, 0, (double)space->count);
        const size_t axis = (size_t)xgi_random_uniform(random, 0, (double)space->partition.dimension);
        const double fraction = xgi_random_uniform(random, 0, 1) < 0.5 ? 0.5 : xgi_random_uniform(random, 0.15, 0.85);
        if (k % 10 == 0)
            assert_true(xgi_space_divide(space, patch, (double[]){fraction, 0.5, fraction}));
        else
            assert_true(xgi_space_split(space, patch, axis, fraction));
    }
}

/* With an odd seed, each vertex is a focus. */
static void faces_cover_the_sides_and_middles_are_found(void **state) {
    const shape *given = *state;
    xg_message message;
    xg_script *script = xg_script_parse(given->text, &message);
    if (!script)
        fail_msg("%s", message.text);
    xg_problem *problem = xg_script_problem(script);
    assert_true(xgi_problem_tile(problem));
    const xgi_domain *domain = problem->domain;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        xgi_arena arena = {.error = problem->error};
        xgi_random random = {seed};
        xgi_focus *foci = XGI_NEW(&arena, xgi_focus, domain->vertex_count);
        assert_non_null(foci);
        for (size_t k = 0; k < domain->vertex_count; k++)
            foci[k] = (xgi_focus){{domain->vertices[k].at[0], domain->vertices[k].at[1]}, k};
        xgi_space *space = xgi_space_new(&arena, problem, seed % 2 ? domain->vertex_count : 0, foci);
        assert_non_null(space);
        cut_at_random(space, &random);
        survey self = {.space = space, .period = given->period};
        self.faces = xgi_find_faces(&arena, space, &self.count);
        assert_non_null(self.faces);
        for (size_t patch = 0; patch < space->count; patch++) {
            assert_sides_covered(&self, patch, &random);
            assert_found(space, patch, (double[]){0.5, 0.5, 0.5});
            assert_found(space, patch, (double[]){0.02, 0.98, 0.02});
        }
        xgi_arena_clear(&arena);
    }
    xg_script_free(script);
}

#define ON(title, domain, conditions, period)                                                                          \
    {                                                                                                                  \
        .name = (title),                                                                                               \
        .initial_state = &(shape){domain "; unknown u; inside: laplacian(u) = 1; " conditions, period},                \
        .test_func = faces_cover_the_sides_and_middles_are_found                                                       \
    }

int main(void) {
    const struct CMUnitTest tests[] = {
        ON("interval", "interval -1 to 2", "", 0),
        ON("circle", "interval -1 to 2", "edges 0, 1: periodic u", 3),
        ON("triangle", "polygon (0, 0) (1, 0.2) (0.3, 1)", "", 0),
        ON("disc", "disc (3, -2) radius 0.7", "", 0),
        ON("sector", "sector (0, 0) radius 1 from 0 to 290*deg", "", 0),
        ON("arcs", "polygon (0, 0) arc(-50*deg) (2, 0) (2, 1) arc(120*deg) (0, 1)", "", 0),
        ON("holes",
           "box (0, 0) to (2, 1); hole disc (0.5, 0.5) radius 0.2; hole polygon (1.2, 0.3) (1.7, 0.4) (1.4, 0.8)", "",
           0),
        ON("slit", "polygon (-1, -1) (1, -1) (1, 0) (0, 0) (1, 0) (1, 1) (-1, 1)", "", 0),
        ON("periodic strip", "polygon (0, 0) (0.7, 0.4) (2, 0) (2, 1) (0, 1); hole disc (1.6, 0.6) radius 0.15",
           "edges 2, 4: periodic u", 2),
        ON("torus", "box (0, 0) to (1, 1)", "edges 0, 2: periodic u; edges 1, 3: periodic u", 1),
        ON("periodic brick", "box (0, 0, 0) to (1, 1.2, 0.8)", "edges 2, 3: periodic u", 1.2)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
