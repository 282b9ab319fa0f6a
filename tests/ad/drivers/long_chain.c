/* A chain of ten million operations. */
#include "ad/drivers/chain.h"

static void long_chain_is_differentiated(void **state) {
    check_chain(*state, 10000000);
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(long_chain_is_differentiated)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
