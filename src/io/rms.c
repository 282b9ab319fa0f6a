/* The size of an expression of a solution, by a Gauss rule that is graded towards the corners, or by one on
 * each of its patches. */
#include "io/support/call.h"
#include "pde/geometry/mesh.h"
#include "solver/solution/export.h"

#include <math.h>

enum { ORDER = 6, LAYERS = 3 };

static double measure(xgi_arena *arena, const xg_solution *solution, const xgi_domain *domain, xg_expr f) {
    if (xgi_solution_pieces(solution))
        return xgi_solution_patch_rms(solution, f, arena->error);
    static const double cells_across[] = {256, 6, 3};
    const double size = pow(domain->measure, 1 / (double)domain->dimension) / cells_across[domain->dimension - 1];
    unsigned *layers = XGI_NEW(arena, unsigned, domain->vertex_count);
    for (size_t k = 0; layers && k < domain->vertex_count; k++)
        layers[k] = LAYERS;
    xgi_mesh mesh;
    xgi_rule rule;
    if (!layers || !xgi_mesh_cover(arena, domain, XGI_INSIDE, size, layers, &mesh) ||
        !xgi_rule_new(arena, domain, &mesh, ORDER, 0, &rule))
        return NAN;
    const xgi_samples samples =
        xgi_solution_sample(arena, (xgi_quantity){solution, 1, &f, true}, rule.count, rule.places);
    double norm = samples.values ? 0 : NAN;
    for (size_t k = 0; samples.values && k < samples.entries * rule.count; k++)
        norm = hypot(norm, sqrt(rule.weights[k % rule.count] / domain->measure) * samples.values[k]);
    return norm;
}

double xg_solution_rms(const xg_solution *solution, xg_expr f, xg_message *error) {
    xgi_io_call call;
    const xg_problem *problem = xgi_io_begin(&call) ? xgi_solution_problem(solution, &call.error) : NULL;
    const double size = problem ? measure(&call.arena, solution, problem->domain, f) : NAN;
    if (!isfinite(size))
        xgi_error_set(&call.error, "the expression is not finite");
    return xgi_io_end(&call, __func__, error) ? size : NAN;
}
