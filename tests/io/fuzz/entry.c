/* libFuzzer's entry, for the reader that -DREADER names: fuzz_formula, fuzz_script, fuzz_points or fuzz_solution. */
#include "readers.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    READER((const char *)bytes, size);
    return 0;
}
