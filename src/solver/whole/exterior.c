/* Solutions of the interior equations whose singularities lie outside the domain. They leave no residual inside, so
 * they cost rows on the boundary only. A boundary cell with a large residual is split, and each part gets poles at a
 * distance of about its own size: they cluster wherever the solution's continuation is singular. */
#include "solver/whole/growth.h"
#include "solver/whole/network.h"

#include <math.h>

/* Of polynomials and multipoles. Beyond that degree they only cancel one another. */
enum { SERIES_STEP = 12, MAX_SERIES_DEGREE = 24, DEEP_LAYERS = 3, MOST_FOCAL_POLES = 80 };

/* A boundary cell gets this many poles, at this many times its size from it. */
enum { POLES_PER_CELL = 2 };
static const double pole_distance = 1.5;

typedef struct {
    size_t count;
    double *x, *y; /* in the frame at the middle of the domain */
} pole_list;

static void place_poles(const xgi_solver *solver, const xgi_cell *cell, pole_list *poles) {
    const xgi_domain *domain = solver->context.problem->domain;
    const double size = xgi_cell_size(domain, cell), scale = solver->context.form->analysis->scale;
    double middle[XGI_MAX_DIMENSION], normal[2], step[2];
    xgi_domain_middle(domain, middle);
    for (size_t k = 0; k < POLES_PER_CELL; k++) {
        const xgi_place place = xgi_cell_place(domain, cell, (double[]){((double)k + 0.5) / POLES_PER_CELL, 0, 0});
        xgi_outward_normal(&place, normal);
        xgi_general_conormal(solver->context.form->analysis->general, normal, step);
        const double room = xgi_room_outside(domain, &place, step, size / 4, pole_distance * size);
        if (room == 0)
            continue;
        poles->x[poles->count] = (place.anchor[0] - middle[0] + place.offset[0] + room * step[0]) / scale;
        poles->y[poles->count++] = (place.anchor[1] - middle[1] + place.offset[1] + room * step[1]) / scale;
    }
}

/* The part of a cell that touches a vertex is the small one. Where a ladder has not done the job after the first
 * stages, poles close in on the vertex several layers at a time. */
static bool place_in_parts(xgi_solver *solver, const xgi_cell *cell, size_t layers, pole_list *poles) {
    const xgi_domain *domain = solver->context.problem->domain;
    xgi_cell parts[8];
    for (size_t k = xgi_cell_split(domain, cell, parts); k-- > 0;) {
        const double size = xgi_cell_size(domain, &parts[k]);
        if (layers == 1 || size > 0.4 * xgi_cell_size(domain, cell)) {
            place_poles(solver, &parts[k], poles);
            continue;
        }
        const xgi_centre centre = {xgi_cell_place(domain, &parts[k], (double[]){0.05, 0, 0}), size / 24};
        if (!xgi_add_centre(solver, &centre) || !place_in_parts(solver, &parts[k], layers - 1, poles))
            return false;
    }
    return true;
}

static bool add_poles(xgi_solver *solver, const xgi_frame *frame, size_t budget) {
    const xgi_context *context = &solver->context;
    const xgi_general *general = context->form->analysis->general;
    const size_t wanted = budget / (2 * xgi_general_branches(general)),
                 capacity = wanted + (size_t)8 * DEEP_LAYERS * POLES_PER_CELL;
    size_t site_count;
    const xgi_site *sites = xgi_worst_cells(solver, &site_count);
    pole_list poles = {.x = XGI_NEW(&solver->measurement, double, capacity),
                       .y = XGI_NEW(&solver->measurement, double, capacity)};
    if (!sites || !poles.x || !poles.y)
        return false;
    for (size_t s = 0; s < site_count && poles.count < wanted; s++) {
        const xgi_cell *cell = xgi_site_cell(solver, &sites[s]);
        if (cell->part == XGI_INSIDE)
            continue;
        solver->cells[sites[s].group].marks[sites[s].cell] = true;
        if (!place_in_parts(solver, cell, solver->run->solution->stage_count > 2 ? DEEP_LAYERS : 1, &poles))
            return false;
    }
    xgi_family family;
    return poles.count == 0 ||
           (xgi_general_poles(context->arena, general, frame, xg_array(frame->tape, poles.count, 1, poles.x),
                              xg_array(frame->tape, poles.count, 1, poles.y), &family) &&
            xgi_add_derived(solver, 1, &family, true));
}

static bool add_series(xgi_solver *solver, const xgi_frame *frame) {
    const xgi_context *context = &solver->context;
    const xgi_analysis *analysis = context->form->analysis;
    const xgi_domain *domain = context->problem->domain;
    const unsigned reached = solver->growth->degree;
    const unsigned degree =
        reached == 0 && solver->run->options.tolerance < 1e-5 ? MAX_SERIES_DEGREE : reached + SERIES_STEP;
    if (degree > MAX_SERIES_DEGREE)
        return true;
    xgi_family *families = XGI_NEW(context->arena, xgi_family, 1 + domain->hole_count);
    const unsigned lowest = reached > 0 ? reached + 1 : (unsigned)context->form->system->top_order + 1;
    if (!families || !xgi_general_polynomials(context->arena, analysis->general, frame, lowest, degree, families))
        return false;
    for (size_t k = 0; k < domain->hole_count; k++) {
        const xgi_frame hole = xgi_frame_at(analysis, domain->hole_centres + 2 * k);
        if (!xgi_general_multipoles(context->arena, analysis->general, &hole, reached > 0 ? reached + 1 : 0, degree,
                                    &families[k + 1]))
            return false;
    }
    solver->growth->degree = degree;
    return xgi_add_derived(solver, 1 + domain->hole_count, families, false);
}

/* To an anisotropic operator a round hole is an ellipse. Solutions continue into it as far as the segment between its
 * foci, which multipoles at the centre cannot imitate, and poles at that segment's Chebyshev points can. */
static bool add_focal_poles(xgi_solver *solver, size_t hole) {
    const xgi_analysis *analysis = solver->context.form->analysis;
    const xgi_domain *domain = solver->context.problem->domain;
    const double *centre = domain->hole_centres + 2 * hole, radius = xgi_domain_distance(domain, centre);
    const xgi_frame frame = xgi_frame_at(analysis, centre);
    for (size_t b = 0; b < xgi_general_branches(analysis->general); b++) {
        double focus[2], x[MOST_FOCAL_POLES], y[MOST_FOCAL_POLES];
        const double rate = xgi_general_focus(analysis->general, b, focus);
        if (rate < 0.3)
            continue;
        const size_t count = (size_t)fmax(4, fmin(MOST_FOCAL_POLES, log(solver->run->options.tolerance) / log(rate)));
        for (size_t k = 0; k < count; k++) {
            const double along = cos(M_PI * ((double)k + 0.5) / (double)count) * radius / analysis->scale;
            x[k] = along * focus[0];
            y[k] = along * focus[1];
        }
        for (size_t k = 0; k < 3 * count; k++) {
            const double step = 2 * M_PI / (3 * (double)count), angle = step * (double)k;
            const xgi_place place = {.anchor = {centre[0], centre[1]},
                                     .offset = {radius * cos(angle), radius * sin(angle)}};
            if (!xgi_add_centre(solver, &(xgi_centre){place, radius * step}))
                return false;
        }
        xgi_family family;
        if (!xgi_general_poles(solver->context.arena, analysis->general, &frame, xg_array(frame.tape, count, 1, x),
                               xg_array(frame.tape, count, 1, y), &family) ||
            !xgi_add_derived(solver, 1, &family, true))
            return false;
    }
    return true;
}

bool xgi_add_exterior(xgi_solver *solver, size_t budget) {
    double middle[XGI_MAX_DIMENSION];
    xgi_domain_middle(solver->context.problem->domain, middle);
    const xgi_frame frame = xgi_frame_at(solver->context.form->analysis, middle);
    for (size_t k = 0; !solver->cells && k < solver->context.problem->domain->hole_count; k++)
        if (!add_focal_poles(solver, k))
            return false;
    return add_series(solver, &frame) && (!solver->cells || add_poles(solver, &frame, budget));
}
