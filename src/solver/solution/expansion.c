/* The coefficients of a solve are no intensity factors, as its columns are nearly dependent. The solution is projected
 * on the corner's own modes instead, by least squares on a ring about the corner. Where the data do not vanish there,
 * polynomials and logarithmic terms join the modes; the equations, with a large weight, then keep those from
 * imitating a mode. The ring shrinks until the expansion fits. */
#include "solver/solution/expansion.h"

#include "ad/support/threads.h"
#include "solver/lsq/dense.h"
#include "solver/lsq/factor.h"
#include "solver/solution/sector.h"

#include <math.h>

enum { SHRINKINGS = 6 };

static bool add_rows(const xgi_sector *self, int part, double radius, xgi_factor *factor) {
    const size_t used = self->worker->used;
    const xgi_matrix rows = xgi_sample_sector(self, part, radius, NULL);
    if (rows.data)
        xgi_factor_add_rows(factor, rows.rows, rows.data, rows.stride);
    self->worker->used = used;
    return rows.data != NULL;
}

/* Returns the misfit. A stronger ridge on all but the modes leaves to a polynomial mode what it can represent. Terms
 * that are lost in the noise are dropped, so that they cannot outlast the true ones toward the corner. */
static double project(const xgi_sector *self, double radius, double noise, double *coefficients) {
    xgi_arena scratch = {.error = self->arena->error};
    const size_t count = self->source.columns;
    double *sizes = XGI_NEW(&scratch, double, 2 * count), misfit = INFINITY;
    xgi_factor factor, spare;
    bool ready = sizes && xgi_factor_new(&scratch, count + 1, &factor) && xgi_factor_new(&scratch, count + 1, &spare) &&
                 add_rows(self, XGI_SECTOR_VALUES, radius, &factor);
    for (size_t k = 0; ready && k < count; k++) {
        sizes[k] = xgi_factor_column_norm(&factor, k);
        sizes[count + k] = sizes[k] > 1e-280 ? (k < self->terms.mode_count ? 1e-14 : 1e-12) * sizes[k] : 1;
    }
    for (int part = XGI_SECTOR_INSIDE; ready && part < self->part_count; part++)
        ready = add_rows(self, part, radius, &factor);
    if (ready) {
        xgi_factor_add_diagonal(&factor, count, sizes + count, &spare);
        misfit = xgi_factor_solve(&factor, count, coefficients);
        xgi_factor_check(&factor, scratch.error);
    }
    for (size_t k = self->terms.mode_count; ready && k < count; k++)
        coefficients[k] = fabs(coefficients[k]) * sizes[k] < fmax(noise, misfit) ? 0 : coefficients[k];
    xgi_arena_clear(&scratch);
    return isnan(misfit) ? INFINITY : misfit;
}

/* A field that is mere rounding beside the others of its function is left out. A constant pressure, say, has no
 * velocity, and the rounding would outlast every true mode toward the corner. */
static bool weigh_fields(const xgi_sector *self, xgi_expansion *expansion) {
    const size_t count = self->source.columns, fields = self->solution->problem->field_count;
    const xgi_matrix values = xgi_sample_sector(self, XGI_SECTOR_VALUES, self->corner->reach / 2, NULL);
    const size_t points = values.rows / fields;
    if (!values.data || !(expansion->weights = XGI_NEW(self->arena, double, fields *count)))
        return false;
    for (size_t k = 0; k < count; k++) {
        double sizes[XGI_MAX_FIELDS], largest = 0;
        for (size_t j = 0; j < fields; j++) {
            sizes[j] = cblas_dasum((blasint)points, xgi_column(values, k) + j * points, 1);
            largest = fmax(largest, sizes[j]);
        }
        for (size_t j = 0; j < fields; j++)
            expansion->weights[j * count + k] = sizes[j] < 1e-12 * largest ? 0 : expansion->coefficients[k];
    }
    return true;
}

/* The error of truncation falls steeply as the ring shrinks. Once the misfit does not, it is the solution's own error
 * or rounding, unless it is far larger: then the data are singular. */
static bool find_best_fit(const xgi_sector *self, double radius, double noise, xgi_expansion *expansion) {
    const size_t count = self->source.columns;
    const double allowed = fmax(10 * noise, 1e-7 * self->analysis->system->data_size);
    double *trial = XGI_NEW(self->arena, double, count);
    expansion->coefficients = XGI_NEW(self->arena, double, count);
    expansion->misfit = INFINITY;
    if (!trial || !expansion->coefficients)
        return false;
    for (int k = 0; k < SHRINKINGS && !(expansion->misfit <= 2 * noise); k++) {
        const double misfit = project(self, ldexp(radius, -k), noise, trial);
        if (expansion->fits && misfit > expansion->misfit / 8)
            break;
        if (misfit < expansion->misfit) {
            expansion->misfit = misfit;
            expansion->radius = ldexp(radius, -k);
            expansion->fits = misfit <= allowed;
            memcpy(expansion->coefficients, trial, count * sizeof(double));
        }
    }
    return weigh_fields(self, expansion);
}

bool xgi_expand_solution(xgi_arena *arena, const xg_solution *solution, const xgi_analysis *analysis, size_t vertex,
                         double degree, xgi_expansion *expansion) {
    xgi_sector sector;
    if (!xgi_sector_new(arena, solution, analysis, vertex, degree, false, &sector))
        return false;
    *expansion = (xgi_expansion){.terms = sector.terms};
    xgi_serial_blas_begin();
    const bool found = find_best_fit(&sector, sector.radius, sector.noise, expansion);
    xgi_serial_blas_end();
    return xgi_sector_is_sound(&sector) && found;
}
