/* The dense and the sparse least-squares kernels, against LAPACK on seeded random matrices. */
#include "ad/support/random.h"
#include "solver/lsq/dense.h"
#include "solver/lsq/reflections.h"
#include "solver/lsq/sparse.h"
#include "support/check.h"
#include "support/instruction_sets.h"

#include <lapacke.h>

typedef struct {
    xgi_error error;
    xgi_arena arena;
    xgi_random random;
    xgi_factor_room room;
} fixture;

static int set_up(void **state) {
    static fixture self;
    self = (fixture){.arena.error = &self.error, .random = {1}, .room.arena.error = &self.error};
    *state = &self;
    return 0;
}

static int tear_down(void **state) {
    fixture *self = *state;
    xgi_arena_clear(&self->arena);
    xgi_arena_clear(&self->room.arena);
    return self->error.failed;
}

static xgi_matrix zeros(fixture *self, size_t rows, size_t columns) {
    const xgi_matrix matrix = {rows, columns, xgi_padded(rows),
                               XGI_NEW(&self->arena, double, xgi_padded(rows) * columns)};
    assert_non_null(matrix.data);
    return matrix;
}

static xgi_matrix noise(fixture *self, size_t rows, size_t columns) {
    const xgi_matrix matrix = zeros(self, rows, columns);
    for (size_t c = 0; c < columns; c++)
        for (size_t r = 0; r < rows; r++)
            xgi_column(matrix, c)[r] = xgi_random_normal(&self->random);
    return matrix;
}

static xgi_matrix copy_of(fixture *self, xgi_matrix matrix) {
    const xgi_matrix copy = zeros(self, matrix.rows, matrix.columns);
    xgi_copy_matrix(matrix, copy);
    return copy;
}

static void assert_same(xgi_matrix found, xgi_matrix expected, double tolerance) {
    for (size_t c = 0; c < expected.columns; c++)
        for (size_t r = 0; r < expected.rows; r++)
            assert_near(xgi_column(found, c)[r], xgi_column(expected, c)[r], tolerance);
}

static xgi_matrix product_of(fixture *self, CBLAS_TRANSPOSE transpose, xgi_matrix a, xgi_matrix b) {
    const xgi_matrix product = zeros(self, transpose == CblasTrans ? a.columns : a.rows, b.columns);
    xgi_multiply(transpose, a, b, 0, product);
    return product;
}

static xgi_matrix transpose_of(fixture *self, xgi_matrix matrix) {
    const xgi_matrix transpose = zeros(self, matrix.columns, matrix.rows);
    for (size_t c = 0; c < matrix.columns; c++)
        for (size_t r = 0; r < matrix.rows; r++)
            xgi_column(transpose, r)[c] = xgi_column(matrix, c)[r];
    return transpose;
}

/* The target lies in the corner of a larger matrix, whose other entries must stay. */
static void check_product(fixture *self, xgi_instruction_set set, size_t rows, size_t depth, size_t columns) {
    const xgi_matrix a = noise(self, rows, depth), b = noise(self, depth, columns);
    const xgi_matrix found = noise(self, rows + 9, columns + 6), expected = copy_of(self, found);
    const xgi_matrix target = xgi_rows_of(xgi_columns_of(found, 0, columns), 0, rows);
    const xgi_matrix by_blas = xgi_rows_of(xgi_columns_of(expected, 0, columns), 0, rows);
    xgi_form_product(set, &(xgi_product){a, b, .factor = 1}, target);
    xgi_multiply(CblasNoTrans, a, b, 0, by_blas);
    assert_same(found, expected, 1e-12);
    const xgi_matrix turned = zeros(self, columns, depth);
    XGI_PICK(set, xgi_transpose)(b, turned);
    assert_same(turned, transpose_of(self, b), 0);
    xgi_form_product(set, &(xgi_product){a, turned, 2, .transposed = true, .adds = true}, target);
    xgi_multiply(CblasNoTrans, a, b, 2, by_blas);
    assert_same(found, expected, 1e-12);
}

static void products_are_blas_s(void **state) {
    for (xgi_instruction_set set = XGI_PORTABLE_SET; set <= widest_set(); set++) {
        for (size_t rows = 1; rows < 60; rows++)
            check_product(*state, set, rows, 1 + rows % 11, 1 + rows % 13);
        check_product(*state, set, 170, 165, 161);
    }
}

static void division_by_a_triangle_undoes_its_product(void **state) {
    for (xgi_instruction_set set = XGI_PORTABLE_SET; set <= widest_set(); set++)
        for (size_t size = 1; size < 40; size += 3) {
            const xgi_matrix x = noise(*state, 21, size), triangle = noise(*state, size, size);
            for (size_t c = 0; c < size; c++)
                for (size_t r = c; r < size; r++)
                    xgi_column(triangle, c)[r] = r == c ? 5 + (double)c : 0;
            const xgi_matrix found = product_of(*state, CblasNoTrans, x, triangle);
            xgi_divide_by_triangle(set, found, triangle);
            assert_same(found, x, 1e-13);
        }
}

/* Column 3 is zero and column 9 a sum of earlier ones. The last rows are no candidates. */
static void reduced_columns_give_the_other_rows_from_the_pivots(void **state) {
    enum { ROWS = 45, CANDIDATES = 38, COLUMNS = 27, RANK = COLUMNS - 2 };
    const xgi_matrix matrix = noise(*state, ROWS, COLUMNS), sorted = copy_of(*state, matrix);
    for (size_t r = 0; r < ROWS; r++) {
        xgi_column(matrix, 3)[r] = 0;
        xgi_column(matrix, 9)[r] = xgi_column(matrix, 0)[r] - 2 * xgi_column(matrix, 7)[r];
    }
    for (xgi_instruction_set set = XGI_PORTABLE_SET; set <= widest_set(); set++) {
        size_t order[CANDIDATES];
        const xgi_matrix reduced = copy_of(*state, matrix);
        assert_int_equal(xgi_reduce_columns(set, reduced, &(xgi_row_pivoting){CANDIDATES, 1e-9, order}), RANK);
        for (size_t r = 0; r < ROWS; r++)
            xgi_copy_matrix(xgi_rows_of(matrix, r < CANDIDATES ? order[r] : r, 1), xgi_rows_of(sorted, r, 1));
        const xgi_matrix factors = xgi_below(xgi_columns_of(reduced, 0, RANK), RANK);
        assert_same(product_of(*state, CblasNoTrans, factors, xgi_rows_of(sorted, 0, RANK)), xgi_below(sorted, RANK),
                    1e-11);
    }
}

enum { MOST_COLUMNS = 48 };

typedef struct {
    xgi_matrix triangle;
    size_t rank, order[MOST_COLUMNS];
} factored;

/* Asserts that the columns, in their new order, keep their inner products. */
static factored factor(fixture *self, xgi_instruction_set set, xgi_matrix matrix, size_t candidates, size_t ordered) {
    double floors[MOST_COLUMNS];
    for (size_t c = 0; c < MOST_COLUMNS; c++)
        floors[c] = 1e-9;
    factored result = {.triangle = copy_of(self, matrix)};
    const xgi_pivoting pivoting = {candidates, ordered, floors, result.order};
    result.rank = XGI_PICK(set, xgi_triangularise)(result.triangle, &pivoting, zeros(self, matrix.rows, 1).data);
    const xgi_matrix sorted = copy_of(self, matrix);
    for (size_t c = 0; c < candidates; c++)
        xgi_copy_matrix(xgi_columns_of(matrix, result.order[c], 1), xgi_columns_of(sorted, c, 1));
    assert_same(product_of(self, CblasTrans, result.triangle, result.triangle),
                product_of(self, CblasTrans, sorted, sorted), 1e-12);
    return result;
}

/* Each row of R is unique up to its sign. LAPACK keeps its reflections below the diagonal. */
static void assert_same_triangle(factored found, xgi_matrix lapack) {
    for (size_t r = 0; r < found.rank; r++) {
        const double sign = copysign(1, xgi_column(found.triangle, r)[r] * xgi_column(lapack, r)[r]);
        for (size_t c = 0; c < lapack.columns; c++)
            assert_near(xgi_column(found.triangle, c)[r], c < r ? 0 : sign * xgi_column(lapack, c)[r], 1e-12);
    }
}

static const size_t shapes[][2] = {{1, 1}, {3, 2}, {8, 8}, {9, 9}, {5, 12}, {17, 10}, {64, 19}, {131, MOST_COLUMNS}};

/* The last column is a right side, and no candidate. */
static void columns_in_turn_give_lapack_s_triangle(void **state) {
    for (size_t k = 1; k < sizeof shapes / sizeof *shapes; k++) {
        const size_t rows = shapes[k][0], columns = shapes[k][1];
        const xgi_matrix matrix = noise(*state, rows, columns), lapack = copy_of(*state, matrix);
        double scales[MOST_COLUMNS];
        assert_int_equal(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, (lapack_int)rows, (lapack_int)columns, lapack.data,
                                        (lapack_int)lapack.stride, scales),
                         0);
        for (xgi_instruction_set set = XGI_PORTABLE_SET; set <= widest_set(); set++) {
            const factored found = factor(*state, set, matrix, columns - 1, columns - 1);
            assert_int_equal(found.rank, rows < columns ? rows : columns - 1);
            assert_same_triangle(found, lapack);
        }
    }
}

static void free_pivots_are_lapack_s(void **state) {
    for (size_t k = 0; k < sizeof shapes / sizeof *shapes; k++) {
        const size_t rows = shapes[k][0], columns = shapes[k][1];
        const xgi_matrix matrix = noise(*state, rows, columns), lapack = copy_of(*state, matrix);
        double scales[MOST_COLUMNS];
        lapack_int pivots[MOST_COLUMNS] = {0};
        assert_int_equal(LAPACKE_dgeqp3(LAPACK_COL_MAJOR, (lapack_int)rows, (lapack_int)columns, lapack.data,
                                        (lapack_int)lapack.stride, pivots, scales),
                         0);
        for (xgi_instruction_set set = XGI_PORTABLE_SET; set <= widest_set(); set++) {
            const factored found = factor(*state, set, matrix, columns, 0);
            assert_int_equal(found.rank, rows < columns ? rows : columns);
            for (size_t c = 0; c < columns; c++)
                assert_int_equal(found.order[c] + 1, pivots[c]);
            assert_same_triangle(found, lapack);
        }
    }
}

/* Column 2 is zero, and 4 and 11 are sums of earlier ones. */
static void dependent_columns_are_no_pivots(void **state) {
    enum { ROWS = 29, COLUMNS = 14 };
    const xgi_matrix matrix = noise(*state, ROWS, COLUMNS);
    for (size_t r = 0; r < ROWS; r++) {
        xgi_column(matrix, 2)[r] = 0;
        xgi_column(matrix, 4)[r] = xgi_column(matrix, 0)[r] - 2 * xgi_column(matrix, 3)[r];
        xgi_column(matrix, 11)[r] = xgi_column(matrix, 1)[r] + xgi_column(matrix, 5)[r];
    }
    for (xgi_instruction_set set = XGI_PORTABLE_SET; set <= widest_set(); set++)
        for (size_t ordered = 0; ordered <= COLUMNS; ordered += COLUMNS / 2) {
            const factored found = factor(*state, set, matrix, COLUMNS, ordered);
            assert_int_equal(found.rank, COLUMNS - 3);
            for (size_t c = 0, place = 0; c < ordered; c++)
                if (c != 2 && c != 4 && c != 11)
                    assert_int_equal(found.order[place++], c);
            assert_same(xgi_rows_of(found.triangle, found.rank, ROWS - found.rank),
                        zeros(*state, ROWS - found.rank, COLUMNS), 1e-13);
        }
}

enum { MOST_NODES = 40, MOST_LINKS = 3 * MOST_NODES, MOST_UNKNOWNS = 12 };

/* Rows that two nodes share, or that one has to itself. */
typedef struct {
    size_t nodes[2], count, row, segment;
} coupling;

typedef struct {
    xgi_matrix nodes[MOST_NODES];
    size_t first_segment[MOST_NODES + 1], first_column[MOST_NODES + 1];
    xgi_segment segments[2 * MOST_LINKS];
    xgi_sparse_rows rows;
} sparse_matrix;

static size_t draw_below(fixture *self, size_t end) {
    return (size_t)xgi_random_uniform(&self->random, 0, (double)end);
}

static xgi_matrix orthonormal(fixture *self, size_t rows, size_t columns) {
    const xgi_matrix matrix = noise(self, rows, columns);
    const lapack_int m = (lapack_int)rows, n = (lapack_int)columns, stride = (lapack_int)matrix.stride;
    double scales[MOST_UNKNOWNS] = {0};
    assert_int_equal(LAPACKE_dgeqrf(LAPACK_COL_MAJOR, m, n, matrix.data, stride, scales), 0);
    assert_int_equal(LAPACKE_dorgqr(LAPACK_COL_MAJOR, m, n, n, matrix.data, stride, scales), 0);
    return matrix;
}

/* Each node has rows of its own, and two links to random others, which may repeat. Node 5 has no unknowns. */
static void draw_sparse(fixture *self, size_t count, size_t dense, sparse_matrix *matrix) {
    coupling links[MOST_LINKS];
    size_t link_count = 0, row = dense, next = 0;
    for (size_t node = 0; node < count; node++)
        for (size_t k = 0; k < (count > 1 ? 3 : 1); k++) {
            const size_t other = k == 0 ? node : (node + 1 + draw_below(self, count - 1)) % count;
            const size_t rows = k == 0 ? MOST_UNKNOWNS + 1 : 1 + draw_below(self, 6);
            links[link_count++] = (coupling){{node, other}, rows, row, SIZE_MAX};
            row += rows;
        }
    for (size_t node = 0; node < count; node++) {
        size_t height = dense;
        for (coupling *one = links; one < links + link_count; one++) {
            if (one->nodes[0] != node && one->nodes[1] != node)
                continue;
            matrix->segments[next] = (xgi_segment){node, height, one->count, one->row, one->segment};
            if (one->segment != SIZE_MAX)
                matrix->segments[one->segment].twin = next;
            one->segment = next++;
            height += one->count;
        }
        matrix->nodes[node] = orthonormal(self, height, node == 5 ? 0 : 1 + draw_below(self, MOST_UNKNOWNS));
        matrix->first_segment[node + 1] = next;
        matrix->first_column[node + 1] = matrix->first_column[node] + matrix->nodes[node].columns;
    }
    matrix->rows = (xgi_sparse_rows){count, row, dense, matrix->nodes, matrix->first_segment, matrix->segments};
}

static xgi_matrix written_out(fixture *self, const sparse_matrix *matrix) {
    const xgi_sparse_rows *rows = &matrix->rows;
    const xgi_matrix whole = zeros(self, rows->row_count, matrix->first_column[rows->node_count]);
    for (size_t node = 0; node < rows->node_count; node++) {
        const xgi_matrix own = matrix->nodes[node],
                         part = xgi_columns_of(whole, matrix->first_column[node], own.columns);
        xgi_copy_matrix(xgi_rows_of(own, 0, rows->dense_count), part);
        for (size_t s = rows->first_segment[node]; s < rows->first_segment[node + 1]; s++) {
            const xgi_segment segment = rows->segments[s];
            xgi_copy_matrix(xgi_rows_of(own, segment.first, segment.count),
                            xgi_rows_of(part, segment.row, segment.count));
        }
    }
    return whole;
}

static void check_sparse(fixture *self, size_t count, size_t dense, size_t threads) {
    sparse_matrix matrix = {0};
    draw_sparse(self, count, dense, &matrix);
    const xgi_matrix whole = written_out(self, &matrix);
    xgi_sparse *problem = xgi_sparse_plan(&self->arena, &matrix.rows);
    xgi_team *team = xgi_team_new(&self->arena, threads);
    assert_true(problem && team && xgi_sparse_factor(problem, team, &self->room));
    for (size_t node = 0; node <= count; node++)
        assert_int_equal(xgi_sparse_column(problem, node), matrix.first_column[node]);

    const xgi_matrix x = noise(self, whole.columns, 1), b = noise(self, whole.rows, 1);
    const xgi_matrix found = noise(self, whole.columns, 1), image = noise(self, whole.rows, 1);
    xgi_sparse_apply(problem, x.data, image.data);
    assert_same(image, product_of(self, CblasNoTrans, whole, x), 1e-13);
    xgi_sparse_apply_transpose(problem, b.data, found.data);
    assert_same(found, product_of(self, CblasTrans, whole, b), 1e-13);

    const xgi_matrix restored = product_of(self, CblasTrans, whole, image);
    xgi_sparse_invert(problem, restored);
    assert_same(restored, x, 1e-11);

    /* LAPACK minimises |A x - b|. */
    const xgi_matrix lapack = copy_of(self, b), residual = copy_of(self, b);
    assert_int_equal(LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', (lapack_int)whole.rows, (lapack_int)whole.columns, 1,
                                   copy_of(self, whole).data, (lapack_int)whole.stride, lapack.data,
                                   (lapack_int)lapack.stride),
                     0);
    const xgi_matrix best = xgi_rows_of(lapack, 0, whole.columns);
    cblas_dscal((blasint)best.rows, -1, best.data, 1);
    xgi_multiply(CblasNoTrans, whole, best, 1, residual);
    xgi_sparse_minimise(problem, b.data, found.data);
    assert_same(found, best, 1e-11);
    assert_same(b, residual, 1e-11);
}

static void sparse_rows_give_lapack_s_minimum(void **state) {
    static const size_t counts[] = {1, 2, 7, MOST_NODES};
    for (size_t k = 0; k < sizeof counts / sizeof *counts; k++)
        for (size_t dense = 0; dense <= 2; dense++)
            for (size_t threads = 1; threads <= 2; threads++)
                check_sparse(*state, counts[k], dense, threads);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(products_are_blas_s, set_up, tear_down),
        cmocka_unit_test_setup_teardown(division_by_a_triangle_undoes_its_product, set_up, tear_down),
        cmocka_unit_test_setup_teardown(reduced_columns_give_the_other_rows_from_the_pivots, set_up, tear_down),
        cmocka_unit_test_setup_teardown(columns_in_turn_give_lapack_s_triangle, set_up, tear_down),
        cmocka_unit_test_setup_teardown(free_pivots_are_lapack_s, set_up, tear_down),
        cmocka_unit_test_setup_teardown(dependent_columns_are_no_pivots, set_up, tear_down),
        cmocka_unit_test_setup_teardown(sparse_rows_give_lapack_s_minimum, set_up, tear_down)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
