/* All of xgnn. */
#ifndef XGNN_XGNN_H
#define XGNN_XGNN_H

#include "ad.h"
#include "io.h"
#include "pde.h"
#include "solver.h"

#endif
