/* With A(a, b, l) = z^a conj(z)^b log^l z / l!,
 *
 *   dA/dz = a A(a - 1, b, l) + A(a - 1, b, l - 1),   dA/dconj(z) = b A(a, b - 1, l). */
#include "ad/closed/series.h"

#include <math.h>
#include <string.h>

/* Exponents that differ from a whole number by less have one stem. */
static const double same_stem = 1e-13;

enum { BY_POWER, BY_LOG, BY_CONJUGATE, SLOPE_COUNT };

/* A stem times z^power conj(z)^conjugate_power log^log z / log!. Indices count from 1, so that 0 is none. */
typedef struct {
    size_t stem, log;
    int power, conjugate_power;
    size_t slopes[SLOPE_COUNT], next_in_stem, planned, place_in_sum;
} atom;

typedef struct {
    size_t atom;
    double complex coefficient;
} term;

typedef struct {
    size_t count;
    term *terms;
} sum;

enum { CHAINS = 64 };

typedef struct {
    xgi_arena *arena, scratch;
    xgi_series_plan *plan;
    size_t atom_count, room, *of_monomial, (*chains)[CHAINS];
    atom *atoms;
    sum sums[2];
} planner;

bool xgi_series_add(xgi_arena *arena, xgi_series *series, xgi_monomial monomial) {
    xgi_monomial *longer = xgi_extend(arena, series->monomials, series->monomial_count, sizeof monomial);
    if (!longer)
        return false;
    series->monomials = longer;
    longer[series->monomial_count++] = monomial;
    return true;
}

/* A sum has each atom once at most, so the sums grow with the list. */
static bool make_room(planner *self) {
    if (self->atom_count + 1 < self->room)
        return true;
    const size_t room = 2 * self->room + 256;
    atom *atoms = XGI_NEW(&self->scratch, atom, room);
    term *terms = XGI_NEW(&self->scratch, term, 2 * room);
    if (!atoms || !terms)
        return false;
    for (size_t k = 0; k < 2; k++) {
        if (self->room > 0)
            memcpy(terms + k * room, self->sums[k].terms, self->sums[k].count * sizeof *terms);
        self->sums[k].terms = terms + k * room;
    }
    self->atoms = self->room > 0 ? memcpy(atoms, self->atoms, self->room * sizeof *atoms) : atoms;
    self->room = room;
    return true;
}

/* 0 on failure. */
static size_t find_atom(planner *self, size_t stem, int power, int conjugate_power, size_t log) {
    size_t *chain = &self->chains[stem][(unsigned)(power + 8 * conjugate_power) % CHAINS];
    for (size_t k = *chain; k > 0; k = self->atoms[k].next_in_stem)
        if (self->atoms[k].power == power && self->atoms[k].conjugate_power == conjugate_power &&
            self->atoms[k].log == log)
            return k;
    if (!make_room(self))
        return 0;
    self->atoms[++self->atom_count] = (atom){stem, log, power, conjugate_power, .next_in_stem = *chain};
    return *chain = self->atom_count;
}

static size_t atom_of(planner *self, const xgi_monomial *monomial) {
    xgi_series_plan *plan = self->plan;
    for (size_t k = plan->stem_count; k-- > 0;) {
        const double complex gap = monomial->exponent - plan->stems[k].exponent;
        const double conjugate_gap = monomial->conjugate_exponent - plan->stems[k].conjugate_exponent;
        if (plan->stems[k].branch != monomial->branch || fabs(cimag(gap)) > same_stem)
            continue;
        const long power = lrint(creal(gap)), conjugate_power = lrint(conjugate_gap);
        if (fabs(creal(gap) - (double)power) + fabs(conjugate_gap - (double)conjugate_power) <= same_stem)
            return find_atom(self, k, (int)power, (int)conjugate_power, monomial->log);
    }
    plan->stems = xgi_extend(self->arena, plan->stems, plan->stem_count, sizeof *plan->stems);
    self->chains = xgi_extend(&self->scratch, self->chains, plan->stem_count, sizeof *self->chains);
    if (!plan->stems || !self->chains)
        return 0;
    const double power = floor(creal(monomial->exponent)), conjugate_power = floor(monomial->conjugate_exponent);
    plan->stems[plan->stem_count] =
        (struct xgi_stem){.branch = monomial->branch,
                          .exponent = monomial->exponent - power,
                          .conjugate_exponent = monomial->conjugate_exponent - conjugate_power};
    return find_atom(self, plan->stem_count++, (int)power, (int)conjugate_power, monomial->log);
}

static void add_to_sum(planner *self, sum *total, size_t index, double complex coefficient) {
    size_t *place = &self->atoms[index].place_in_sum;
    if (*place >= total->count || total->terms[*place].atom != index)
        total->terms[ *place = total->count++] = (term){index, 0};
    total->terms[*place].coefficient += coefficient;
}

static bool add_slope(planner *self, size_t index, int which, double complex coefficient, sum *total) {
    if (coefficient == 0)
        return true;
    if (self->atoms[index].slopes[which] == 0) {
        const atom from = self->atoms[index];
        const size_t found = find_atom(self, from.stem, from.power - (which != BY_CONJUGATE),
                                       from.conjugate_power - (which == BY_CONJUGATE), from.log - (which == BY_LOG));
        if (found == 0)
            return false;
        self->atoms[index].slopes[which] = found;
    }
    add_to_sum(self, total, self->atoms[index].slopes[which], coefficient);
    return true;
}

static bool differentiate(planner *self, size_t axis, const sum *from, sum *to) {
    to->count = 0;
    for (size_t k = 0; k < from->count; k++) {
        const term one = from->terms[k];
        const atom own = self->atoms[one.atom];
        const struct xgi_stem *stem = &self->plan->stems[own.stem];
        const double complex slope = self->plan->series->gradients[stem->branch][axis];
        const double complex scaled = one.coefficient * slope;
        if (!add_slope(self, one.atom, BY_POWER, scaled * (stem->exponent + own.power), to) ||
            !add_slope(self, one.atom, BY_LOG, own.log > 0 ? scaled : 0, to) ||
            !add_slope(self, one.atom, BY_CONJUGATE,
                       one.coefficient * conj(slope) * (stem->conjugate_exponent + own.conjugate_power), to))
            return false;
    }
    return true;
}

static bool plan_jet(planner *self, struct xgi_jet_table *table) {
    xgi_series_plan *plan = self->plan;
    const xgi_series *series = plan->series;
    struct xgi_series_term *terms = NULL;
    size_t count = 0;
    if (!(table->first_term = XGI_NEW(self->arena, size_t, series->column_count + 1)))
        return false;
    for (size_t column = 0, m = 0; column < series->column_count; table->first_term[++column] = count) {
        size_t now = self->sums[0].count = 0;
        for (; m < series->monomial_count && series->monomials[m].column == column; m++)
            if (series->monomials[m].field == table->jet.field)
                add_to_sum(self, &self->sums[0], self->of_monomial[m], series->monomials[m].coefficient);
        for (unsigned k = 0; k < xgi_jet_order(&table->jet); k++, now = 1 - now)
            if (!differentiate(self, k >= table->jet.orders[0], &self->sums[now], &self->sums[1 - now]))
                return false;
        for (size_t k = 0; k < self->sums[now].count; k++) {
            const term one = self->sums[now].terms[k];
            size_t *planned = &self->atoms[one.atom].planned;
            *planned = *planned > 0 ? *planned : ++plan->atom_count;
            if (!(terms = xgi_extend(&self->scratch, terms, count, sizeof *terms)))
                return false;
            terms[count++] = (struct xgi_series_term){*planned - 1, creal(one.coefficient), cimag(one.coefficient)};
        }
    }
    table->atoms_needed = plan->atom_count;
    return (table->terms = xgi_duplicate(self->arena, terms, count, sizeof *terms));
}

static bool write_recipes(planner *self) {
    xgi_series_plan *plan = self->plan;
    for (size_t k = 1; k <= self->atom_count; k++) {
        const atom *own = &self->atoms[k];
        size_t *logs = &plan->stems[own->stem].logs;
        *logs = own->log >= *logs ? own->log + 1 : *logs;
        plan->lowest = (int)fmin(plan->lowest, fmin(own->power, own->conjugate_power));
        plan->highest = (int)fmax(plan->highest, fmax(own->power, own->conjugate_power));
    }
    for (size_t k = 0; k < plan->stem_count; plan->slot_count += plan->stems[k++].logs)
        plan->stems[k].first_slot = plan->slot_count;
    plan->atoms = XGI_NEW(self->arena, struct xgi_atom_recipe, plan->atom_count);
    for (size_t k = 1; plan->atoms && k <= self->atom_count; k++) {
        const atom *own = &self->atoms[k];
        const struct xgi_stem *stem = &plan->stems[own->stem];
        const int zero = (int)stem->branch * (plan->highest - plan->lowest + 1) - plan->lowest;
        if (own->planned > 0)
            plan->atoms[own->planned - 1] =
                (struct xgi_atom_recipe){(uint32_t)(stem->first_slot + own->log), (uint32_t)(zero + own->power),
                                         (uint32_t)(zero + own->conjugate_power)};
    }
    return plan->atoms != NULL;
}

static bool is_planned(const xgi_series_plan *plan, const xgi_jet *jet) {
    for (size_t k = 0; k < plan->jet_count; k++)
        if (xgi_same_jet(&plan->jets[k].jet, jet))
            return true;
    return false;
}

/* The jets go by their order, so that the lower ones need only the first atoms. */
static bool make_plan(planner *self, size_t count, const xgi_jet *jets) {
    xgi_series_plan *plan = self->plan;
    self->of_monomial = XGI_NEW(&self->scratch, size_t, plan->series->monomial_count);
    plan->jets = XGI_NEW(self->arena, struct xgi_jet_table, count);
    if (!self->of_monomial || !plan->jets)
        return false;
    for (size_t m = 0; m < plan->series->monomial_count; m++)
        if (!(self->of_monomial[m] = atom_of(self, &plan->series->monomials[m])))
            return false;
    for (size_t order = 0, seen = 0; seen < count; order++)
        for (const xgi_jet *jet = jets; jet < jets + count; jet++) {
            seen += xgi_jet_order(jet) == order;
            if (xgi_jet_order(jet) != order || is_planned(plan, jet))
                continue;
            plan->jets[plan->jet_count].jet = *jet;
            if (!plan_jet(self, &plan->jets[plan->jet_count++]))
                return false;
        }
    return write_recipes(self);
}

const xgi_series_plan *xgi_plan_series(xgi_arena *arena, const xgi_series *series, size_t count, const xgi_jet *jets) {
    planner self = {.arena = arena, .scratch.error = arena->error, .plan = XGI_NEW(arena, xgi_series_plan, 1)};
    if (!self.plan)
        return NULL;
    self.plan->series = series;
    const bool done = make_plan(&self, count, jets);
    xgi_arena_clear(&self.scratch);
    return done ? self.plan : NULL;
}

size_t xgi_series_scratch(const xgi_series_plan *plan) {
    const size_t powers = plan->series->branch_count * (size_t)(plan->highest - plan->lowest + 1);
    return XGI_LANES * (2 * (powers + plan->slot_count + plan->atom_count) + plan->series->column_count + 1) +
           plan->jet_count * (3 * plan->atom_count + 5);
}
