#include "solver/solution/states.h"

#include "solver/solution/sampling.h"

#include <complex.h>

enum { JETS = 3 };

/* Above this first exponent the gradient has a limit at the vertex, which an approximation comes close to. */
static const double bounded_gradient = 1.2;

/* A smaller gradient, in sizes of the field per diameter, counts as zero: its direction is that of the error. */
static const double least_gradient = 1e-3;

/* NaN if there is none. */
static double complex first_exponent(xg_problem *problem, size_t vertex, const xgi_corner_state *state) {
    double real, imag;
    return xgi_corner_exponents(problem, vertex, state, 1, &real, &imag) ? real + I * imag : NAN;
}

static double shift_between(double complex from, double complex to) {
    return isnan(creal(to)) ? 0 : isnan(creal(from)) ? 1 : cabs(to - from);
}

double xgi_exponent_shift(xg_problem *problem, const xgi_corner_state *earlier) {
    double shift = 0;
    for (size_t k = 0; problem->corner_states && k < problem->domain->vertex_count; k++)
        if (problem->corner_states[k].is_set)
            shift = fmax(shift, shift_between(first_exponent(problem, k, earlier ? &earlier[k] : NULL),
                                              first_exponent(problem, k, &problem->corner_states[k])));
    return shift;
}

/* The value and gradient of each field, and then of its guess, at the vertices and then at some points inside. */
static double *sample_jets(xgi_arena *arena, const xg_solution *solution, size_t *count) {
    xg_problem *problem = solution->problem;
    const xgi_domain *domain = problem->domain;
    xg_expr guesses[XGI_MAX_FIELDS], jets[2 * JETS * XGI_MAX_FIELDS];
    xgi_guessed_fields(problem, guesses);
    const size_t width = problem->field_count * 2 * JETS;
    for (size_t k = 0; k < width; k++)
        jets[k] = xgi_spatial_derivative(problem, (k / JETS % 2 ? guesses : problem->fields)[k / JETS / 2],
                                         (unsigned[XGI_MAX_DIMENSION]){k % JETS == 1, k % JETS == 2});
    const xgi_evaluator *evaluator = xgi_compile_quantity(arena, solution, width, jets, false, "a corner");
    xgi_rule inside;
    if (!evaluator || !xgi_region_rule(arena, problem, (xg_region){problem, XGI_REGION_INSIDE, 0, 0}, &inside))
        return NULL;
    *count = domain->vertex_count + inside.count;
    xgi_place *places = XGI_NEW(arena, xgi_place, *count);
    size_t *indices = XGI_NEW(arena, size_t, *count);
    double *values = xgi_allocate(arena, *count, width * sizeof *values);
    if (!places || !indices || !values)
        return NULL;
    for (size_t p = 0; p < *count; p++) {
        indices[p] = p;
        places[p] = p < domain->vertex_count ? xgi_edge_place(domain, domain->vertices[p].leaving, 1e-30)
                                             : inside.places[p - domain->vertex_count];
    }
    const bool done = xgi_sample_places(solution, evaluator, &(xgi_selection){*count, places, indices, NULL},
                                        (xgi_value_table){values, width, 1});
    return done ? values : NULL;
}

/* The state stays unset unless it has other exponents than the guess. */
static void find_state(xg_problem *problem, size_t vertex, const double *jets, const double *sizes,
                       xgi_corner_state *state) {
    state->is_set = true;
    for (size_t j = 0; j < problem->field_count; j++)
        state->jets[j][0] = jets[j * 2 * JETS] - jets[j * 2 * JETS + JETS];
    double complex exponent = first_exponent(problem, vertex, state);
    if (creal(exponent) > bounded_gradient) {
        for (size_t j = 0; j < problem->field_count; j++) {
            const double *own = jets + j * 2 * JETS, *guess = own + JETS;
            const bool counts = hypot(own[1], own[2]) * problem->domain->diameter > least_gradient * sizes[j];
            for (size_t k = 1; k < JETS; k++)
                state->jets[j][k] = (counts ? own[k] : 0) - guess[k];
        }
        exponent = first_exponent(problem, vertex, state);
    }
    state->is_set = shift_between(first_exponent(problem, vertex, NULL), exponent) > 1e-13;
}

bool xgi_follow_corners(const xg_solution *solution) {
    xg_problem *problem = solution->problem;
    if (solution->evaluation->has_states || problem->dimension != 2 || !xgi_exponents_may_move(problem))
        return xgi_usable(problem);
    xgi_arena scratch = {.error = problem->error};
    const size_t vertices = problem->domain->vertex_count, width = problem->field_count * 2 * JETS;
    size_t count = 0;
    const double *jets = sample_jets(&scratch, solution, &count);
    xgi_corner_state *states = XGI_NEW(&problem->arena, xgi_corner_state, vertices);
    double *changes = XGI_NEW(&problem->arena, double, problem->parameter_count), sizes[XGI_MAX_FIELDS] = {0};
    if (jets && states && changes) {
        for (size_t k = 0; k < problem->parameter_count; k++)
            changes[k] = solution->parameters[k] - problem->parameters[k].start;
        for (size_t p = 0; p < count; p++)
            for (size_t j = 0; j < problem->field_count; j++)
                sizes[j] = fmax(sizes[j], fabs(jets[p * width + j * 2 * JETS]));
        for (size_t k = 0; k < vertices; k++) {
            states[k].changes = changes;
            find_state(problem, k, jets + k * width, sizes, &states[k]);
        }
        problem->corner_states = states;
        solution->evaluation->has_states = true;
    }
    xgi_arena_clear(&scratch);
    return xgi_usable(problem);
}

bool xgi_solution_exponents(const xg_solution *solution, size_t vertex, size_t count, double *real, double *imag) {
    return xgi_follow_corners(solution) &&
           xgi_corner_exponents(solution->problem, vertex, xgi_state_of(solution->problem, vertex), count, real, imag);
}
