/* Poles for the faces of a slit or a narrow gap, where the plane has no room for them outside the domain. */
#ifndef XGNN_PDE_SINGULAR_OPENED_H
#define XGNN_PDE_SINGULAR_OPENED_H

#include "pde/singular/general.h"

/* Solutions with a simple pole on one sheet of sqrt(z) only, so that it may lie under the other face. The frame's
 * origin is the tip, and `angle` is the argument of x + iy, continued through the domain. The poles are given by their
 * radii in the frame, and their angles, continued likewise. */
bool xgi_general_opened_poles(xgi_arena *arena, const xgi_general *general, const xgi_frame *frame, xg_expr angle,
                              size_t count, const double *radii, const double *angles, xgi_family *family);

#endif
