/* A chain of a depth that would overflow a recursive pass. */
#include "ad/drivers/chain.h"

static void deep_chain_is_differentiated(void **state) {
    check_chain(*state, 200000);
}

int main(void) {
    const struct CMUnitTest tests[] = {TEST(deep_chain_is_differentiated)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
