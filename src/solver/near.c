#include "solver/solution.h"

const xg_expr *xgi_solution_near_fields(const xg_solution *solution) {
    return solution->evaluation->has_near_fields ? solution->evaluation->near_fields : solution->fields;
}
