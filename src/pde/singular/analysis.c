/* The pencil of each corner, and the weights that it allows.
 *
 * With t the top order, the weight r^beta puts the solution in the space whose borderline degree is t - 1 - beta. The
 * problem is well posed while no exponent lies between that degree and the energy degree e. The exponents nearest to
 * e are lambda and 2e - lambda, which gives the window. The default puts the borderline halfway from e to lambda, so
 * that the norm bounds values at the corner too; where that needs no weight, there is none. */
#include "pde/singular/analysis.h"

#include "pde/singular/breaks.h"
#include "pde/singular/expand.h"

#include <math.h>

xgi_frame xgi_frame_at(const xgi_analysis *analysis, const double *origin) {
    const xg_problem *problem = analysis->system->problem;
    return (xgi_frame){.tape = problem->tape,
                       .x = xg_scale(1 / analysis->scale, xgi_relative(problem, 0, xg_const(origin[0]))),
                       .y = xg_scale(1 / analysis->scale, xgi_relative(problem, 1, xg_const(origin[1]))),
                       .along_x = problem->place.coordinates[0],
                       .scale = analysis->scale};
}

xgi_corner_frame xgi_frame_of_corner(const xgi_analysis *analysis, size_t vertex) {
    xg_problem *problem = analysis->system->problem;
    const double *at = problem->domain->vertices[vertex].at;
    const size_t hole = xgi_vertex_hole(problem->domain, vertex);
    xgi_corner_frame frame = {.frame = xgi_frame_at(analysis, at),
                              .angle = xgi_continued_angle(problem, vertex),
                              .on_hole = hole != SIZE_MAX};
    for (size_t axis = 0; frame.on_hole && axis < 2; axis++)
        frame.centre[axis] = (problem->domain->hole_centres[2 * hole + axis] - at[axis]) / analysis->scale;
    return frame;
}

void xgi_family_to_problem(const xgi_analysis *analysis, xgi_family *family) {
    for (size_t j = 0; family->count > 0 && j < analysis->system->problem->field_count; j++)
        family->fields[j] = xg_scale(analysis->units[j], family->fields[j]);
}

/* The least degree above the energy degree of the fields of the top order. */
static double leading_degree(const xgi_system *system, xgi_pencil *pencil, double energy) {
    enum { ENOUGH = 8 };
    const int shift = system->top_order - system->orders[0];
    double real[ENOUGH], imag[ENOUGH];
    for (size_t count = 1; count <= ENOUGH && xgi_pencil_exponents(pencil, count, real, imag); count++)
        if (real[count - 1] + shift > energy + 1e-6)
            return real[count - 1] + shift;
    return energy + 1;
}

static double halfway_beta(const xgi_system *system, double energy, double leading) {
    return fmax(0, system->top_order - 1 - (energy + leading) / 2);
}

static double source_beta(const xgi_system *system, const xgi_singular_source *source) {
    return halfway_beta(system, system->top_order / 2.0 - 1, source->degree);
}

static xg_expr weight_about(const xg_problem *problem, const double *at, double radius, double power) {
    if (power < 1e-6)
        return xg_const(1);
    const xg_expr x = xgi_relative(problem, 0, xg_const(at[0])), y = xgi_relative(problem, 1, xg_const(at[1]));
    const xg_expr square = xg_add(xg_mul(x, x), xg_mul(y, y));
    return xg_pow(xg_div(square, xg_add(square, xg_const(radius * radius))), xg_const(power / 2));
}

xg_expr xgi_default_weight(const xgi_analysis *analysis, double deficit) {
    const xgi_system *system = analysis->system;
    const xg_problem *problem = system->problem;
    xg_expr weight = xg_const(1);
    for (size_t k = 0; k < problem->domain->vertex_count; k++) {
        const xgi_vertex *vertex = &problem->domain->vertices[k];
        weight = xg_mul(weight, weight_about(problem, vertex->at, fmin(system->length, vertex->reach),
                                             analysis->corners[k].beta - deficit));
    }
    for (size_t k = 0; k < analysis->source_count; k++) {
        const xgi_singular_source *source = &analysis->sources[k];
        if (source->vertex == XGI_NO_CORNER)
            weight = xg_mul(weight,
                            weight_about(problem, source->at, system->length, source_beta(system, source) - deficit));
    }
    return weight;
}

static void analyse_corner(xgi_arena *arena, const xgi_analysis *analysis, xgi_expander *expander,
                           const xgi_vertex *vertex, bool jump, xgi_corner_analysis *corner) {
    const xgi_system *system = analysis->system;
    corner->data_jump = jump;
    corner->plain = vertex->smooth && !jump && xgi_same_equations(system, vertex->leaving, vertex->arriving);
    const size_t index = (size_t)(vertex - system->problem->domain->vertices);
    corner->pencil = xgi_expand_wedge(arena, expander, vertex, 0, jump, xgi_state_of(system->problem, index));
    const double unweighted = system->top_order - 1;
    corner->beta_low = -INFINITY;
    corner->beta_high = INFINITY;
    if (!corner->pencil) {
        corner->beta = !corner->plain && vertex->opening > M_PI ? fmax(unweighted, 0) * 0.75 : 0;
        return;
    }
    const double energy = xgi_pencil_energy_degree(corner->pencil) + system->top_order - system->orders[0];
    const double leading = corner->leading = leading_degree(system, corner->pencil, energy);
    if (corner->plain)
        return;
    corner->beta_low = unweighted - leading;
    corner->beta_high = unweighted - (2 * energy - leading);
    corner->beta = halfway_beta(system, energy, leading);
}

static bool analyse_breaks(xgi_arena *arena, xgi_analysis *analysis, xgi_expander *expander) {
    const xgi_domain *domain = analysis->system->problem->domain;
    xgi_break *found;
    if (!xgi_find_breaks(arena, analysis->system, &analysis->break_count, &found))
        return false;
    analysis->breaks = XGI_NEW(arena, xgi_break_analysis, analysis->break_count);
    for (size_t k = 0; analysis->breaks && k < analysis->break_count; k++) {
        xgi_break_analysis *point = &analysis->breaks[k];
        point->place = xgi_edge_place(domain, found[k].edge, found[k].fraction);
        double normal[2];
        xgi_outward_normal(&point->place, normal);
        const xgi_vertex straight = {
            .leaving = found[k].edge, .arriving = found[k].edge, .direction = {-normal[1], normal[0]}, .opening = M_PI};
        point->pencil = xgi_expand_wedge(arena, expander, &straight, found[k].fraction, found[k].jump, NULL);
    }
    return analysis->breaks != NULL;
}

static bool is_own_principal_part(const xgi_system *system) {
    for (size_t i = 0; i < system->equation_count; i++) {
        const xgi_equation *equation = &system->equations[i];
        if (!xgi_equation_on(system, equation, XGI_INSIDE))
            continue;
        for (size_t k = 0; k < equation->linearised.count; k++) {
            const xgi_entry *entry = &equation->linearised.entries[k];
            double value;
            if (entry->jet.field < system->problem->field_count &&
                !(xgi_entry_is_principal(system, equation, entry) && xgi_is_constant(entry->coefficient, &value)))
                return false;
        }
    }
    return true;
}

xgi_analysis xgi_analysis_units(const xgi_system *system) {
    xgi_analysis analysis = {.system = system, .scale = system->problem->domain->diameter};
    for (size_t j = 0; j < system->problem->field_count; j++)
        analysis.units[j] =
            system->units[j] * pow(analysis.scale / system->length, system->orders[j] - system->top_order);
    return analysis;
}

static bool analyse_plane(xgi_arena *arena, xgi_arena *scratch, xgi_analysis *analysis) {
    const xgi_system *system = analysis->system;
    const xg_problem *problem = system->problem;
    const xgi_domain *domain = problem->domain;
    xgi_corner_analysis *corners = analysis->corners;
    xgi_expander *expander = xgi_expander_new(scratch, analysis, XGI_TAYLOR_DEGREE);
    bool *jumps = XGI_NEW(scratch, bool, domain->vertex_count);
    if (!expander || !jumps || !xgi_find_jumps(system, jumps))
        return false;
    for (size_t k = 0; k < domain->vertex_count && xgi_usable(problem); k++)
        analyse_corner(arena, analysis, expander, &domain->vertices[k], jumps[k], &corners[k]);
    if (!xgi_usable(problem) || !xgi_find_singular_sources(arena, system, &analysis->source_count, &analysis->sources))
        return false;
    for (size_t k = 0; k < analysis->source_count; k++) {
        const xgi_singular_source *source = &analysis->sources[k];
        if (source->vertex == XGI_NO_CORNER)
            continue;
        xgi_corner_analysis *corner = &corners[source->vertex];
        corner->plain = false;
        corner->beta = fmax(corner->beta, source_beta(system, source));
        corner->beta_low = fmax(corner->beta_low, system->top_order - 1 - source->degree);
    }
    if (!analyse_breaks(arena, analysis, expander))
        return false;
    const xgi_place anywhere = xgi_edge_place(domain, 0, 0.5);
    xgi_symbol interior;
    bool finite = true;
    if (is_own_principal_part(system) &&
        xgi_expand_equations(scratch, expander, XGI_INSIDE, &anywhere, &interior, &finite) && finite)
        analysis->general = xgi_general_new(arena, &interior);
    return xgi_usable(problem);
}

const xgi_analysis *xgi_analyse(xgi_arena *arena, const xgi_system *system) {
    const xg_problem *problem = system->problem;
    xgi_analysis *analysis = XGI_NEW(arena, xgi_analysis, 1);
    xgi_corner_analysis *corners = XGI_NEW(arena, xgi_corner_analysis, problem->domain->vertex_count);
    if (!analysis || !corners)
        return NULL;
    *analysis = xgi_analysis_units(system);
    analysis->corners = corners;
    xgi_arena scratch = {.error = arena->error};
    const bool analysed = problem->dimension != 2 || analyse_plane(arena, &scratch, analysis);
    xgi_arena_clear(&scratch);
    return analysed ? analysis : NULL;
}

bool xgi_finite_energy_exponents(xgi_arena *arena, xgi_pencil *pencil, size_t count, double *real, double *imag,
                                 size_t *skipped) {
    enum { MOST_SKIPPED = 16, MOST_EXPONENTS = 1000 };
    if (count > MOST_EXPONENTS)
        return XGI_FAIL(arena->error, "%zu exponents asked for, but the limit is %d", count, MOST_EXPONENTS);
    double *all_real = XGI_NEW(arena, double, count + MOST_SKIPPED),
           *all_imag = XGI_NEW(arena, double, count + MOST_SKIPPED);
    for (*skipped = 0; all_real && all_imag && count > 0; ++*skipped) {
        if (!xgi_pencil_exponents(pencil, *skipped + count, all_real, all_imag))
            return false;
        if (*skipped == MOST_SKIPPED || all_real[*skipped] > xgi_pencil_energy_degree(pencil) + 1e-9)
            break;
    }
    for (size_t k = 0; all_real && all_imag && k < count; k++) {
        real[k] = all_real[*skipped + k];
        imag[k] = all_imag[*skipped + k];
    }
    return all_real && all_imag;
}
