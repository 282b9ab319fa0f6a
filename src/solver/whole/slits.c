#include "solver/whole/slits.h"

#include "pde/geometry/plane.h"
#include "pde/singular/opened.h"
#include "solver/whole/growth.h"

#include <complex.h>

static bool is_tip(const xgi_domain *domain, size_t vertex, double opening) {
    return domain->vertices[vertex].opening >= opening && xgi_vertex_hole(domain, vertex) == SIZE_MAX;
}

size_t *xgi_find_tips(xgi_solver *solver, double opening, size_t *count) {
    const xgi_domain *domain = solver->context.problem->domain;
    size_t *tips = XGI_NEW(solver->context.arena, size_t, domain->vertex_count);
    *count = 0;
    for (size_t k = 0; tips && k < domain->vertex_count; k++)
        if (is_tip(domain, k, opening) && xgi_corner_is_automatic(solver, k))
            tips[(*count)++] = k;
    return tips;
}

xg_expr xgi_tip_angle(xg_problem *problem, size_t vertex) {
    const double *direction = problem->domain->vertices[vertex].direction;
    return xg_add(xgi_continued_angle(problem, vertex), xg_const(atan2(direction[1], direction[0])));
}

static size_t find_twin(const xgi_domain *domain, size_t vertex) {
    const xgi_vertex *own = &domain->vertices[vertex];
    for (size_t k = 0; k < domain->vertex_count; k++)
        if (k != vertex &&
            hypot(domain->vertices[k].at[0] - own->at[0], domain->vertices[k].at[1] - own->at[1]) < 0.05 * own->reach)
            return k;
    return XGI_NO_CORNER;
}

/* s = Re sqrt((z - tip) / (corner - tip)) is 1 at the corner and -1 at its twin, and the factor is the polynomial of
 * degree 7 in s that is flat at both. */
xg_expr xgi_face_selector(xg_problem *problem, size_t vertex) {
    const xgi_domain *domain = problem->domain;
    const size_t twin = find_twin(domain, vertex);
    for (size_t tip = 0; twin != XGI_NO_CORNER && tip < domain->vertex_count; tip++) {
        if (!is_tip(domain, tip, XGI_SLIT_OPENING))
            continue;
        const xgi_place places[] = {xgi_edge_place(domain, domain->vertices[vertex].leaving, 0),
                                    xgi_edge_place(domain, domain->vertices[twin].leaving, 0)};
        const xg_expr polar[] = {xg_radius((xg_corner){problem, tip}), xgi_continued_angle(problem, tip)};
        double values[4];
        if (!xgi_evaluate_once(problem, 2, polar, 2, places, values) || !(cos((values[2] - values[3]) / 2) < 0))
            continue;
        const xg_expr s = xg_mul(xg_sqrt(xg_scale(1 / values[0], polar[0])),
                                 xg_cos(xg_scale(0.5, xg_sub(polar[1], xg_const(values[2])))));
        const double odd_terms[] = {-5, 21, -35, 35};
        xg_expr sum = xg_const(0);
        for (size_t j = 0; j < 4; j++)
            sum = xg_add(xg_mul(sum, xg_mul(s, s)), xg_const(odd_terms[j] / 32));
        return xg_add(xg_const(0.5), xg_mul(s, sum));
    }
    return xg_const(1);
}

/* The boundary in the plane of sqrt(z) about a tip, and the poles found there. */
typedef struct {
    const xgi_vertex *tip;
    const xgi_evaluator *angle;
    size_t outline_count, count;
    double complex *outline;
    double *radii, *angles;
} sheet;

static double complex position(const sheet *self, const xgi_place *place) {
    return xgi_xy(place->anchor[0] - self->tip->at[0] + place->offset[0],
                  place->anchor[1] - self->tip->at[1] + place->offset[1]);
}

static bool trace_outline(xgi_solver *solver, xgi_arena *arena, sheet *self) {
    const xgi_form *form = solver->context.form;
    size_t total = 0;
    for (size_t g = 1; g < form->group_count; g++)
        total += solver->checking.samples[g].rule.count;
    self->outline = XGI_NEW(arena, double complex, total);
    double *angles = XGI_NEW(arena, double, total);
    for (size_t g = 1; self->outline && angles && g < form->group_count; g++) {
        const xgi_rule *rule = &solver->checking.samples[g].rule;
        xgi_evaluator_run(self->angle, rule->count, rule->places, angles);
        for (size_t p = 0; p < rule->count; p++)
            self->outline[self->outline_count++] =
                sqrt(cabs(position(self, &rule->places[p]))) * cexp(I * angles[p] / 2);
    }
    return self->outline && angles;
}

/* Whether a pole at `distance` outside the place is, on its own sheet, outside the domain and clear of its boundary. */
static bool try_pole(const xgi_domain *domain, sheet *self, const xgi_place *place, double distance) {
    double angle;
    xgi_evaluator_run(self->angle, 1, place, &angle);
    double normal[2];
    xgi_outward_normal(place, normal);
    const double complex foot = position(self, place), pole = foot + distance * xgi_xy(normal[0], normal[1]);
    angle += carg(pole / foot);
    const double complex root = sqrt(cabs(pole)) * cexp(I * angle / 2);
    for (size_t p = 0; p < self->outline_count; p++) {
        const double complex apart = self->outline[p] - root;
        if (4 * cabs(pole) * creal(apart * conj(apart)) < 0.3 * distance * distance)
            return false;
    }
    xgi_place under;
    double own = angle + 2 * M_PI;
    if (xgi_domain_locate(domain, (double[]){self->tip->at[0] + creal(pole), self->tip->at[1] + cimag(pole)}, &under))
        xgi_evaluator_run(self->angle, 1, &under, &own);
    if (cos((own - angle) / 2) > 0)
        return false;
    self->radii[self->count] = cabs(pole);
    self->angles[self->count++] = angle;
    return true;
}

/* Places the poles of the cells that this tip can serve, and flags those cells. */
static bool serve_from_tip(xgi_solver *solver, size_t vertex, size_t count, const xgi_cell *cells, bool *served) {
    const xgi_context *context = &solver->context;
    const xgi_analysis *analysis = context->form->analysis;
    const xgi_domain *domain = context->problem->domain;
    xgi_arena *arena = &solver->measurement;
    const xg_expr angle = xgi_tip_angle(context->problem, vertex);
    sheet self = {.tip = &domain->vertices[vertex],
                  .angle = xgi_evaluator_new(arena, context->problem, 1, &angle, 1),
                  .radii = XGI_NEW(arena, double, XGI_POLES_PER_CELL *count),
                  .angles = XGI_NEW(arena, double, XGI_POLES_PER_CELL *count)};
    if (!self.angle || !self.radii || !self.angles || !trace_outline(solver, arena, &self))
        return false;
    for (size_t c = 0; c < count; c++) {
        const size_t before = self.count;
        for (size_t k = 0; !served[c] && k < XGI_POLES_PER_CELL; k++) {
            const xgi_place place = xgi_pole_foot(domain, &cells[c], k);
            try_pole(domain, &self, &place, XGI_POLE_DISTANCE * xgi_cell_size(domain, &cells[c]));
        }
        served[c] |= self.count > before;
    }
    for (size_t k = 0; k < self.count; k++)
        self.radii[k] /= analysis->scale;
    const xgi_frame frame = xgi_frame_at(analysis, self.tip->at);
    xgi_family family;
    return self.count == 0 || (xgi_general_opened_poles(context->arena, analysis->general, &frame, angle, self.count,
                                                        self.radii, self.angles, &family) &&
                               xgi_add_derived(solver, 1, &family, true));
}

/* The sharpest tips go first: the square root suits them best. */
bool xgi_add_opened_poles(xgi_solver *solver, size_t count, const xgi_cell *cells) {
    size_t tip_count;
    size_t *tips = xgi_find_tips(solver, 1.25 * M_PI, &tip_count);
    bool *served = XGI_NEW(&solver->measurement, bool, count);
    if (!tips || !served)
        return false;
    const xgi_vertex *vertices = solver->context.problem->domain->vertices;
    for (size_t left = count; left > 0 && tip_count > 0;) {
        size_t sharpest = 0;
        for (size_t k = 1; k < tip_count; k++)
            sharpest = vertices[tips[k]].opening > vertices[tips[sharpest]].opening ? k : sharpest;
        if (!serve_from_tip(solver, tips[sharpest], count, cells, served))
            return false;
        tips[sharpest] = tips[--tip_count];
        left = 0;
        for (size_t c = 0; c < count; c++)
            left += !served[c];
    }
    return true;
}
