/* The declared equations, scalar by scalar, with the orders and the units that they imply. */
#ifndef XGNN_PDE_SYSTEM_SYSTEM_H
#define XGNN_PDE_SYSTEM_SYSTEM_H

#include "pde/model/describe.h"
#include "pde/model/places.h"
#include "pde/system/linearise.h"

typedef struct {
    size_t term;
    xgi_linearised linearised;
    /* The derivatives that the fields have to spare: the least of t[j] - |alpha| over its entries. The entries that
     * attain it are its principal part. */
    int slack;
    double *sizes; /* the root mean square of each entry's coefficient, and then of the load */
    double size;   /* of the residual, for fields of unit size that vary over the system's length */
} xgi_equation;

/* Ascending places among a system's equations. */
typedef struct {
    size_t count;
    size_t *indices;
} xgi_equation_list;

typedef struct {
    xg_problem *problem;
    size_t equation_count;
    xgi_equation *equations;
    xgi_equation_list *lists;     /* by edge, and then for the inside */
    int orders[XGI_MAX_FIELDS];   /* t[j]: the Douglis-Nirenberg order of each field */
    int top_order;                /* the largest of them */
    double length;                /* the domain's measure over its boundary's */
    double units[XGI_MAX_FIELDS]; /* the size of each field, if those of the top order have size 1 */
    double data_size;             /* roughly, the largest of the data, in those units */
    bool linear;
} xgi_system;

/* Checks that the problem is whole. The system belongs to the arena; NULL on failure. */
const xgi_system *xgi_system_new(xgi_arena *arena, xg_problem *problem, const char *operation);

/* Whether the equation holds pointwise on the part: XGI_INSIDE, or an edge. */
bool xgi_equation_on(const xgi_system *system, const xgi_equation *equation, size_t part);

/* All that do. */
static inline xgi_equation_list xgi_equations_on(const xgi_system *system, size_t part) {
    return system->lists[part == XGI_INSIDE ? system->problem->domain->edge_count : part];
}

/* The edges on which the equation holds pointwise. */
xgi_edge_range xgi_equation_edges(const xgi_system *system, const xgi_equation *equation);

bool xgi_same_equations(const xgi_system *system, size_t edge, size_t other);

bool xgi_entry_is_principal(const xgi_system *system, const xgi_equation *equation, const xgi_entry *entry);

/* Whether a condition has so few derivatives that it constrains functions of finite energy. */
static inline bool xgi_is_essential(const xgi_system *system, const xgi_equation *equation) {
    return 2 * equation->slack > system->top_order;
}

/* The equation's data, relative to the size of all data. NULL if they are constant, or on failure. */
const xgi_evaluator *xgi_varying_load(xgi_arena *arena, const xgi_system *system, const xgi_equation *equation);

/* The largest wavenumber k at which, in some equation, a field's own term cancels its highest derivative along x, as in
 * u'' + k^2 u; 0 if there is none. An eigenfunction would oscillate about that fast. */
double xgi_wavenumber(const xgi_system *system);

/* Steps of xgi_system_new. */
bool xgi_find_orders(xgi_system *system);
bool xgi_find_units(xgi_arena *arena, xgi_system *system);
/* The part of that which takes the sizes of the coefficients as given. */
void xgi_balance_units(xgi_system *system);

#endif
