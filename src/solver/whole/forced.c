/* Data that go as r^a times smooth functions force terms r^(d + j) F(theta) on the solution. Inside the domain F has
 * whole frequencies. At a vertex the edges add d + j and d + j - 2, those of the operator's own solutions. */
#include "solver/whole/growth.h"

#include <math.h>

enum { MULTIPLIED_MODES = 3, POWERS = 6, FREQUENCIES = 3, MAX_TERMS = POWERS * 2 * (FREQUENCIES + POWERS + 2) };

typedef struct {
    size_t count;
    double powers[MAX_TERMS], frequencies[MAX_TERMS], phases[MAX_TERMS];
} term_list;

static void add_terms(term_list *terms, double power, double frequency) {
    const bool polynomial = frequency <= power && fmod(power - frequency, 2) == 0 && frequency == round(frequency);
    for (int quarter = 0; !polynomial && quarter < (frequency == 0 ? 1 : 2); quarter++) {
        terms->powers[terms->count] = power;
        terms->frequencies[terms->count] = frequency;
        terms->phases[terms->count++] = quarter * M_PI / 2;
    }
}

static void list_forced(const xgi_singular_source *source, double degree, term_list *terms) {
    for (int j = 0; j < POWERS; j++) {
        for (int k = 0; k <= FREQUENCIES + j; k++)
            add_terms(terms, degree + j, k);
        for (int drop = 0; source->vertex != XGI_NO_CORNER && drop <= 2; drop += 2)
            add_terms(terms, degree + j, degree + j - drop);
    }
}

/* z^degree times the polynomials in x and y. */
static void list_multiples(const xgi_singular_source *source, double degree, term_list *terms) {
    (void)source;
    for (int j = 1; j < POWERS; j++)
        for (int drop = 0; drop <= 2 * j && drop <= 4; drop += 2)
            add_terms(terms, degree + j, degree + j - drop);
}

static xg_expr functions_about(const xgi_solver *solver, const xgi_singular_source *source, term_list *terms) {
    xg_problem *problem = solver->context.problem;
    const xgi_frame frame = xgi_frame_at(solver->context.form->analysis, source->at);
    const bool continued =
        source->vertex != XGI_NO_CORNER && xgi_vertex_hole(problem->domain, source->vertex) == SIZE_MAX;
    const xg_expr angle = continued ? xgi_continued_angle(problem, source->vertex) : xg_atan2(frame.y, frame.x);
    if (!continued && source->vertex != XGI_NO_CORNER)
        for (size_t k = 0; k < terms->count; k++)
            terms->frequencies[k] = round(terms->frequencies[k]);
    const xg_expr square = xg_max(xg_add(xg_mul(frame.x, frame.x), xg_mul(frame.y, frame.y)), xg_const(1e-200));
    const xg_expr phase = xg_add(xg_mul(xg_array(frame.tape, terms->count, 1, terms->frequencies), angle),
                                 xg_array(frame.tape, terms->count, 1, terms->phases));
    return xg_mul(xg_exp(xg_mul(xg_array(frame.tape, terms->count, 1, terms->powers), xg_scale(0.5, xg_log(square)))),
                  xg_cos(phase));
}

static bool add_powers(xgi_solver *solver, const xgi_singular_source *source,
                       void (*list)(const xgi_singular_source *source, double degree, term_list *terms)) {
    const xgi_context *context = &solver->context;
    const xgi_system *system = context->form->system;
    const size_t field_count = context->problem->field_count;
    xgi_family families[XGI_MAX_FIELDS];
    for (size_t j = 0; j < field_count; j++) {
        term_list terms = {0};
        list(source, source->degree + system->orders[j] - system->top_order, &terms);
        if (!xgi_family_new(context, terms.count, &families[j]))
            return false;
        families[j].fields[j] = functions_about(solver, source, &terms);
    }
    xgi_block *block = xgi_block_new(context, field_count, families, field_count, 0, NULL);
    return block && (xgi_approximation_columns(&solver->current) + block->columns > solver->options.max_columns ||
                     xgi_approximation_add(context, &solver->current, block, NULL));
}

bool xgi_add_forced_powers(xgi_solver *solver) {
    const xgi_analysis *analysis = solver->context.form->analysis;
    for (size_t k = 0; k < analysis->source_count; k++) {
        const xgi_singular_source *source = &analysis->sources[k];
        if ((source->vertex == XGI_NO_CORNER || xgi_corner_is_automatic(solver, source->vertex)) &&
            !add_powers(solver, source, list_forced))
            return false;
    }
    return true;
}

bool xgi_add_mode_multiples(xgi_solver *solver, size_t vertex) {
    const xgi_context *context = &solver->context;
    const xgi_corner_analysis *corner = &context->form->analysis->corners[vertex];
    const double *at = context->problem->domain->vertices[vertex].at;
    double real[MULTIPLIED_MODES], imag[MULTIPLIED_MODES];
    size_t skipped;
    if (!xgi_finite_energy_exponents(context->arena, corner->pencil, MULTIPLIED_MODES, real, imag, &skipped))
        return false;
    for (size_t k = 0; k < MULTIPLIED_MODES && real[k] < xgi_pencil_energy_degree(corner->pencil) + 2; k++)
        if (imag[k] == 0 && fabs(real[k] - round(real[k])) > 1e-6 && (k == 0 || real[k] > real[k - 1] + 1e-6) &&
            !add_powers(solver, &(xgi_singular_source){{at[0], at[1]}, vertex, real[k]}, list_multiples))
            return false;
    return true;
}
