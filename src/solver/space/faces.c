/* Faces are where the sides of patches on the two banks of a seam overlap. */
#include "solver/space/space.h"

#include <stdlib.h>

/* An inner side of a tile, with its ends in lexical order. */
typedef struct {
    double ends[4];
    size_t place; /* 4 tile + side */
} tile_side;

static int by_ends(const void *left, const void *right) {
    const tile_side *a = left, *b = right;
    for (size_t k = 0; k < 4; k++)
        if (a->ends[k] != b->ends[k])
            return a->ends[k] < b->ends[k] ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

/* Writes the seam of each side of each tile, in terms of the fraction along that side. */
static bool find_tile_seams(xgi_arena *scratch, xgi_space *space, xgi_seam *seams) {
    tile_side *sides = XGI_NEW(scratch, tile_side, 4 * space->partition.tile_count);
    size_t count = 0;
    if (!sides)
        return false;
    for (size_t t = 0; t < space->partition.tile_count; t++) {
        const xgi_tile *tile = &space->partition.tiles[t];
        for (size_t k = 0; k < tile->count; k++) {
            const xgi_node *from = &tile->corners[k], *to = &tile->corners[(k + 1) % tile->count];
            if (tile->on_boundary[k]) {
                seams[4 * t + k] = (xgi_seam){from->edge, false, from->fraction, xgi_node_span(from, to)};
                continue;
            }
            const bool ordered =
                creal(from->at) != creal(to->at) ? creal(from->at) < creal(to->at) : cimag(from->at) < cimag(to->at);
            xgi_point_store(from->at, sides[count].ends + (ordered ? 0 : 2));
            xgi_point_store(to->at, sides[count].ends + (ordered ? 2 : 0));
            sides[count++].place = 4 * t + k;
        }
    }
    qsort(sides, count, sizeof *sides, by_ends);
    for (size_t k = 0; k + 1 < count; k += 2, space->seam_count++) {
        seams[sides[k].place] = (xgi_seam){space->seam_count, false, 0, 1};
        seams[sides[k + 1].place] = (xgi_seam){space->seam_count, true, 1, -1};
    }
    return true;
}

static xgi_seam part_of(xgi_seam seam, double from, double to) {
    return (xgi_seam){seam.index, seam.facing, seam.start + from * seam.slope, (to - from) * seam.slope};
}

/* The seams between the kites of a triangle run from the middle of each side to the centroid. */
static void set_root_seams(const xgi_root *root, const xgi_seam *sides, size_t first_inner, xgi_seam *seams) {
    if (root->kite == XGI_NONE) {
        seams[0] = part_of(sides[3], 1, 0);
        seams[1] = sides[1];
        seams[2] = sides[0];
        seams[3] = part_of(sides[2], 1, 0);
        return;
    }
    const size_t before = (root->kite + 2) % 3;
    seams[0] = part_of(sides[before], 1, 0.5);
    seams[1] = (xgi_seam){first_inner + root->kite, false, 0, 1};
    seams[2] = part_of(sides[root->kite], 0, 0.5);
    seams[3] = (xgi_seam){first_inner + before, true, 0, 1};
}

bool xgi_find_seams(xgi_space *space) {
    const xgi_partition *partition = &space->partition;
    space->seam_count = space->problem->domain->edge_count;
    if (partition->dimension != 2) {
        for (size_t side = 0; side < 2 * partition->dimension; side++)
            space->patches[0].seams[side] = (xgi_seam){side, false, 0, 1};
        return true;
    }
    xgi_arena scratch = {.error = space->arena->error};
    xgi_seam *seams = XGI_NEW(&scratch, xgi_seam, 4 * partition->tile_count);
    const bool found = seams && find_tile_seams(&scratch, space, seams);
    for (size_t r = 0; found && r < partition->root_count; r++) {
        const xgi_root *root = &partition->roots[r];
        set_root_seams(root, seams + 4 * root->tile, space->seam_count + 3 * root->tile, space->patches[r].seams);
    }
    space->seam_count += 3 * partition->tile_count;
    xgi_arena_clear(&scratch);
    return found;
}

/* The sides on bank 2 seam + facing are those from first[bank] on, each as 2 XGI_MAX_DIMENSION patch + side. */
typedef struct {
    xgi_arena *arena;
    const xgi_space *space;
    size_t *first, *sides, count;
    xgi_face *faces;
} survey;

enum { SIDES = 2 * XGI_MAX_DIMENSION };

static bool add_face(survey *self, xgi_face face) {
    xgi_face *faces = xgi_extend(self->arena, self->faces, self->count, sizeof face);
    if (!faces)
        return false;
    self->faces = faces;
    faces[self->count++] = face;
    return true;
}

static xgi_face whole_side(const xgi_space *space, size_t code) {
    const size_t patch = code / SIDES, side = code % SIDES;
    return (xgi_face){{patch, XGI_NONE}, side, xgi_side_of_box(space->patches[patch].box, side), XGI_NONE};
}

/* Narrows a face to where it meets another side, whose seam may run the other way. Slivers of rounding are none. */
static bool overlap(const xgi_space *space, xgi_face *face, size_t code, bool reversed) {
    const xgi_patch *other = &space->patches[code / SIDES];
    const xgi_seam *own = &space->patches[face->patches[0]].seams[face->side], *far = &other->seams[code % SIDES];
    const size_t dimension = space->partition.dimension;
    for (size_t axis = 0; axis < dimension; axis++) {
        if (axis == face->side / 2)
            continue;
        const size_t far_axis = dimension == 2 ? 1 - code % SIDES / 2 : axis;
        double ends[] = {other->box.low[far_axis], other->box.high[far_axis]};
        for (size_t k = 0; k < 2; k++) {
            const double along = far->start + far->slope * ends[k];
            ends[k] = ((reversed ? 1 - along : along) - own->start) / own->slope;
        }
        const double low = fmin(ends[0], ends[1]), high = fmax(ends[0], ends[1]);
        const double sliver = fmax(1e-15, 1e-9 * fmin(high - low, face->box.high[axis] - face->box.low[axis]));
        face->box.low[axis] = low > face->box.low[axis] + sliver ? low : face->box.low[axis];
        face->box.high[axis] = high < face->box.high[axis] - sliver ? high : face->box.high[axis];
        if (face->box.high[axis] - face->box.low[axis] <= sliver)
            return false;
    }
    face->patches[1] = code / SIDES;
    return true;
}

static bool join_banks(survey *self, size_t bank, size_t other, size_t term) {
    const bool reversed = term != XGI_NONE && self->space->partition.dimension == 2;
    for (size_t a = self->first[bank]; a < self->first[bank + 1]; a++)
        for (size_t b = self->first[other]; b < self->first[other + 1]; b++) {
            xgi_face face = whole_side(self->space, self->sides[a]);
            face.term = term;
            if (overlap(self->space, &face, self->sides[b], reversed) && !add_face(self, face))
                return false;
        }
    return true;
}

static size_t bank_of(const xgi_space *space, size_t code) {
    const xgi_seam *seam = &space->patches[code / SIDES].seams[code % SIDES];
    return 2 * seam->index + seam->facing;
}

static void sort_sides(survey *self) {
    const xgi_space *space = self->space;
    for (size_t code = 0; code < SIDES * space->count; code++)
        if (code % SIDES < 2 * space->partition.dimension)
            self->first[bank_of(space, code) + 2]++;
    for (size_t bank = 0; bank < 2 * space->seam_count; bank++)
        self->first[bank + 2] += self->first[bank + 1];
    for (size_t code = 0; code < SIDES * space->count; code++)
        if (code % SIDES < 2 * space->partition.dimension)
            self->sides[self->first[bank_of(space, code) + 1]++] = code;
}

const xgi_face *xgi_find_faces(xgi_arena *arena, const xgi_space *space, size_t *count) {
    const xg_problem *problem = space->problem;
    const size_t edges = problem->domain->edge_count;
    survey self = {.arena = arena,
                   .space = space,
                   .first = XGI_NEW(arena, size_t, 2 * space->seam_count + 2),
                   .sides = XGI_NEW(arena, size_t, SIDES * space->count)};
    bool done = self.first && self.sides;
    if (done)
        sort_sides(&self);
    for (size_t k = 0; done && k < self.first[2 * edges]; k++)
        done = add_face(&self, whole_side(space, self.sides[k]));
    for (size_t seam = edges; done && seam < space->seam_count; seam++)
        done = join_banks(&self, 2 * seam, 2 * seam + 1, XGI_NONE);
    for (size_t t = 0; done && t < problem->term_count; t++)
        if (problem->terms[t].kind == XGI_TERM_PERIODIC)
            done = join_banks(&self, 2 * problem->terms[t].region.first, 2 * problem->terms[t].opposite, t);
    *count = self.count;
    return done ? self.faces : NULL;
}
