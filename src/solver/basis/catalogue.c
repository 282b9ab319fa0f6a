#include "solver/basis/catalogue.h"

#include "ad/support/random.h"
#include "pde/singular/box_edges.h"
#include "pde/singular/expand.h"
#include "pde/singular/expansions.h"

/* A series serves within this many decay lengths or wavelengths over 2 pi. */
static const double series_reach = 8;

/* The polynomials along the edge of a box by which its modes are multiplied. */
enum { EDGE_MULTIPLES = 3, BOX_VERTICES = 8 };

/* The degree to which the coefficients are expanded about the centre of an arc. */
enum { MULTIPOLE_TAYLOR_DEGREE = 2 };

/* What a series is made from: a pencil or a general solution at a point, or singular data. */
typedef struct {
    xgi_pencil *pencil;
    const xgi_general *general;
    const xgi_singular_source *forcing;
    double at[2];
} recipe;

typedef struct {
    xgi_arena *arena;
    const xgi_form *form;
    const xgi_catalogue_options *options;
    xgi_team *team;
    xgi_catalogue *catalogue;
    recipe *recipes; /* by source */
} builder;

static xgi_source *add_source(builder *self, xgi_source_kind kind, recipe from) {
    xgi_catalogue *catalogue = self->catalogue;
    const size_t index = catalogue->source_count++;
    self->recipes[index] = from;
    catalogue->sources[index] =
        (xgi_source){.kind = kind, .index = index, .field_count = self->form->problem->field_count};
    return &catalogue->sources[index];
}

static bool add_guess(builder *self) {
    const xg_problem *problem = self->form->problem;
    xg_expr *fields = XGI_NEW(self->arena, xg_expr, problem->field_count);
    if (!fields)
        return false;
    xgi_guessed_fields(problem, fields);
    xgi_source *source = add_source(self, XGI_EXPRESSION_SOURCE, (recipe){0});
    source->fields = fields;
    source->columns = 1;
    source->is_guess = true;
    self->catalogue->guess = self->options->guess;
    return xgi_compile_source(self->arena, problem, self->catalogue->jet_count, self->catalogue->jets,
                              self->team->count, source);
}

/* Their slopes are gentle on the patch, and their kinks pass through it. */
static bool add_neurons(builder *self) {
    xg_problem *problem = self->form->problem;
    const size_t count = self->options->neurons, width = problem->dimension + 1;
    double *weights = XGI_NEW(self->arena, double, count *width);
    xgi_random random = {self->options->seed};
    for (size_t k = 0; weights && k < count * width; k++)
        weights[k] = xgi_random_uniform(&random, -1, 1);
    if (weights && count > 0) {
        xgi_source *source = add_source(self, XGI_NEURON_SOURCE, (recipe){0});
        source->neurons = (xgi_ridges){count, weights};
        source->columns = count * problem->field_count;
    }
    return weights != NULL;
}

/* All the user's functions for a corner, or for none, as one source. */
static bool add_enrichments(builder *self, size_t corner) {
    xg_problem *problem = self->form->problem;
    size_t columns = 0;
    for (size_t e = 0; e < problem->enrichment_count; e++)
        columns += problem->enrichments[e].corner == corner ? problem->enrichments[e].count : 0;
    if (columns == 0)
        return true;
    xg_expr *fields = XGI_NEW(self->arena, xg_expr, problem->field_count);
    xg_expr *parts = XGI_NEW(self->arena, xg_expr, problem->enrichment_count);
    const double *zeros = XGI_NEW(self->arena, double, columns);
    if (!fields || !parts || !zeros)
        return false;
    for (size_t j = 0, count = 0; j < problem->field_count; j++, count = 0) {
        for (size_t e = 0; e < problem->enrichment_count; e++) {
            const xgi_enrichment *one = &problem->enrichments[e];
            if (one->corner == corner && one->count > 0)
                parts[count++] = xgi_is_zero(one->fields[j]) ? xg_array(problem->tape, one->count, 1, zeros)
                                                             : xgi_fix_parameters(problem, one->fields[j], NULL);
        }
        fields[j] = xg_vector(count, parts);
    }
    xgi_source *source = add_source(self, XGI_EXPRESSION_SOURCE, (recipe){0});
    source->fields = fields;
    source->columns = columns;
    return xgi_compile_source(self->arena, problem, self->catalogue->jet_count, self->catalogue->jets,
                              self->team->count, source);
}

static void close_focus(xgi_catalogue *catalogue, double x, double y, size_t vertex) {
    catalogue->foci[catalogue->focus_count++] = (xgi_focus){{x, y}, vertex};
    catalogue->first_source[catalogue->focus_count] = catalogue->source_count;
}

static bool is_derived(const builder *self, size_t vertex) {
    const xg_problem *problem = self->form->problem;
    for (size_t k = 0; k < problem->manual_corner_count; k++)
        if (problem->manual_corners[k] == vertex)
            return false;
    return self->options->derived;
}

/* Without derivatives no face has conditions, and the points inside alone do not tell such powers apart. */
static bool has_forced_powers(const builder *self) {
    return self->form->system->top_order > 0;
}

static bool add_vertex(builder *self, size_t vertex) {
    const xgi_analysis *analysis = self->form->analysis;
    const xgi_corner_analysis *corner = &analysis->corners[vertex];
    xgi_catalogue *catalogue = self->catalogue;
    const double *at = self->form->problem->domain->vertices[vertex].at;
    if (corner->pencil && !corner->plain && is_derived(self, vertex))
        add_source(self, XGI_SERIES_SOURCE, (recipe){.pencil = corner->pencil, .at = {at[0], at[1]}});
    for (size_t k = 0; k < analysis->source_count; k++)
        if (analysis->sources[k].vertex == vertex && is_derived(self, vertex) && has_forced_powers(self))
            add_source(self, XGI_SERIES_SOURCE, (recipe){.forcing = &analysis->sources[k]});
    if (!add_enrichments(self, vertex))
        return false;
    if (!corner->plain || catalogue->source_count > catalogue->first_source[catalogue->focus_count])
        close_focus(catalogue, at[0], at[1], vertex);
    return true;
}

static void add_other_foci(builder *self) {
    const xgi_analysis *analysis = self->form->analysis;
    for (size_t k = 0; k < analysis->break_count; k++) {
        const xgi_break_analysis *point = &analysis->breaks[k];
        const double x = point->place.anchor[0] + point->place.offset[0],
                     y = point->place.anchor[1] + point->place.offset[1];
        if (point->pencil && self->options->derived)
            add_source(self, XGI_SERIES_SOURCE, (recipe){.pencil = point->pencil, .at = {x, y}});
        close_focus(self->catalogue, x, y, XGI_NO_CORNER);
    }
    for (size_t k = 0; k < analysis->source_count; k++) {
        const xgi_singular_source *source = &analysis->sources[k];
        if (source->vertex != XGI_NO_CORNER)
            continue;
        if (self->options->derived && has_forced_powers(self))
            add_source(self, XGI_SERIES_SOURCE, (recipe){.forcing = source});
        close_focus(self->catalogue, source->at[0], source->at[1], XGI_NO_CORNER);
    }
}

/* A solution continues across an arc that bends away from the domain, and is singular towards its centre. */
static bool add_centre(builder *self, xgi_expander *expander, size_t edge) {
    const xgi_domain *domain = self->form->problem->domain;
    xgi_catalogue *catalogue = self->catalogue;
    const xgi_curve *arc = &domain->tiling->outline.curves[edge];
    const xgi_point centre = domain->tiling->outline.origin + (arc->middle + xgi_left(arc->tangent) / arc->curvature);
    const double *last = catalogue->foci[catalogue->focus_count - (catalogue->focus_count > 0)].at;
    if (catalogue->focus_count > catalogue->inner_count &&
        xgi_length(centre - xgi_xy(last[0], last[1])) < 1e-6 / fabs(arc->curvature)) {
        catalogue->focus_of_edge[edge] = catalogue->focus_count - 1;
        return true;
    }
    xgi_place place = xgi_edge_place(domain, edge, 0.5), inside;
    place = (xgi_place){.anchor = {creal(centre), cimag(centre)}, .tile = place.tile};
    xgi_symbol symbol;
    bool finite = !xgi_domain_locate(domain, place.anchor, &inside);
    const xgi_general *general =
        finite && xgi_expand_equations(self->arena, expander, XGI_INSIDE, &place, &symbol, &finite) && finite
            ? xgi_general_new(self->arena, &symbol)
            : NULL;
    if (general) {
        catalogue->focus_of_edge[edge] = catalogue->focus_count;
        add_source(self, XGI_SERIES_SOURCE, (recipe){.general = general, .at = {creal(centre), cimag(centre)}});
        close_focus(catalogue, creal(centre), cimag(centre), XGI_NO_CORNER);
    }
    return xgi_usable(self->form->problem);
}

static bool add_centres(builder *self) {
    const xgi_domain *domain = self->form->problem->domain;
    xgi_expander *expander = xgi_expander_new(self->arena, self->form->analysis, MULTIPOLE_TAYLOR_DEGREE);
    self->catalogue->inner_count = self->catalogue->focus_count;
    for (size_t edge = 0; expander && edge < domain->edge_count; edge++) {
        self->catalogue->focus_of_edge[edge] = XGI_NONE;
        if (self->options->derived && domain->edges[edge].sweep < 0 && !add_centre(self, expander, edge))
            return false;
    }
    return expander != NULL;
}

static bool add_box_edges(builder *self) {
    for (size_t k = 0; self->form->problem->dimension == 3 && self->options->derived && k < XGI_BOX_EDGES; k++) {
        xgi_box_edge edge;
        if (!xgi_analyse_box_edge(self->arena, self->form->analysis, k, &edge))
            return false;
        if (!edge.pencil)
            continue;
        xgi_source *source =
            add_source(self, XGI_SERIES_SOURCE, (recipe){.pencil = edge.pencil, .at = {edge.at[0], edge.at[1]}});
        source->along = edge.along;
        source->multiples = EDGE_MULTIPLES;
    }
    return true;
}

/* A vertex is singular if one of its edges is. */
static bool add_box_vertices(builder *self) {
    const xg_problem *problem = self->form->problem;
    const xgi_catalogue *catalogue = self->catalogue;
    for (size_t k = 0; problem->dimension == 3 && k < BOX_VERTICES; k++) {
        double at[3];
        for (size_t axis = 0; axis < 3; axis++)
            at[axis] = k >> axis & 1 ? problem->domain->high[axis] : problem->domain->low[axis];
        bool singular = false;
        for (size_t s = 0; s < catalogue->source_count; s++) {
            const xgi_source *edge = &catalogue->sources[s];
            singular |= edge->kind == XGI_SERIES_SOURCE && self->recipes[s].at[0] == at[(edge->along + 1) % 3] &&
                        self->recipes[s].at[1] == at[(edge->along + 2) % 3];
        }
        if (!singular)
            continue;
        xgi_source *source = add_source(self, XGI_EXPRESSION_SOURCE, (recipe){0});
        if (!(source->vertex = xgi_duplicate(self->arena, at, 3, sizeof *at)) ||
            !xgi_make_vertex_source(self->arena, self->form->system, source) ||
            !xgi_compile_source(self->arena, problem, catalogue->jet_count, catalogue->jets, self->team->count, source))
            return false;
    }
    return true;
}

static bool plan_source(xgi_worker *worker, const xgi_catalogue *catalogue, xgi_source *source) {
    xgi_jet *jets = XGI_TAKE(worker, xgi_jet, catalogue->jet_count);
    for (size_t k = 0; jets && k < catalogue->jet_count; k++)
        jets[k] = xgi_jet_across(source, catalogue->jets[k]);
    source->columns = source->series.column_count * (source->multiples > 0 ? source->multiples : 1);
    return jets && (source->plan = xgi_plan_series(&worker->arena, &source->series, catalogue->jet_count, jets));
}

/* Polynomials of degree p miss r^lambda by about p^(-2 lambda), so each digit calls for half a degree of modes. Heights
 * end between whole numbers, so that rounding does not decide on an exponent that is one. */
static bool make_series(const builder *self, xgi_worker *worker, const recipe *from, xgi_series *series) {
    const xgi_analysis *analysis = self->form->analysis;
    const unsigned order = 1 + (unsigned)xgi_clamp(-0.5 * log10(self->options->tolerance), 2, 7);
    if (from->general)
        return xgi_multipole_series(&worker->arena, analysis, from->general, from->at, order, series);
    if (from->forcing)
        return xgi_forced_series(&worker->arena, analysis, from->forcing, series);
    xgi_error *shared = xgi_pencil_report_to(from->pencil, &worker->error);
    const bool done =
        xgi_corner_series(&worker->arena, analysis, from->pencil, from->at, order + 0.3, order + 1.3, series);
    xgi_pencil_report_to(from->pencil, shared);
    return done;
}

static bool derive_series(void *context, xgi_worker *worker, size_t index) {
    const builder *self = context;
    xgi_source *source = &self->catalogue->sources[index];
    if (source->kind != XGI_SERIES_SOURCE)
        return true;
    xgi_series *series = &source->series;
    if (!make_series(self, worker, &self->recipes[index], series))
        return false;
    if (series->monomial_count > XGI_MAX_MONOMIALS)
        series->column_count = series->monomials[XGI_MAX_MONOMIALS].column;
    while (series->monomial_count > 0 && series->monomials[series->monomial_count - 1].column >= series->column_count)
        series->monomial_count--;
    return plan_source(worker, self->catalogue, source);
}

static bool list_sources(builder *self) {
    const xg_problem *problem = self->form->problem;
    xgi_source *polynomials = add_source(self, XGI_POLYNOMIAL_SOURCE, (recipe){0});
    for (size_t j = 0; j < problem->field_count; j++)
        polynomials->lags[j] = xgi_field_lag(self->form->system, j);
    if ((self->options->guess && !add_guess(self)) || !add_neurons(self) || !add_enrichments(self, XGI_NO_CORNER) ||
        !add_box_edges(self) || !add_box_vertices(self))
        return false;
    self->catalogue->first_source[0] = self->catalogue->source_count;
    for (size_t k = 0; k < problem->domain->vertex_count; k++)
        if (!add_vertex(self, k))
            return false;
    add_other_foci(self);
    return add_centres(self);
}

const xgi_catalogue *xgi_catalogue_new(xgi_arena *arena, const xgi_form *form, xgi_team *team,
                                       const xgi_catalogue_options *options) {
    xg_problem *problem = form->problem;
    const size_t foci = 2 * problem->domain->vertex_count + form->analysis->break_count + form->analysis->source_count;
    const size_t sources = 4 + XGI_BOX_EDGES + BOX_VERTICES + foci + problem->enrichment_count;
    xgi_catalogue *catalogue = XGI_NEW(arena, xgi_catalogue, 1);
    builder self = {arena, form, options, team, catalogue, XGI_NEW(arena, recipe, sources)};
    if (!catalogue)
        return NULL;
    *catalogue = (xgi_catalogue){.first_source = XGI_NEW(arena, size_t, foci + 1),
                                 .sources = XGI_NEW(arena, xgi_source, sources),
                                 .foci = XGI_NEW(arena, xgi_focus, foci),
                                 .focus_of_edge = XGI_NEW(arena, size_t, problem->domain->edge_count),
                                 .nearness = xgi_clamp(-0.2 * log10(options->tolerance) - 0.4, 0.75, 2),
                                 .reach = series_reach * xgi_typical_decay_length(form->system)};
    catalogue->jets = xgi_list_form_jets(arena, form, &catalogue->jet_count);
    return xgi_usable(problem) && list_sources(&self) &&
                   xgi_team_run(team, catalogue->source_count, derive_series, &self)
               ? catalogue
               : NULL;
}
