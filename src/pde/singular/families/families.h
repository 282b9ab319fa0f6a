/* Singular functions that the user asks for by name. */
#ifndef XGNN_PDE_SINGULAR_FAMILIES_FAMILIES_H
#define XGNN_PDE_SINGULAR_FAMILIES_FAMILIES_H

#include "pde/system/system.h"

/* The exponent as scalars of the corner's problem that hold no unknown; false after an error. */
bool xgi_import_exponent(xg_corner corner, xg_complex *exponent, const char *operation);

/* r^(exponent + shift) about the corner. */
xg_complex xgi_radial_power(xg_corner corner, xg_complex exponent, double shift);

/* Replaces each xg_enrich_power of a clone by its functions, whose powers of r follow from the system's orders. */
bool xgi_expand_powers(const xgi_system *system);

#endif
