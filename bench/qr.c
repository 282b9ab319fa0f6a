/* LAPACK's least time for the QR factorisation of a random matrix, with its workspace ready. */
#include <lapacke.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { REPEATS = 5, MOST_SECONDS = 1 };

/* NaN on failure. */
static double time_qr(lapack_int rows, lapack_int columns) {
    const size_t entries = (size_t)rows * (size_t)columns;
    double wanted, least = NAN, total = 0;
    if (LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, rows, columns, NULL, rows, NULL, &wanted, -1) != 0)
        return NAN;
    double *matrix = calloc(entries + (size_t)columns + (size_t)wanted, sizeof *matrix);
    unsigned short random[3] = {1, 2, 3};
    for (int run = 0; matrix && run < REPEATS && total < MOST_SECONDS; run++) {
        for (size_t k = 0; k < entries; k++)
            matrix[k] = erand48(random) - 0.5;
        const double start = omp_get_wtime();
        if (LAPACKE_dgeqrf_work(LAPACK_COL_MAJOR, rows, columns, matrix, rows, matrix + entries,
                                matrix + entries + columns, (lapack_int)wanted) != 0)
            break;
        const double seconds = omp_get_wtime() - start;
        least = fmin(least, seconds);
        total += seconds;
    }
    free(matrix);
    return least;
}

int main(int argc, char **argv) {
    const lapack_int rows = argc == 3 ? atoi(argv[1]) : 0, columns = argc == 3 ? atoi(argv[2]) : 0;
    if (rows <= 0 || columns <= 0) {
        fprintf(stderr, "usage: %s ROWS COLUMNS\n", argv[0]);
        return 2;
    }
    const double seconds = time_qr(rows, columns);
    if (isnan(seconds)) {
        fputs("dgeqrf failed, or memory ran out\n", stderr);
        return 1;
    }
    printf("{\"seconds\": %g}\n", seconds);
    return 0;
}
