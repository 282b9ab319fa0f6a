/* VTK's XML unstructured grid. Each patch of the solution, or cell of a graded cover of the domain, is cut into a small
 * lattice of its own, so the two faces of a slit have their own values. Arrays are in base64, which keeps every bit and
 * can hold NaN. */
#include "io/files/fields.h"
#include "io/support/call.h"
#include "io/support/output.h"
#include "io/support/text.h"
#include "solver/solution/cells.h"

#include <math.h>
#include <string.h>

enum { VTK_LINE = 3, VTK_TRIANGLE = 5, VTK_QUAD = 9, VTK_HEXAHEDRON = 12 };
enum { CUTS = 4, MOST_CUTS = 1024, REENTRANT_LAYERS = 8, CONVEX_LAYERS = 3, MOST_LAYERS = 12 };

static const double SHORTFALL = 1e-3, PATCH_SHORTFALL = 1e-6; /* of the innermost cell */
/* A patch with singular functions is graded towards its vertex, down to so many diameters of the domain times the
 * number of vertices. */
static const double INNERMOST = 5e-7;

typedef struct {
    size_t point_count, cell_count, link_count;
    xgi_place *places;
    double (*points)[3];
    int64_t *links, *ends;
    uint8_t *types;
} grid;

/* Cells of the patches if the layout has pieces, and else of the domain. */
typedef struct {
    xgi_patch_layout layout;
    xgi_mesh mesh;
    double size; /* of a cell that has the least number of cuts */
} covering;

typedef struct {
    size_t cuts[3], points; /* no cuts along an axis that the domain lacks */
} lattice;

/* The distance between two points of a patch's cell. */
static double span(const xgi_cell_map *map, const double *from, const double *to) {
    xgi_place ends[2];
    xgi_map_cell(map, from, &ends[0]);
    xgi_map_cell(map, to, &ends[1]);
    return xgi_place_distance(&ends[0], &ends[1]);
}

static bool cover_patches(xgi_arena *arena, const xgi_patch_layout *layout, xgi_mesh *mesh) {
    if (!xgi_cover_with_patches(arena, layout, (xg_region){.kind = XGI_REGION_INSIDE}, mesh))
        return false;
    const double innermost = INNERMOST * (double)layout->domain->vertex_count * layout->domain->diameter;
    for (size_t k = 0, count = mesh->count; k < count; k++)
        for (size_t layer = 0; layer < MOST_LAYERS; layer++) {
            const xgi_cell cell = mesh->cells[k];
            const xgi_cell_map map = xgi_map_of_cell(layout, &cell);
            if (!map.is_at_vertex || layout->pieces->functions[xgi_patch_of_cell(&cell)].basis.use_count == 1 ||
                span(&map, (double[3]){0}, (double[3]){1, 1}) < innermost)
                break;
            xgi_cell children[8];
            const size_t parts = xgi_split_patch_cell(layout, &cell, XGI_EVERY_AXIS, children);
            if (parts > 0 && !xgi_mesh_join(arena, mesh, &(xgi_mesh){parts - 1, children + 1}))
                return false;
            mesh->cells[k] = children[0];
        }
    return true;
}

static bool cover(xgi_arena *arena, const xgi_domain *domain, const xgi_pieces *pieces, covering *self) {
    static const double cells_across[] = {256, 24, 8};
    *self =
        (covering){.layout.domain = domain,
                   .size = pow(domain->measure, 1 / (double)domain->dimension) / cells_across[domain->dimension - 1]};
    if (pieces)
        return xgi_lay_out_patches(arena, domain, pieces, &self->layout) &&
               cover_patches(arena, &self->layout, &self->mesh);
    unsigned *layers = XGI_NEW(arena, unsigned, domain->vertex_count);
    for (size_t k = 0; layers && k < domain->vertex_count; k++)
        layers[k] = domain->vertices[k].opening >= M_PI ? REENTRANT_LAYERS : CONVEX_LAYERS;
    return layers && xgi_mesh_cover(arena, domain, XGI_INSIDE, self->size, layers, &self->mesh);
}

/* A large patch has more cuts, so that the grid is nowhere coarser than that of the domain's cells. */
static lattice lattice_of(const covering *self, const xgi_cell *cell) {
    lattice shape = {.points = 1};
    for (size_t axis = 0; axis < self->layout.domain->dimension && axis < 3; axis++) {
        double from[] = {0.5, 0.5, 0.5}, to[] = {0.5, 0.5, 0.5}, length = 0;
        from[axis] = 0;
        to[axis] = 1;
        if (self->layout.pieces) {
            const xgi_cell_map map = xgi_map_of_cell(&self->layout, cell);
            length = span(&map, from, to);
        }
        shape.cuts[axis] = (size_t)fmin(fmax(ceil(CUTS * length / self->size), CUTS), MOST_CUTS);
        shape.points *= shape.cuts[axis] + 1;
    }
    return shape;
}

static bool coincide(const xgi_place *a, const xgi_place *b) {
    return a->anchor[0] == b->anchor[0] && a->anchor[1] == b->anchor[1] && a->offset[0] == b->offset[0] &&
           a->offset[1] == b->offset[1];
}

/* Counterclockwise, and a triangle where a side has collapsed. */
static void add_polygon(grid *g, const lattice *shape, size_t first) {
    const size_t ring[] = {first, first + 1, first + shape->cuts[0] + 2, first + shape->cuts[0] + 1};
    size_t kept[4], count = 0;
    for (size_t k = 0; k < 4; k++)
        if (!coincide(&g->places[ring[k]], &g->places[ring[(k + 1) % 4]]))
            kept[count++] = ring[k];
    if (count < 3)
        return;
    const double *a = g->points[kept[0]], *b = g->points[kept[1]], *c = g->points[kept[2]],
                 *d = g->points[kept[count - 1]];
    const bool clockwise = (c[0] - a[0]) * (d[1] - b[1]) < (c[1] - a[1]) * (d[0] - b[0]);
    for (size_t k = 0; k < count; k++)
        g->links[g->link_count++] = (int64_t)kept[clockwise ? count - 1 - k : k];
    g->types[g->cell_count] = count == 3 ? VTK_TRIANGLE : VTK_QUAD;
    g->ends[g->cell_count++] = (int64_t)g->link_count;
}

static void add_box(grid *g, size_t dimension, const lattice *shape, size_t first) {
    const size_t row = shape->cuts[0] + 1, face[] = {0, 1, row + 1, row};
    for (size_t k = 0; k < (dimension == 1 ? 2U : 8U); k++)
        g->links[g->link_count++] = (int64_t)(first + face[k % 4] + k / 4 * row * (shape->cuts[1] + 1));
    g->types[g->cell_count] = dimension == 1 ? VTK_LINE : VTK_HEXAHEDRON;
    g->ends[g->cell_count++] = (int64_t)g->link_count;
}

/* A patch's cell may be mirrored, which would turn a hexahedron inside out. */
static xgi_place place_on_patch(const xgi_patch_layout *layout, const xgi_cell *cell, const double *coordinates) {
    const xgi_cell_map map = xgi_map_of_cell(layout, cell);
    double fractions[3];
    for (size_t axis = 0; axis < 3; axis++)
        fractions[axis] =
            layout->domain->dimension != 2 && cell->patch >> axis & 1 ? 1 - coordinates[axis] : coordinates[axis];
    xgi_place place;
    xgi_map_cell(&map, fractions, &place);
    return place;
}

/* At a vertex a field may have no value, so the lattice stops just short of it. */
static xgi_place place_in(const xgi_patch_layout *layout, const xgi_cell *cell, const double *coordinates) {
    const xgi_domain *domain = layout->domain;
    const xgi_place place =
        layout->pieces ? place_on_patch(layout, cell, coordinates) : xgi_cell_place(domain, cell, coordinates);
    if (domain->dimension != 2 || place.offset[0] != 0 || place.offset[1] != 0)
        return place;
    return layout->pieces ? place_on_patch(layout, cell,
                                           (const double[3]){fabs(coordinates[0] - PATCH_SHORTFALL),
                                                             fabs(coordinates[1] - PATCH_SHORTFALL)})
                          : xgi_cell_place(domain, cell, (const double[3]){SHORTFALL, coordinates[1]});
}

/* From the last point to the first, so that the other corners of each cell are there already. */
static void add_lattice(grid *g, const covering *self, const xgi_cell *cell) {
    const xgi_domain *domain = self->layout.domain;
    const lattice shape = lattice_of(self, cell);
    const size_t size = shape.points;
    for (size_t k = size; k-- > 0;) {
        double coordinates[3] = {0};
        bool starts_cell = true;
        for (size_t axis = 0, rest = k; axis < domain->dimension && axis < 3; rest /= shape.cuts[axis++] + 1) {
            coordinates[axis] = (double)(rest % (shape.cuts[axis] + 1)) / (double)shape.cuts[axis];
            starts_cell &= rest % (shape.cuts[axis] + 1) < shape.cuts[axis];
        }
        const size_t point = g->point_count + k;
        g->places[point] = place_in(&self->layout, cell, coordinates);
        for (size_t axis = 0; axis < 3; axis++)
            g->points[point][axis] = g->places[point].anchor[axis] + g->places[point].offset[axis];
        if (starts_cell && domain->dimension == 2)
            add_polygon(g, &shape, point);
        else if (starts_cell)
            add_box(g, domain->dimension, &shape, point);
    }
    g->point_count += size;
}

static bool make_grid(xgi_arena *arena, const xgi_domain *domain, const xgi_pieces *pieces, grid *g) {
    covering cells;
    if (!cover(arena, domain, pieces, &cells))
        return false;
    size_t room = 0;
    for (size_t k = 0; k < cells.mesh.count; k++)
        room += lattice_of(&cells, &cells.mesh.cells[k]).points;
    if (room > XGI_MAX_POINTS)
        return XGI_FAIL(arena->error, "the grid would have more than %d points", XGI_MAX_POINTS);
    *g = (grid){.places = XGI_NEW(arena, xgi_place, room),
                .points = xgi_allocate(arena, room, sizeof *g->points),
                .links = XGI_NEW(arena, int64_t, room << domain->dimension),
                .ends = XGI_NEW(arena, int64_t, room),
                .types = XGI_NEW(arena, uint8_t, room)};
    if (!g->places || !g->points || !g->links || !g->ends || !g->types)
        return false;
    for (size_t k = 0; k < cells.mesh.count; k++)
        add_lattice(g, &cells, &cells.mesh.cells[k]);
    return true;
}

static void write_escaped(FILE *stream, const char *text) {
    for (; *text; text++)
        if (strchr("<>&\"'", *text))
            fprintf(stream, "&#%d;", *text);
        else
            fputc(*text, stream);
}

/* The size as eight bytes and then the data, as one run of base64. */
static void write_base64(FILE *stream, const void *data, uint64_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const unsigned char *head = (const unsigned char *)&size, *body = data;
    const uint64_t total = sizeof size + size;
    for (uint64_t at = 0; at < total; at += 3) {
        uint32_t bits = 0;
        for (uint64_t k = at; k < at + 3; k++)
            bits = bits << 8 | (k >= total ? 0U : k < sizeof size ? head[k] : body[k - sizeof size]);
        char group[4];
        for (unsigned k = 0; k < 4; k++)
            group[k] = (char)(at + k <= total ? digits[bits >> (18 - 6 * k) & 63] : '=');
        fwrite(group, 1, sizeof group, stream);
    }
}

static void write_array(FILE *stream, const char *type, const char *name, size_t components, const void *data,
                        size_t size) {
    fprintf(stream, "<DataArray type=\"%s\" Name=\"", type);
    write_escaped(stream, name);
    if (components > 1)
        fprintf(stream, "\" NumberOfComponents=\"%zu", components);
    fputs("\" format=\"binary\">\n", stream);
    write_base64(stream, data, size);
    fputs("\n</DataArray>\n", stream);
}

/* VTK's vectors have three components, and its tensors nine. An infinite value would ruin a colour range. */
static void write_field(xgi_error *error, FILE *stream, xg_named field, const double *samples, size_t count) {
    xgi_arena scratch = {.error = error};
    const size_t rows = xg_rows(field.value), columns = xg_columns(field.value);
    const bool padded = rows == 2 && columns <= 2;
    const size_t width = padded && columns == 2 ? 3 : columns, components = (padded ? 3 : rows) * width;
    double *values = xgi_allocate(&scratch, count, components * sizeof *values);
    const char *name = xgi_printable(&scratch, field.name);
    for (size_t e = 0; values && e < rows * columns; e++)
        for (size_t p = 0; p < count; p++) {
            const double value = samples[e * count + p];
            values[p * components + e / columns * width + e % columns] = isinf(value) ? NAN : value;
        }
    if (values && name)
        write_array(stream, "Float64", name, components, values, count * components * sizeof *values);
    xgi_arena_clear(&scratch);
}

static void write_vtu(xgi_arena *arena, const xg_solution *solution, size_t field_count, const xg_named *fields,
                      const char *path) {
    const xg_problem *problem = xgi_solution_problem(solution, arena->error);
    grid g;
    xg_expr *exprs = XGI_NEW(arena, xg_expr, field_count);
    if (!problem || !exprs || !xgi_check_fields(arena->error, field_count, fields) ||
        !make_grid(arena, problem->domain, xgi_solution_pieces(solution), &g))
        return;
    for (size_t k = 0; k < field_count; k++)
        exprs[k] = fields[k].value;
    const double *samples =
        xgi_solution_sample(arena, (xgi_quantity){solution, field_count, exprs, false}, g.point_count, g.places).values;
    xgi_output *output = samples ? xgi_output_open(arena, path) : NULL;
    if (!output)
        return;
    FILE *stream = output->stream;
    fprintf(stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n"
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n",
            __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian", g.point_count, g.cell_count);
    write_array(stream, "Float64", "points", 3, g.points, g.point_count * sizeof *g.points);
    fputs("</Points>\n<Cells>\n", stream);
    write_array(stream, "Int64", "connectivity", 1, g.links, g.link_count * sizeof *g.links);
    write_array(stream, "Int64", "offsets", 1, g.ends, g.cell_count * sizeof *g.ends);
    write_array(stream, "UInt8", "types", 1, g.types, g.cell_count);
    fputs("</Cells>\n<PointData>\n", stream);
    for (size_t k = 0; k < field_count; samples += xgi_entry_count(exprs[k++]) * g.point_count)
        write_field(arena->error, stream, fields[k], samples, g.point_count);
    fputs("</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
    xgi_output_commit(output);
}

bool xg_write_vtu(const xg_solution *solution, size_t field_count, const xg_named *fields, const char *path,
                  xg_message *error) {
    xgi_io_call call;
    if (xgi_io_begin(&call))
        write_vtu(&call.arena, solution, field_count, fields, path);
    return xgi_io_end(&call, xgi_subject(path, __func__), error);
}
