/* The functions of a focus go on the patches that touch it, and on those so near to it that their polynomials would
 * converge slowly. These are found by a search across faces, which carries the angle about the focus along. */
#include "solver/basis/catalogue.h"

/* In diameters of a patch, as the catalogue's own: for the centre of an arc, and for an edge and a vertex of a box. */
static const double centre_nearness = 2, edge_nearness = 0.5, vertex_nearness = 1;

/* Where polynomials match the guess this closely, it would only add a column of rounding. */
static const double least_miss = 1e-14;

enum { MOST_FOCI = 4 };

/* A patch starts the search for the centre of an arc on each of its four sides, and for its own focus. */
enum { SEEDS = 5 };

typedef struct {
    size_t count;
    struct sighting {
        size_t focus;
        double distance, angle; /* the distance in diameters */
    } nearest[MOST_FOCI];
} sightings;

typedef struct {
    const xgi_catalogue *catalogue;
    const xgi_space *space;
    const xgi_face *faces;
    size_t *first_face, *faces_of;  /* of each patch */
    size_t *queue, *seen_from;      /* the latter is the last focus, plus 1 */
    size_t *first_seed, *next_seed; /* lists for each focus, counted from 1 */
    double *angles;
    sightings *seen;
} search;

static xgi_point seen_from(const xgi_focus *focus, const xgi_space *space, const xgi_patch *patch, double first,
                           double second) {
    const xgi_place place = xgi_patch_place(space, patch, (double[]){first, second});
    return xgi_xy(place.anchor[0] - focus->at[0] + place.offset[0], place.anchor[1] - focus->at[1] + place.offset[1]);
}

static void note(sightings *seen, struct sighting found) {
    size_t k = seen->count;
    seen->count += seen->count < MOST_FOCI;
    for (; k > 0 && seen->nearest[k - 1].distance > found.distance; k--)
        if (k < MOST_FOCI)
            seen->nearest[k] = seen->nearest[k - 1];
    if (k < MOST_FOCI)
        seen->nearest[k] = found;
}

/* Of a patch at the focus. A slit's patches tell their side by where they leave the vertex. */
static double first_angle(const search *self, size_t index, const xgi_patch *patch) {
    const xgi_focus *focus = &self->catalogue->foci[index];
    const xgi_source *source = &self->catalogue->sources[self->catalogue->first_source[index]];
    const double axis = source->kind == XGI_SERIES_SOURCE ? source->series.axis : 0;
    const xgi_point close = seen_from(focus, self->space, patch, patch->focus_corner & 1 ? 0.999 : 0.001,
                                      patch->focus_corner & 2 ? 0.999 : 0.001);
    return axis + xgi_turn(xgi_heading(axis), close) + xgi_turn(close, seen_from(focus, self->space, patch, 0.5, 0.5));
}

static double angle_across(const search *self, const xgi_focus *focus, const xgi_face *face, size_t from, size_t to) {
    const xgi_patch *patches = self->space->patches;
    xgi_patch gate = patches[face->patches[0]];
    gate.box = face->box;
    const xgi_point middle = seen_from(focus, self->space, &gate, 0.5, 0.5);
    return self->angles[from] + xgi_turn(seen_from(focus, self->space, &patches[from], 0.5, 0.5), middle) +
           xgi_turn(middle, seen_from(focus, self->space, &patches[to], 0.5, 0.5));
}

static void spread(search *self, size_t index) {
    const xgi_focus *focus = &self->catalogue->foci[index];
    const xgi_patch *patches = self->space->patches;
    size_t queued = 0;
    for (size_t k = self->first_seed[index]; k > 0; k = self->next_seed[k - 1]) {
        const size_t seed = (k - 1) / SEEDS;
        const bool outer = index >= self->catalogue->inner_count;
        const double distance =
            outer ? xgi_patch_distance(self->space, &patches[seed], focus->at, NULL) / patches[seed].diameter : 0;
        if (self->seen_from[seed] == index + 1 || distance > centre_nearness)
            continue;
        self->seen_from[seed] = index + 1;
        self->angles[seed] = outer ? carg(seen_from(focus, self->space, &patches[seed], 0.5, 0.5))
                                   : first_angle(self, index, &patches[seed]);
        self->queue[queued++] = seed;
        note(&self->seen[seed], (struct sighting){index, distance, self->angles[seed]});
    }
    for (size_t next = 0; next < queued; next++) {
        const size_t from = self->queue[next];
        for (size_t k = self->first_face[from]; k < self->first_face[from + 1]; k++) {
            const xgi_face *face = &self->faces[self->faces_of[k]];
            const size_t to = face->patches[face->patches[0] == from];
            if (self->seen_from[to] == index + 1)
                continue;
            self->seen_from[to] = index + 1;
            const double distance =
                xgi_patch_distance(self->space, &patches[to], focus->at, NULL) / patches[to].diameter;
            if (distance > (index >= self->catalogue->inner_count ? centre_nearness : self->catalogue->nearness))
                continue;
            self->angles[to] = angle_across(self, focus, face, from, to);
            self->queue[queued++] = to;
            note(&self->seen[to], (struct sighting){index, distance, self->angles[to]});
        }
    }
}

static void list_neighbours(search *self, size_t face_count) {
    for (size_t pass = 0; pass < 2; pass++) {
        for (size_t f = 0; f < face_count; f++) {
            const xgi_face *face = &self->faces[f];
            for (size_t side = 0; face->patches[1] != XGI_NONE && face->term == XGI_NONE && side < 2; side++)
                if (pass == 0)
                    self->first_face[face->patches[side] + 2]++;
                else
                    self->faces_of[self->first_face[face->patches[side] + 1]++] = f;
        }
        for (size_t k = 0; pass == 0 && k < self->space->count; k++)
            self->first_face[k + 2] += self->first_face[k + 1];
    }
}

static void list_seeds(search *self) {
    for (size_t k = 0; self->space->partition.dimension == 2 && k < SEEDS * self->space->count; k++) {
        const xgi_patch *patch = &self->space->patches[k / SEEDS];
        const size_t edge = k % SEEDS < 4 ? xgi_patch_edge(self->space, patch, k % SEEDS) : XGI_INSIDE;
        const size_t focus = k % SEEDS == 4       ? patch->focus
                             : edge == XGI_INSIDE ? XGI_NONE
                                                  : self->catalogue->focus_of_edge[edge];
        if (focus != XGI_NONE) {
            self->next_seed[k] = self->first_seed[focus];
            self->first_seed[focus] = k + 1;
        }
    }
}

static void add_near_edge(const xgi_catalogue *catalogue, const xgi_source *source, const xgi_patch *patch,
                          xgi_local_basis *basis) {
    double middle[2], distance = 0, diameter = 0;
    for (size_t k = 0; k < 2; k++) {
        const size_t axis = (source->along + 1 + k) % 3;
        middle[k] = patch->frame.anchor[axis] - source->series.origin[k] + patch->frame.centre[axis];
        distance = hypot(distance, fabs(middle[k]) - patch->heights[axis] / 2);
        diameter = hypot(diameter, patch->heights[axis]);
    }
    const double axis = source->series.axis;
    if (distance < edge_nearness * diameter && distance + diameter < catalogue->reach)
        xgi_basis_add(basis, (xgi_source_use){source, source->columns,
                                              axis + xgi_turn(xgi_heading(axis), xgi_xy(middle[0], middle[1]))});
}

/* A patch has too few points to tell the functions of several vertices apart, and so gets those of the nearest. */
static void add_near_vertex(const xgi_catalogue *catalogue, const xgi_space *space, const xgi_source *source,
                            const xgi_patch *patch, xgi_local_basis *basis) {
    double distance = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double gap = fabs(patch->frame.anchor[axis] - source->vertex[axis] + patch->frame.centre[axis]);
        if (gap > space->partition.extent[axis] / 2)
            return;
        distance = hypot(distance, gap - patch->heights[axis] / 2);
    }
    if (distance < vertex_nearness * patch->diameter && distance + patch->diameter < catalogue->reach)
        xgi_basis_add(basis, (xgi_source_use){source, source->columns, 0});
}

static xgi_local_basis basis_of(const xgi_catalogue *catalogue, const xgi_space *space, const xgi_patch *patch,
                                const sightings *seen) {
    xgi_local_basis basis = xgi_polynomial_basis(catalogue->sources, &patch->frame, patch->degree);
    for (size_t s = 1; s < catalogue->first_source[0]; s++)
        if (catalogue->sources[s].kind == XGI_SERIES_SOURCE)
            add_near_edge(catalogue, &catalogue->sources[s], patch, &basis);
        else if (catalogue->sources[s].kind == XGI_EXPRESSION_SOURCE && catalogue->sources[s].vertex)
            add_near_vertex(catalogue, space, &catalogue->sources[s], patch, &basis);
        else if (!xgi_is_guess(&catalogue->sources[s]) ||
                 xgi_polynomial_miss(space, patch, catalogue->guess) > least_miss)
            xgi_basis_add(&basis, (xgi_source_use){&catalogue->sources[s], catalogue->sources[s].columns, 0});
    for (const struct sighting *near = seen->nearest; near < seen->nearest + seen->count; near++)
        for (size_t s = catalogue->first_source[near->focus]; s < catalogue->first_source[near->focus + 1]; s++) {
            const xgi_source *source = &catalogue->sources[s];
            if (source->kind != XGI_SERIES_SOURCE || (1 + near->distance) * patch->diameter < catalogue->reach)
                xgi_basis_add(&basis, (xgi_source_use){source, source->columns, near->angle});
        }
    return basis;
}

xgi_local_basis *xgi_choose_bases(xgi_arena *arena, const xgi_catalogue *catalogue, const xgi_space *space,
                                  size_t face_count, const xgi_face *faces) {
    xgi_arena scratch = {.error = arena->error};
    search self = {.catalogue = catalogue,
                   .space = space,
                   .faces = faces,
                   .first_face = XGI_NEW(&scratch, size_t, space->count + 2),
                   .faces_of = XGI_NEW(&scratch, size_t, 2 * face_count),
                   .queue = XGI_NEW(&scratch, size_t, space->count),
                   .seen_from = XGI_NEW(&scratch, size_t, space->count),
                   .first_seed = XGI_NEW(&scratch, size_t, catalogue->focus_count),
                   .next_seed = XGI_NEW(&scratch, size_t, SEEDS * space->count),
                   .angles = XGI_NEW(&scratch, double, space->count),
                   .seen = XGI_NEW(&scratch, sightings, space->count)};
    xgi_local_basis *bases = arena->error->failed ? NULL : XGI_NEW(arena, xgi_local_basis, space->count);
    if (bases) {
        list_neighbours(&self, face_count);
        list_seeds(&self);
    }
    for (size_t k = 0; bases && k < catalogue->focus_count; k++)
        if (catalogue->first_source[k + 1] > catalogue->first_source[k])
            spread(&self, k);
    for (size_t k = 0; bases && k < space->count; k++)
        bases[k] = basis_of(catalogue, space, &space->patches[k], &self.seen[k]);
    xgi_arena_clear(&scratch);
    return bases;
}
