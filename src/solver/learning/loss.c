/* The least |A c| / |B c|, by the generalised singular value decomposition. With [A; B] = [Q_A; Q_B] R and v_k the
 * right singular vectors of Q_A, the Q_A v_k are orthogonal with lengths s_k, and so are the Q_B v_k, with lengths
 * sqrt(1 - s_k^2). A combination that vanishes is dropped with the rank, so it cannot pass for a mode.
 *
 * For the step, c follows the parameters: along the last v_k so as to keep the function's size, and along the others
 * so as to keep the residual least. The damping is twice the loss, which keeps a step below 1/4 and fades at a zero. */
#include "solver/learning/patch.h"
#include "solver/lsq/factor.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

static const double rank_tolerance = 1e-12;

typedef struct {
    const xgi_corner_patch *patch;
    lapack_int rows, upper, rank; /* of [A; B], of A, and of Q */
    lapack_int *pivots;
    double *scales, *r, *q, *sines, *vt;
    double *work, *spare; /* as long as a column, at least */
    double *lapack;       /* workspace: dgeqp3 needs 3n + 1, and dgesvd 3n + m or 5n */
    lapack_int lapack_size;
} decomposition;

static bool check(lapack_int status, xgi_error *error) {
    return status == 0 || XGI_FAIL(error, "learning an exponent: LAPACK failed with status %d", (int)status);
}

static bool orthogonalise(xgi_arena *arena, decomposition *self) {
    const size_t rows = self->patch->rows, columns = self->patch->columns;
    for (size_t c = 0; c < columns; c++) {
        const double norm = cblas_dnrm2(self->rows, self->r + c * rows, 1);
        self->scales[c] = norm > 1e-280 ? 1 / norm : 0;
        cblas_dscal(self->rows, self->scales[c], self->r + c * rows, 1);
    }
    if (!check(LAPACKE_dgeqp3_work(LAPACK_COL_MAJOR, self->rows, (lapack_int)columns, self->r, self->rows, self->pivots,
                                   self->work, self->lapack, self->lapack_size),
               arena->error))
        return false;
    while ((size_t)self->rank < columns && self->rank < self->upper &&
           fabs(self->r[(size_t)self->rank * (rows + 1)]) > rank_tolerance)
        self->rank++;
    self->q = xgi_duplicate(arena, self->r, rows * (size_t)self->rank, sizeof(double));
    return self->q && check(LAPACKE_dorgqr_work(LAPACK_COL_MAJOR, self->rows, self->rank, self->rank, self->q,
                                                self->rows, self->work, self->lapack, self->lapack_size),
                            arena->error);
}

static bool decompose(xgi_arena *arena, const xgi_corner_patch *patch, decomposition *self) {
    const size_t rows = patch->rows, columns = patch->columns;
    *self = (decomposition){.patch = patch,
                            .rows = (lapack_int)rows,
                            .upper = (lapack_int)patch->residual_rows,
                            .pivots = XGI_NEW(arena, lapack_int, columns),
                            .scales = XGI_NEW(arena, double, columns),
                            .r = xgi_duplicate(arena, patch->matrices, rows * columns, sizeof(double)),
                            .sines = XGI_NEW(arena, double, columns),
                            .vt = XGI_NEW(arena, double, columns *columns),
                            .work = XGI_NEW(arena, double, rows + columns),
                            .spare = XGI_NEW(arena, double, rows + columns),
                            .lapack = XGI_NEW(arena, double, rows + 64 * columns + 1),
                            .lapack_size = (lapack_int)(rows + 64 * columns + 1)};
    if (arena->error->failed || !orthogonalise(arena, self))
        return false;
    double *copy = xgi_duplicate(arena, self->q, rows * (size_t)self->rank, sizeof(double));
    return copy && (self->rank == 0 || check(LAPACKE_dgesvd_work(LAPACK_COL_MAJOR, 'N', 'S', self->upper, self->rank,
                                                                 copy, self->rows, self->sines, NULL, 1, self->vt,
                                                                 self->rank, self->lapack, self->lapack_size),
                                             arena->error));
}

/* The coefficients of the function that belongs to the last singular vector. */
static void find_coefficients(const decomposition *self, double *coefficients) {
    cblas_dcopy(self->rank, self->vt + self->rank - 1, self->rank, self->work, 1);
    cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, self->rank, self->r, self->rows, self->work, 1);
    for (lapack_int k = 0; k < self->rank; k++)
        coefficients[self->pivots[k] - 1] = self->work[k] * self->scales[self->pivots[k] - 1];
}

/* Turns [A'; B'] c into the derivative of the residual, in its upper rows. */
static void let_coefficients_follow(const decomposition *self, double *change) {
    const lapack_int rank = self->rank, lower = self->rows - self->upper;
    double *from_a = self->work, *from_b = self->spare;
    cblas_dgemv(CblasColMajor, CblasTrans, self->upper, rank, 1, self->q, self->rows, change, 1, 0, from_a, 1);
    cblas_dgemv(CblasColMajor, CblasTrans, lower, rank, 1, self->q + self->upper, self->rows, change + self->upper, 1,
                0, from_b, 1);
    double *move = change + self->rows;
    memset(move, 0, (size_t)rank * sizeof(double));
    for (lapack_int k = 0; k < rank; k++) {
        const double s = self->sines[k];
        const bool last = k == rank - 1;
        const double length =
            cblas_ddot(rank, self->vt + k, rank, last ? from_b : from_a, 1) / (last ? 1 - s * s : s * s + 1e-28);
        cblas_daxpy(rank, length, self->vt + k, rank, move, 1);
    }
    cblas_dgemv(CblasColMajor, CblasNoTrans, self->upper, rank, -1, self->q, self->rows, move, 1, 1, change, 1);
}

static bool find_step(xgi_arena *arena, const decomposition *self, double *step, double *slopes) {
    const xgi_corner_patch *patch = self->patch;
    const size_t count = patch->parameter_count, stride = patch->rows + patch->columns;
    double *coefficients = XGI_NEW(arena, double, patch->columns),
           *model = XGI_NEW(arena, double, (count + 1) * stride);
    xgi_factor factor, spare;
    if (!coefficients || !model || !xgi_factor_new(arena, count + 1, &factor) ||
        !xgi_factor_new(arena, count + 1, &spare))
        return false;
    find_coefficients(self, coefficients);
    for (size_t k = 0; k < count; k++) {
        cblas_dgemv(CblasColMajor, CblasNoTrans, self->rows, (blasint)patch->columns, 1,
                    patch->matrices + (k + 1) * patch->rows * patch->columns, self->rows, coefficients, 1, 0,
                    model + k * stride, 1);
        let_coefficients_follow(self, model + k * stride);
        slopes[k] = cblas_dnrm2(self->upper, model + k * stride, 1);
        step[k] = 2 * self->sines[self->rank - 1] + 1e-10;
    }
    cblas_dgemv(CblasColMajor, CblasNoTrans, self->upper, self->rank, -1, self->q, self->rows,
                self->vt + self->rank - 1, self->rank, 0, model + count * stride, 1);
    xgi_factor_add_rows(&factor, patch->residual_rows, model, stride);
    xgi_factor_add_diagonal(&factor, count, step, &spare);
    for (size_t k = 0; k < count; k++)
        slopes[count + k] = xgi_factor_independent_norm(&factor, count, k);
    xgi_factor_solve(&factor, count, step);
    return xgi_factor_check(&factor, arena->error);
}

bool xgi_patch_loss(const xgi_corner_patch *patch, xgi_error *error, double *loss, double *step, double *slopes) {
    xgi_arena scratch = {.error = error};
    decomposition self;
    bool done = decompose(&scratch, patch, &self);
    const double sine = done && self.rank > 0 ? self.sines[self.rank - 1] : 1;
    *loss = sine < 1 - 1e-12 ? sine / sqrt(1 - sine * sine) : INFINITY;
    if (step && isfinite(*loss))
        done = find_step(&scratch, &self, step, slopes);
    xgi_arena_clear(&scratch);
    return done;
}
