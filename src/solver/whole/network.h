/* Layers of neurons, shared by all unknown fields. */
#ifndef XGNN_SOLVER_WHOLE_NETWORK_H
#define XGNN_SOLVER_WHOLE_NETWORK_H

#include "solver/whole/block.h"

/* activation(slope . y + bias), with y = (x - centre) / scale. Slope and bias are the hidden values. */
typedef struct {
    double centre[XGI_MAX_DIMENSION], scale;
    double slope[XGI_MAX_DIMENSION], bias;
} xgi_neuron;

/* Neurons with one activation. Their x is the position relative to the middle of the domain. */
typedef struct {
    xg_expr (*activation)(xg_expr);
    size_t count;
    const xgi_neuron *neurons;
} xgi_layer;

/* Adds the layer as one block. Returns its member, or NULL on failure. */
xgi_member *xgi_add_layer(const xgi_context *context, xgi_approximation *approximation, const xgi_layer *layer);

/* The middle of the domain's bounding box. */
void xgi_domain_middle(const xgi_domain *domain, double *middle);

#endif
