/* A start is degenerate if an equation is not finite there or loses its principal part, as div(u grad u) does at zero,
 * or if a field loses all its terms without derivatives, as under a condition on u^4. Newton's step is then undefined,
 * and near such a start it overshoots.
 *
 * To it is added a constant, or failing that a polynomial of degree 1 or 2, whose amplitudes make the first step
 * short. That step is about the sum of the residuals, each over the size of its linearised operator, divided by the
 * share of that size with which the equations hold a constant. So the amplitudes are those at which the nonlinear terms
 * balance the data, in any units. */
#include "solver/adapt/lift.h"

#include <string.h>

/* Amplitudes are 0, or +-2^k for |k| up to OCTAVES. Sizes need only a few points of each equation's region. */
enum { SHAPES = 3, OCTAVES = 60, SWEEPS = 2, GLANCES = 16, MOST_POINTS = 48 };

/* Steps within this factor of the shortest are as good. */
static const double as_good = 1.25;

/* A start is all but degenerate if its step is this many times another start and the step from that. */
static const double overshoot = 100;

/* The linear shape rises along no axis or diagonal, across which data often do not vary. */
static const double slope[XGI_MAX_DIMENSION] = {0.8, 0.5, 0.3};

/* An equation's coefficients, and then its residual, as functions of the amplitudes. */
typedef struct {
    size_t count; /* of points */
    const double *leaves[XGI_MAX_PLACE_LEAVES];
    double **outputs;
    xgi_workspace *workspace;
} probe;

/* Amplitude k is that of parameter k, and after those come the fields', shape by shape. */
typedef struct {
    xgi_system system; /* a copy, with the sizes at the amplitudes last tried */
    probe *probes;
    size_t count;
    bool *is_free;
    double *amplitudes;
    const double **bound; /* points to each of those */
    xg_expr *leaves;
} search;

static size_t amplitude_index(const xg_problem *problem, size_t shape, size_t field) {
    return problem->parameter_count + shape * problem->field_count + field;
}

/* The sum of the shapes times their amplitudes. Each shape is at most about 1 on the domain. */
static xg_expr polynomial(const xg_problem *problem, const xg_expr *amplitudes, size_t field) {
    const xgi_domain *domain = problem->domain;
    xg_expr shapes[SHAPES] = {xg_const(1), xg_const(0), xg_const(0)}, sum = xg_const(0);
    for (size_t axis = 0; axis < problem->dimension && axis < XGI_MAX_DIMENSION; axis++) {
        const xg_expr middle = xg_const((domain->low[axis] + domain->high[axis]) / 2);
        const xg_expr x = xg_scale(2 / domain->diameter, xgi_relative(problem, axis, middle));
        shapes[1] = xg_add(shapes[1], xg_scale(slope[(axis + field) % XGI_MAX_DIMENSION], x));
        shapes[2] = xg_add(shapes[2], xg_mul(x, x));
    }
    for (size_t shape = 0; shape < SHAPES; shape++)
        sum = xg_add(sum, xg_mul(amplitudes[amplitude_index(problem, shape, field)], shapes[shape]));
    return sum;
}

static bool place_points(xgi_arena *arena, const xg_problem *problem, xg_region region, probe *self) {
    xgi_rule rule;
    if (!xgi_region_rule(arena, problem, region, &rule))
        return false;
    self->count = rule.count < MOST_POINTS ? rule.count : MOST_POINTS;
    double *table = XGI_NEW(arena, double, XGI_MAX_PLACE_LEAVES * self->count);
    if (!table)
        return false;
    for (size_t p = 0; p < self->count; p++)
        rule.places[p] = rule.places[p * rule.count / self->count];
    xgi_tabulate_places(problem->dimension, self->count, rule.places, table, self->count);
    for (size_t k = 0; k < XGI_MAX_PLACE_LEAVES; k++)
        self->leaves[k] = table + k * self->count;
    return true;
}

static bool make_probe(xgi_arena *arena, const search *self, const xg_expr *fields, size_t index) {
    const xg_problem *problem = self->system.problem;
    xgi_equation *equation = &self->system.equations[index];
    const xgi_linearised *parts = &equation->linearised;
    probe *own = &self->probes[index];
    xg_expr *outputs = XGI_NEW(arena, xg_expr, parts->count + 1), places[XGI_MAX_PLACE_LEAVES];
    equation->sizes = XGI_NEW(arena, double, parts->count + 1);
    own->outputs = XGI_NEW(arena, double *, parts->count + 1);
    if (!outputs || !own->outputs || !place_points(arena, problem, problem->terms[equation->term].region, own))
        return false;
    for (size_t k = 0; k <= parts->count; k++) {
        outputs[k] =
            xgi_insert_functions(problem, k < parts->count ? parts->entries[k].coefficient : parts->residual, fields);
        own->outputs[k] = XGI_NEW(arena, double, own->count);
    }
    const xgi_signature signature = {.varying_count = xgi_list_place_leaves(problem, places),
                                     .uniform_count = self->count,
                                     .output_count = parts->count + 1,
                                     .varying = places,
                                     .uniform = self->leaves,
                                     .outputs = outputs};
    const xgi_program *program = xgi_usable(problem) ? xgi_compile(arena, problem->tape, &signature) : NULL;
    own->workspace = program ? xgi_workspace_new(arena, program) : NULL;
    return own->workspace != NULL;
}

static bool prepare(xgi_arena *arena, const xgi_system *system, search *self) {
    const xg_problem *problem = system->problem;
    const size_t count = amplitude_index(problem, SHAPES, 0);
    *self = (search){*system,
                     XGI_NEW(arena, probe, system->equation_count),
                     count,
                     XGI_NEW(arena, bool, count),
                     XGI_NEW(arena, double, count),
                     XGI_NEW(arena, const double *, count),
                     XGI_NEW(arena, xg_expr, count)};
    self->system.equations = xgi_duplicate(arena, system->equations, system->equation_count, sizeof(xgi_equation));
    if (arena->error->failed)
        return false;
    for (size_t k = 0; k < count; k++) {
        self->leaves[k] = k < problem->parameter_count ? problem->parameters[k].leaf : xg_input(problem->tape);
        self->bound[k] = &self->amplitudes[k];
    }
    xg_expr fields[XGI_MAX_FIELDS];
    xgi_guessed_fields(problem, fields);
    for (size_t j = 0; j < problem->field_count; j++)
        fields[j] = xg_add(fields[j], polynomial(problem, self->leaves, j));
    for (size_t i = 0; i < system->equation_count; i++)
        if (!make_probe(arena, self, fields, i))
            return false;
    return true;
}

/* Sets the sizes of an equation's coefficients and of its residual, and returns whether all are finite. */
static bool run_probe(const search *self, size_t index) {
    const probe *own = &self->probes[index];
    const xgi_equation *equation = &self->system.equations[index];
    bool finite = true;
    xgi_bind(own->workspace, self->bound);
    xgi_run(own->workspace, own->count, own->leaves, own->count, own->outputs, own->count);
    for (size_t k = 0; k <= equation->linearised.count; k++) {
        double square = 0;
        for (size_t p = 0; p < own->count; p++)
            square += own->outputs[k][p] * own->outputs[k][p];
        equation->sizes[k] = sqrt(square / (double)own->count);
        finite &= isfinite(square);
    }
    return finite;
}

/* Inside, an equation needs a principal entry; a condition needs any entry of a field. */
static bool has_lost_rank(const xgi_system *system, const xgi_equation *equation) {
    const bool inside = xgi_equation_on(system, equation, XGI_INSIDE);
    bool needed = false, present = false;
    for (size_t k = 0; k < equation->linearised.count; k++) {
        const xgi_entry *entry = &equation->linearised.entries[k];
        const bool counts =
            inside ? xgi_entry_is_principal(system, equation, entry) : entry->jet.field < system->problem->field_count;
        needed |= counts;
        present |= counts && equation->sizes[k] > 0;
    }
    return needed && !present;
}

/* The largest share of any equation's size that a constant in this field has; 1 if it enters only by derivatives. */
static double hold_on_constant(const xgi_system *system, size_t field) {
    double largest = -1;
    for (const xgi_equation *one = system->equations; one < system->equations + system->equation_count; one++)
        for (size_t k = 0; k < one->linearised.count; k++)
            if (xgi_same_jet(&one->linearised.entries[k].jet, &(xgi_jet){.field = field}))
                largest = fmax(largest, one->sizes[k] * system->units[field] / one->size);
    return largest < 0 ? 1 : largest;
}

/* The size of Newton's step at the amplitudes; infinite if they are degenerate. */
static double first_step(search *self) {
    xgi_system *system = &self->system;
    for (size_t i = 0; i < system->equation_count; i++)
        if (!run_probe(self, i) || has_lost_rank(system, &system->equations[i]))
            return INFINITY;
    xgi_balance_units(system);
    double sum = 0, hold = 1;
    for (const xgi_equation *one = system->equations; one < system->equations + system->equation_count; one++)
        sum += one->sizes[one->linearised.count] / one->size;
    for (size_t j = 0; j < system->problem->field_count; j++)
        hold = fmin(hold, hold_on_constant(system, j));
    return hold > 0 && isfinite(sum) ? sum / hold : INFINITY;
}

/* In the order of preference: 0, and then positive before negative. A field prefers to be large, away from the
 * degeneracy, and a parameter to be small, since a large one would hide the data. */
static double candidate(size_t rank, bool of_parameter) {
    const int octave = (int)((rank - 1) % (2 * OCTAVES + 1)) - OCTAVES;
    return rank == 0 ? 0 : ldexp(rank > 2 * OCTAVES + 1 ? -1 : 1, of_parameter ? octave : -octave);
}

/* Gives a value to the free amplitudes from `first` to before `end`, and returns the step. */
static double try_value(search *self, size_t first, size_t end, double value) {
    const xg_problem *problem = self->system.problem;
    for (size_t k = first; k < end; k++)
        if (self->is_free[k])
            self->amplitudes[k] = k < problem->parameter_count
                                      ? fmin(fmax(value, problem->parameters[k].low), problem->parameters[k].high)
                                      : value;
    return first_step(self);
}

/* Gives them the best common value. */
static double scan(search *self, size_t first, size_t end) {
    enum { CANDIDATES = 4 * OCTAVES + 3 };
    const bool of_parameter = end <= self->system.problem->parameter_count;
    double steps[CANDIDATES], least = INFINITY;
    for (size_t rank = 0; rank < CANDIDATES; rank++)
        least = fmin(least, steps[rank] = try_value(self, first, end, candidate(rank, of_parameter)));
    size_t chosen = 0;
    while (chosen + 1 < CANDIDATES && steps[chosen] > as_good * least)
        chosen++;
    return try_value(self, first, end, candidate(chosen, of_parameter));
}

static void free_parameters(search *self) {
    const xg_problem *problem = self->system.problem;
    for (const xgi_equation *one = self->system.equations; one < self->system.equations + self->system.equation_count;
         one++)
        for (const xgi_entry *entry = one->linearised.entries; entry < one->linearised.entries + one->linearised.count;
             entry++)
            if (entry->jet.field >= problem->field_count) {
                const size_t k = entry->jet.field - problem->field_count;
                self->is_free[k] = problem->parameters[k].start == 0;
            }
}

static double largest_field_amplitude(const search *self) {
    double largest = 0;
    for (size_t k = self->system.problem->parameter_count; k < self->count; k++)
        largest = fmax(largest, fabs(self->amplitudes[k]));
    return largest;
}

static void free_shape(search *self, size_t shape, bool with_guesses) {
    const xg_problem *problem = self->system.problem;
    for (const xgi_unknown *one = problem->unknowns; one < problem->unknowns + problem->unknown_count; one++)
        for (size_t j = one->first_field; j < one->first_field + one->field_count; j++)
            self->is_free[amplitude_index(problem, shape, j)] = with_guesses || !one->has_guess;
}

/* A glance at a few amplitudes below the bound, which spares most problems the scans. */
static bool may_overshoot(search *self, double bound) {
    bool found = false;
    for (size_t shape = 0; shape < SHAPES; shape++)
        free_shape(self, shape, false);
    for (int k = 0; !found && k < GLANCES; k++)
        found = try_value(self, 0, self->count, ldexp(k % 2 ? -bound : bound, -4 * (k / 2))) < 4 * bound;
    try_value(self, 0, self->count, 0);
    memset(self->is_free, 0, self->count * sizeof *self->is_free);
    return found;
}

/* Admits one shape after another, until a common amplitude and its step are below the bound; then scans each alone.
 * Parameters move only if the start is degenerate, and guesses only if nothing else mends that. */
static bool find_amplitudes(search *self) {
    const double bound = first_step(self) / overshoot;
    if (isfinite(bound) && !may_overshoot(self, bound))
        return false;
    if (!isfinite(bound))
        free_parameters(self);
    bool found = false;
    for (size_t turn = 0; turn < (size_t)SHAPES * (isfinite(bound) ? 1 : 2) && !found; turn++) {
        free_shape(self, turn % SHAPES, turn >= SHAPES);
        const double step = scan(self, 0, self->count);
        found = step + largest_field_amplitude(self) < bound;
    }
    for (size_t turn = 0; found && turn < SWEEPS * self->count; turn++)
        if (self->is_free[turn % self->count])
            scan(self, turn % self->count, turn % self->count + 1);
    return found;
}

static void adopt(const search *self) {
    xg_problem *problem = self->system.problem;
    for (size_t k = 0; k < self->count; k++)
        self->leaves[k] = xg_const(self->amplitudes[k]);
    for (size_t k = 0; k < problem->parameter_count; k++)
        problem->parameters[k].start += self->amplitudes[k];
    xg_expr fields[XGI_MAX_FIELDS];
    xgi_guessed_fields(problem, fields);
    for (size_t j = 0; j < problem->field_count; j++)
        fields[j] = xg_add(fields[j], polynomial(problem, self->leaves, j));
    for (xgi_unknown *one = problem->unknowns; one < problem->unknowns + problem->unknown_count; one++) {
        one->guess = xg_vector(one->field_count, fields + one->first_field);
        one->has_guess = true;
    }
}

/* Such a start needs no step, however degenerate it is. */
static bool is_solution(const search *self) {
    for (size_t i = 0; i < self->system.equation_count; i++) {
        const xgi_equation *equation = &self->system.equations[i];
        if (!run_probe(self, i) || equation->sizes[equation->linearised.count] != 0)
            return false;
    }
    return true;
}

const xgi_system *xgi_lift_start(xgi_arena *arena, const xgi_system *system) {
    if (system->linear)
        return system;
    xgi_arena scratch = {.error = arena->error};
    search self;
    const bool lifted = prepare(&scratch, system, &self) && !is_solution(&self) && find_amplitudes(&self);
    if (lifted)
        adopt(&self);
    xgi_arena_clear(&scratch);
    return !xgi_usable(system->problem) ? NULL : lifted ? xgi_system_new(arena, system->problem, "xg_solve") : system;
}
