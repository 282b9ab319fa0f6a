/* The least-squares step for the epoch that is kept, and the Galerkin step. With the rows' factor A = Q R, the load is
 * F = A^T b + l, where l comes from xg_form_load alone. So the coefficients solve R c = y, with y = Q^T b + R^-T l, and
 * the energy is |y|. */
#include "solver/published/published.h"
#include "solver/whole/assemble.h"
#include "solver/whole/kernel.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { BATCH = 256 };

/* R^-T l squares the condition number, so it needs the square root of the usual ridge. */
static const double load_ridge = 1e-8;

static bool add_member_load(xgi_arena *arena, const xgi_context *context, const xgi_member *member,
                            const xgi_sample *sample, double *load) {
    const size_t columns = member->block->columns;
    const xgi_kernel *kernel = xgi_member_kernel(context, member, XGI_COLUMNS, sample->group);
    double *rows = XGI_NEW(arena, double, BATCH *columns);
    for (size_t first = 0; kernel && rows && first < sample->rule.count; first += BATCH) {
        const size_t count = sample->rule.count - first < BATCH ? sample->rule.count - first : BATCH;
        xgi_kernel_run(kernel, 0, sample, first, count, rows, BATCH);
        for (size_t c = 0; c < columns; c++)
            for (size_t p = 0; p < count; p++)
                load[c] += rows[c * BATCH + p];
    }
    return kernel && rows;
}

static bool add_loads(xgi_arena *arena, const xgi_published *self, const xgi_approximation *approximation,
                      xgi_assembly *assembly) {
    xgi_factor *factor = &assembly->factor, spare;
    const blasint columns = (blasint)assembly->columns;
    double *load = XGI_NEW(arena, double, assembly->columns);
    if (!load || !xgi_factor_new(arena, factor->size, &spare))
        return false;
    for (size_t g = self->solver->context.form->group_count; g < self->form.group_count; g++)
        for (size_t m = 0; m < approximation->count; m++)
            if (!add_member_load(arena, &self->with_loads, &approximation->members[m],
                                 &self->solver->training.samples[g], load + assembly->first_column[m]))
                return false;
    cblas_dscal(columns, load_ridge, assembly->norms, 1);
    xgi_factor_add_diagonal(factor, assembly->columns, assembly->norms, &spare);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasTrans, CblasNonUnit, columns, factor->r, (blasint)factor->size, load,
                1);
    cblas_daxpy(columns, 1, load, 1, factor->r + (factor->size - 1) * factor->size, 1);
    return true;
}

bool xgi_project(const xgi_published *self, xgi_approximation *approximation, double *energy) {
    const xgi_context *context = &self->solver->context;
    xgi_arena scratch = {.error = context->problem->error};
    xgi_assembly assembly;
    bool done = xgi_assemble(&scratch, context, approximation, NULL, &self->solver->training, &assembly) &&
                (context->form->load_count == 0 || add_loads(&scratch, self, approximation, &assembly));
    if (done) {
        const xgi_factor *factor = &assembly.factor;
        *energy = cblas_dnrm2((blasint)assembly.columns, factor->r + (factor->size - 1) * factor->size, 1);
        if (!isfinite(xgi_assembly_solve(&assembly, approximation)))
            *energy = NAN;
        done = xgi_factor_check(factor, scratch.error);
    }
    xgi_arena_clear(&scratch);
    return done;
}
