#include "pde/geometry/mesh.h"
#include "support/check.h"

static void matches_closed_forms(void **state) {
    (void)state;
    double nodes[3], weights[3];
    xgi_gauss_legendre(3, nodes, weights);
    assert_near(nodes[0], (1 - sqrt(0.6)) / 2, 1e-16);
    assert_near(nodes[1], 0.5, 0);
    assert_near(weights[0], 5.0 / 18, 2e-16);
    assert_near(weights[1], 8.0 / 18, 3e-16);
}

static long double moment(size_t order, const double *nodes, const double *weights, size_t degree) {
    long double sum = 0;
    for (size_t k = 0; k < order; k++)
        sum += weights[k] * powl(1 - (long double)nodes[k], (long double)degree);
    return sum;
}

/* The highest power rests on the few nodes nearest to 0, so it tests their relative accuracy. */
static void is_exact_to_its_degree(void **state) {
    (void)state;
    double nodes[XGI_MAX_GAUSS_ORDER], weights[XGI_MAX_GAUSS_ORDER];
    for (size_t order = 1; order <= XGI_MAX_GAUSS_ORDER; order++) {
        xgi_gauss_legendre(order, nodes, weights);
        for (size_t k = 0; k < order; k++)
            assert_true(weights[k] > 0 && nodes[k] > (k > 0 ? nodes[k - 1] : 0) && nodes[k] < 1);
        assert_near((double)moment(order, nodes, weights, 0), 1, 2e-15);
        assert_near((double)(moment(order, nodes, weights, 2 * order - 1) * 2 * order), 1, 1e-14);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(matches_closed_forms),
                                       cmocka_unit_test(is_exact_to_its_degree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
