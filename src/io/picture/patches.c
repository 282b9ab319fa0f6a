/* Pictures of a solution's patches. */
#include "io/picture/view.h"
#include "solver/solution/cells.h"

/* Colours jump between patches, so their raster is finer than a field's. */
enum { CELLS = 400000 };
enum { ARC_PIECES = 8, SHARE_DECADES = 8 };

/* A number for each patch, and how to show it. */
typedef struct {
    const char *title;
    const double *values;
    xg_plot_scale scale;
} patch_values;

static void add_cell_point(xgi_arena *arena, const xgi_cell_map *map, double first, double second, xgi_polyline *line) {
    xgi_place place;
    xgi_map_cell(map, (double[]){first, second, 0}, &place);
    xgi_add_point(arena, line, place.anchor[0] + place.offset[0], place.anchor[1] + place.offset[1]);
}

/* In a box, of those patches that the middle slice meets. */
static xgi_polyline sides_of(xgi_arena *arena, const xgi_patch_layout *layout, const xgi_mesh *mesh) {
    static const double corners[][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    xgi_polyline line = {0};
    for (const xgi_cell *cell = mesh->cells; cell < mesh->cells + mesh->count && !arena->error->failed; cell++) {
        const xgi_box *box = &layout->boxes[xgi_patch_of_cell(cell)];
        if (!(box->low[2] < 0.5 && box->high[2] >= 0.5))
            continue;
        const xgi_cell_map map = xgi_map_of_cell(layout, cell);
        const size_t pieces = map.map.root->curved ? ARC_PIECES : 1;
        for (size_t k = 0; k <= 4 * pieces; k++) {
            const double *from = corners[k / pieces], *to = corners[(k + pieces - 1) / pieces];
            const double t = (double)(k % pieces) / (double)pieces;
            add_cell_point(arena, &map, from[0] + t * (to[0] - from[0]), from[1] + t * (to[1] - from[1]), &line);
        }
        xgi_add_point(arena, &line, NAN, NAN);
    }
    return line;
}

/* The range is that of all patches, also of those too small to see. */
static void fit_bar(xgi_panel *panel, size_t count, const patch_values *shown) {
    double least = INFINITY, greatest = 0;
    for (size_t k = 0; k < count; k++) {
        least = fmin(least, shown->values[k]);
        greatest = fmax(greatest, shown->values[k]);
    }
    xgi_axis *bar = &panel->bar;
    bar->logarithmic = shown->scale == XG_LOG_SCALE;
    bar->whole = !bar->logarithmic;
    bar->high = bar->logarithmic ? log10(greatest) : greatest + 0.5;
    bar->low = bar->logarithmic ? xgi_clamp(log10(least), bar->high - SHARE_DECADES, bar->high - 1) : least - 0.5;
    panel->exceeded[0] = bar->logarithmic && log10(least) < bar->low;
}

static void add_plane(xg_figure *figure, const xgi_domain *domain, const xgi_pieces *pieces, xgi_polyline sides,
                      const patch_values *shown) {
    const xgi_window window = xgi_whole_window(domain);
    xgi_panel *panel = xgi_add_map(figure, domain, &window, CELLS, shown->title);
    if (!panel)
        return;
    fit_bar(panel, pieces ? pieces->count : 1, shown);
    for (size_t k = 0; k < panel->raster.columns * panel->raster.rows; k++) {
        xgi_place place;
        panel->raster.values[k] = NAN;
        if (!xgi_locate_cell(domain, &window, &panel->raster, k, &place))
            continue;
        const double value =
            shown->values[pieces ? xgi_partition_find(&pieces->partition, place.tile, place.anchor, place.offset) : 0];
        panel->raster.values[k] = panel->bar.logarithmic ? fmax(log10(value), panel->bar.low) : value;
    }
    xgi_add_trace(figure, panel, (xgi_trace){sides, .colour = {0.1, 0.1, 0.1}, .width = 0.3, .opacity = 0.85});
}

/* A step for each patch, with a mark at each of its ends. */
static void add_steps(xg_figure *figure, const xgi_domain *domain, size_t count, const xgi_box *boxes,
                      const patch_values *shown) {
    double *x = XGI_NEW(&figure->arena, double, 3 * count), *y = XGI_NEW(&figure->arena, double, 3 * count);
    for (size_t k = 0; x && y && k < count; k++) {
        x[3 * k] = domain->low[0] + boxes[k].low[0] * domain->measure;
        x[3 * k + 1] = domain->low[0] + boxes[k].high[0] * domain->measure;
        y[3 * k] = y[3 * k + 1] = shown->values[k];
        x[3 * k + 2] = y[3 * k + 2] = NAN;
    }
    xg_plot_axes(figure, shown->title, "x", XG_LINEAR_SCALE, NULL, shown->scale);
    xg_plot_curve(figure, 3 * count, x, y, XG_LINE_AND_MARKS, NULL);
    if (xgi_figure_usable(figure))
        figure->panels[figure->panel_count - 1].axes[1].whole = shown->scale == XG_LINEAR_SCALE;
}

/* Equal shares, if there is no residual to share. */
static void find_shares(const xgi_pieces *pieces, double *shares) {
    double norm = 0;
    for (size_t k = 0; k < pieces->count; k++)
        norm = hypot(norm, pieces->errors[k]);
    for (size_t k = 0; k < pieces->count; k++)
        shares[k] = norm > 0 && isfinite(norm) ? pow(pieces->errors[k] / norm, 2) : 1 / (double)pieces->count;
}

static void add_patches(xg_figure *figure, const xgi_domain *domain, const xgi_pieces *pieces) {
    xgi_arena *arena = &figure->arena;
    double *degrees = XGI_NEW(arena, double, pieces->count), *shares = XGI_NEW(arena, double, pieces->count);
    xgi_patch_layout layout;
    xgi_mesh mesh;
    if (!degrees || !shares || !xgi_lay_out_patches(arena, domain, pieces, &layout) ||
        !xgi_cover_with_patches(arena, &layout, (xg_region){.kind = XGI_REGION_INSIDE}, &mesh))
        return;
    for (size_t k = 0; k < pieces->count; k++)
        degrees[k] = (double)pieces->functions[k].basis.degree;
    find_shares(pieces, shares);
    char title[64];
    snprintf(title, sizeof title, "degree of %zu patch%s", pieces->count, pieces->count == 1 ? "" : "es");
    const patch_values shown[] = {{title, degrees, XG_LINEAR_SCALE},
                                  {"share of the squared residual", shares, XG_LOG_SCALE}};
    const xgi_polyline sides = domain->dimension > 1 ? sides_of(arena, &layout, &mesh) : (xgi_polyline){0};
    for (size_t k = 0; k < 2; k++)
        if (domain->dimension == 1)
            add_steps(figure, domain, pieces->count, layout.boxes, &shown[k]);
        else
            add_plane(figure, domain, pieces, sides, &shown[k]);
}

void xg_plot_patches(xg_figure *figure, const xg_solution *solution) {
    if (!xgi_figure_usable(figure))
        return;
    const xg_problem *problem = xgi_solution_problem(solution, &figure->error);
    const patch_values whole = {"one patch, with all of the residual", (const double[]){1}, XG_LOG_SCALE};
    if (problem && xgi_solution_pieces(solution))
        add_patches(figure, problem->domain, xgi_solution_pieces(solution));
    else if (problem && problem->dimension == 1)
        add_steps(figure, problem->domain, 1, &(xgi_box){.high = {1}}, &whole);
    else if (problem)
        add_plane(figure, problem->domain, NULL, (xgi_polyline){0}, &whole);
    xgi_name_failure(figure, __func__);
}
