/* Without the corner analysis linked in, no operator is recognised as elliptic. */
#include "pde/corner/pencil.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
#define WEAK __attribute__((weak))
WEAK const xgi_general *xgi_general_new(xgi_arena *arena, const xgi_symbol *interior) {
    return NULL;
}
WEAK xgi_pencil *xgi_pencil_new(xgi_arena *arena, const xgi_wedge *wedge) {
    return NULL;
}
WEAK double xgi_pencil_energy_degree(const xgi_pencil *pencil) {
    return 0;
}
WEAK bool xgi_pencil_exponents(xgi_pencil *pencil, size_t count, double *real, double *imag) {
    return false;
}
