/* Each parameter's column has been given the functions that cancel most of it. What is left determines the parameters,
 * by a small dense problem. */
#include "solver/lsq/fit.h"
#include "solver/lsq/reflections.h"

/* Finds the multiples of the first columns that leave the least of the last, and returns the norm of that. A column
 * that the others match to its floor gets none. The matrix has one more column, for scratch, and is overwritten. */
static double cancel_last(const xgi_system_fit *fit, xgi_matrix matrix, const double *floors, double *multiples) {
    const size_t count = matrix.columns - 2;
    size_t *order = XGI_NEW(fit->arena, size_t, count);
    if (!order)
        return NAN;
    const size_t rank = XGI_PICK(fit->model->team->workers->set, xgi_triangularise)(
        xgi_columns_of(matrix, 0, count + 1), &(xgi_pivoting){count, 0, floors, order}, xgi_column(matrix, count + 1));
    double *last = xgi_column(matrix, count);
    if (rank > 0)
        cblas_dtrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (blasint)rank, matrix.data,
                    (blasint)matrix.stride, last, 1);
    memset(multiples, 0, count * sizeof *multiples);
    for (size_t k = 0; k < rank; k++)
        multiples[order[k]] = -last[k];
    return cblas_dnrm2((blasint)(matrix.rows - rank), last + rank, 1);
}

double xgi_cancel_by_parameters(const xgi_system_fit *fit, size_t column, double *multiples) {
    const size_t count = fit->model->form->problem->parameter_count;
    xgi_arena scratch = {.error = fit->arena->error};
    const xgi_matrix matrix = xgi_new_matrix(&scratch, fit->residuals.rows, count + 2);
    double norm = NAN;
    if (matrix.data) {
        xgi_copy_matrix(xgi_columns_of(fit->residuals, 0, count), xgi_columns_of(matrix, 0, count));
        xgi_copy_matrix(xgi_columns_of(fit->residuals, column, 1), xgi_columns_of(matrix, count, 1));
        if (column < count)
            memset(xgi_column(matrix, column), 0, matrix.rows * sizeof(double));
        norm = cancel_last(fit, matrix, fit->floors, multiples);
    }
    xgi_arena_clear(&scratch);
    return norm;
}

void xgi_combine_columns(xgi_matrix matrix, size_t column, double *multiples, double *sum) {
    const size_t count = matrix.columns - 1;
    memmove(sum, xgi_column(matrix, column), matrix.rows * sizeof *sum);
    xgi_multiply(CblasNoTrans, xgi_columns_of(matrix, 0, count), xgi_as_column(count, multiples), 1,
                 xgi_as_column(matrix.rows, sum));
}
