/* VTK's XML unstructured grid. Each cell of a graded cover of the domain is cut into a small lattice of its own, so
 * the two faces of a slit have their own values. Arrays are in base64, which keeps every bit and can hold NaN. */
#include "io/files/fields.h"
#include "io/support/call.h"
#include "io/support/file.h"
#include "io/support/text.h"
#include "pde/geometry/mesh.h"

#include <math.h>
#include <string.h>

enum { VTK_LINE = 3, VTK_TRIANGLE = 5, VTK_QUAD = 9, VTK_HEXAHEDRON = 12 };
enum { CUTS = 4, REENTRANT_LAYERS = 8, CONVEX_LAYERS = 3 };

static const double SHORTFALL = 1e-3; /* of the innermost cell */

typedef struct {
    size_t point_count, cell_count, link_count;
    xgi_place *places;
    double (*points)[3];
    int64_t *links, *ends;
    uint8_t *types;
} grid;

static bool cover(xgi_arena *arena, const xgi_domain *domain, xgi_mesh *mesh) {
    static const double cells_across[] = {256, 24, 8};
    unsigned *layers = XGI_NEW(arena, unsigned, domain->vertex_count);
    for (size_t k = 0; layers && k < domain->vertex_count; k++)
        layers[k] = domain->vertices[k].opening >= M_PI ? REENTRANT_LAYERS : CONVEX_LAYERS;
    const double size = pow(domain->measure, 1 / (double)domain->dimension) / cells_across[domain->dimension - 1];
    return layers && xgi_mesh_cover(arena, domain, XGI_INSIDE, size, layers, mesh);
}

static bool coincide(const xgi_place *a, const xgi_place *b) {
    return a->anchor[0] == b->anchor[0] && a->anchor[1] == b->anchor[1] && a->offset[0] == b->offset[0] &&
           a->offset[1] == b->offset[1];
}

/* Counterclockwise, and a triangle where a side has collapsed. */
static void add_polygon(grid *g, size_t first) {
    const size_t ring[] = {first, first + 1, first + CUTS + 2, first + CUTS + 1};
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

static void add_box(grid *g, size_t dimension, size_t first) {
    const size_t row = CUTS + 1, face[] = {0, 1, row + 1, row};
    for (size_t k = 0; k < (dimension == 1 ? 2U : 8U); k++)
        g->links[g->link_count++] = (int64_t)(first + face[k % 4] + k / 4 * row * row);
    g->types[g->cell_count] = dimension == 1 ? VTK_LINE : VTK_HEXAHEDRON;
    g->ends[g->cell_count++] = (int64_t)g->link_count;
}

/* At a vertex a field may have no value, so the lattice stops just short of it. */
static xgi_place place_in(const xgi_domain *domain, const xgi_cell *cell, const double *coordinates) {
    const xgi_place place = xgi_cell_place(domain, cell, coordinates);
    if (domain->dimension != 2 || place.offset[0] != 0 || place.offset[1] != 0)
        return place;
    return xgi_cell_place(domain, cell, (const double[3]){SHORTFALL, coordinates[1]});
}

/* From the last point to the first, so that the other corners of each cell are there already. */
static void add_lattice(grid *g, const xgi_domain *domain, const xgi_cell *cell, size_t size) {
    for (size_t k = size; k-- > 0;) {
        double coordinates[3] = {0};
        bool starts_cell = true;
        for (size_t axis = 0, rest = k; axis < domain->dimension && axis < 3; axis++, rest /= CUTS + 1) {
            coordinates[axis] = (double)(rest % (CUTS + 1)) / CUTS;
            starts_cell &= rest % (CUTS + 1) < CUTS;
        }
        const size_t point = g->point_count + k;
        g->places[point] = place_in(domain, cell, coordinates);
        for (size_t axis = 0; axis < 3; axis++)
            g->points[point][axis] = g->places[point].anchor[axis] + g->places[point].offset[axis];
        if (starts_cell && domain->dimension == 2)
            add_polygon(g, point);
        else if (starts_cell)
            add_box(g, domain->dimension, point);
    }
    g->point_count += size;
}

static bool make_grid(xgi_arena *arena, const xgi_domain *domain, grid *g) {
    xgi_mesh mesh;
    if (!cover(arena, domain, &mesh))
        return false;
    const size_t size = (size_t)lround(pow(CUTS + 1, (double)domain->dimension)), room = mesh.count * size;
    *g = (grid){.places = XGI_NEW(arena, xgi_place, room),
                .points = xgi_allocate(arena, room, sizeof *g->points),
                .links = XGI_NEW(arena, int64_t, room << domain->dimension),
                .ends = XGI_NEW(arena, int64_t, room),
                .types = XGI_NEW(arena, uint8_t, room)};
    if (!g->places || !g->points || !g->links || !g->ends || !g->types)
        return false;
    for (size_t k = 0; k < mesh.count; k++)
        add_lattice(g, domain, &mesh.cells[k], size);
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
        !make_grid(arena, problem->domain, &g))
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
