/* Boundary value problems: a domain, unknowns, and equations between expressions of them.
 *
 * The first error sticks to the problem, and later calls do nothing: check xg_problem_error once. One thread at a
 * time may declare a problem or build its expressions. */
#ifndef XGNN_PDE_H
#define XGNN_PDE_H

#include "ad.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct xg_problem xg_problem;

/* Handles are values that die with their problem. Their members are private. */

/* The inside of the domain, some of its edges, or a point. */
typedef struct {
    xg_problem *problem;
    int kind;
    size_t first, count;
} xg_region;

/* A vertex of a plane domain. */
typedef struct {
    xg_problem *problem;
    size_t vertex;
} xg_corner;

/* An equation or condition, as a term of the residual norm. */
typedef struct {
    xg_problem *problem;
    size_t index;
} xg_term;

/* Problems */

/* A problem in 1, 2 or 3 dimensions; NULL only if memory runs out. */
XG_API xg_problem *xg_problem_new(size_t dimension);
/* NULL is allowed. */
XG_API void xg_problem_free(xg_problem *problem);
/* The first error, or NULL. */
XG_API const char *xg_problem_error(const xg_problem *problem);

/* Domains. A problem has one. */

/* A polygon from x, y, x, y, ... in either orientation. For a slit, run in and back out along the same points. */
XG_API xg_region xg_polygon(xg_problem *problem, size_t count, const double *vertices);
/* The same with circular arcs: edge k turns counterclockwise through sweeps[k] radians, and is straight for 0. */
XG_API xg_region xg_curved_polygon(xg_problem *problem, size_t count, const double *vertices, const double *sweeps);
/* A disc. Its edges are the upper and the lower half circle. */
XG_API xg_region xg_disc(xg_problem *problem, const double *centre, double radius);
/* The points at angles from `from` to `to` about the centre. Edge 0 leaves the centre, 1 is the arc, 2 returns. */
XG_API xg_region xg_sector(xg_problem *problem, const double *centre, double radius, double from, double to);
/* An interval. Its edges are its two ends. */
XG_API xg_region xg_interval(xg_problem *problem, double low, double high);
/* A box in the problem's dimension, with low < high. In 2D it is the polygon that runs counterclockwise from `low`; in
 * 3D, edges 2i and 2i + 1 are the low and the high face of axis i. */
XG_API xg_region xg_box(xg_problem *problem, const double *low, const double *high);
/* Cuts a hole, given as for xg_curved_polygon (`sweeps` may be NULL), and returns its edges. Holes come before any
 * use of xg_angle. */
XG_API xg_region xg_hole(xg_region domain, size_t count, const double *vertices, const double *sweeps);
/* Cuts a circular hole, and returns its edges. */
XG_API xg_region xg_disc_hole(xg_region domain, const double *centre, double radius);

/* Regions */

/* The whole boundary, holes included. */
XG_API xg_region xg_boundary(xg_region domain);
/* The edge of a domain or a hole that runs from vertex k to vertex k + 1, as typed. */
XG_API xg_region xg_edge(xg_region region, size_t k);
/* The `count` edges from edge `first` on. */
XG_API xg_region xg_edges(xg_region region, size_t first, size_t count);
/* A single point of the domain, for point data. */
XG_API xg_region xg_point(xg_region domain, const double *point);

/* Corners */

/* The vertex at a point. Where two share it, as at the mouth of a slit, the first as typed. */
XG_API xg_corner xg_corner_at(xg_region domain, const double *point);
/* The number of vertices, holes included. */
XG_API size_t xg_corner_count(xg_region domain);
/* Vertex k as typed; those of holes follow the outer ones. */
XG_API xg_corner xg_vertex(xg_region domain, size_t k);
/* Writes the corner's x and y. */
XG_API void xg_corner_position(xg_corner corner, double *point);
/* The interior angle, in (0, 2 pi]. */
XG_API double xg_corner_opening(xg_corner corner);
/* The distance from the corner. */
XG_API xg_expr xg_radius(xg_corner corner);
/* The angle about the corner: 0 on the edge that leaves it with the domain on its left, and the opening on the other.
 * It is continued through the domain without a jump, so in a U or a spiral it may pass 2 pi. Around a hole that is
 * impossible: there it jumps on the outward bisector of the corner, and a function of it needs a cutoff. */
XG_API xg_expr xg_angle(xg_corner corner);
/* Writes the first `count` exponents of the declared equations at the corner, and returns how many it wrote. They are
 * those of the first unknown, u ~ r^exponent, of finite energy: with a real part above 0, or above 1 for
 * fourth order. The smallest comes first, and one of each conjugate pair. It is an error, which sticks
 * like any other, if the equations are not elliptic there, with the right conditions on both edges. */
XG_API size_t xg_corner_exponents(xg_corner corner, size_t count, double *real, double *imag);
/* Turns off, or on again, the singular functions that the solver derives for this corner. */
XG_API void xg_corner_automatic(xg_corner corner, bool enabled);

/* Expressions of a problem. All of ad.h applies to them; xg_diff takes a coordinate as its variable. */

/* x, y or z, for axis 0, 1 or 2. */
XG_API xg_expr xg_coordinate(xg_problem *problem, size_t axis);
/* The outward unit normal, on the boundary. */
XG_API xg_expr xg_normal(xg_problem *problem);
/* The unit tangent that has the domain on its left, on the boundary of a plane domain. */
XG_API xg_expr xg_tangent(xg_problem *problem);
/* An unknown function. Names are distinct. */
XG_API xg_expr xg_unknown(xg_problem *problem, const char *name);
/* An unknown with one component for each dimension. */
XG_API xg_expr xg_vector_unknown(xg_problem *problem, const char *name);
/* A number that the solver learns, from `start`: an exponent in an enrichment, or a coefficient in an equation. */
XG_API xg_expr xg_parameter(xg_problem *problem, const char *name, double start);
/* Keeps a parameter of an enrichment within [low, high]. One of an equation is not held, but warned of if it leaves,
 * unless it is fitted to measurements. */
XG_API void xg_parameter_range(xg_expr parameter, double low, double high);

/* Writes values[i], the data at the point (coordinates[0][i], coordinates[1][i], ...), for i < count. It may be
 * called from several threads at once. */
typedef void xg_data_function(size_t count, const double *const *coordinates, double *values, void *context);
/* Data from C code. They cannot be differentiated, so an equation that holds them gets the L2 norm. They
 * are known only where sampled: a peak narrower than a hundredth of the domain may be missed, as it is not in a
 * formula. The context must outlive the problem's solutions too: results at a corner look at the data again. */
XG_API xg_expr xg_data(xg_problem *problem, xg_data_function *function, void *context);

/* Operators, on any expression of a problem */

/* Of a scalar, a vector; of a vector u, the matrix with entry (i, j) = du_i/dx_j. */
XG_API xg_expr xg_gradient(xg_expr f);
/* Of a vector, a scalar; of a matrix, the divergence of each row. */
XG_API xg_expr xg_divergence(xg_expr f);
/* Entry by entry. */
XG_API xg_expr xg_laplacian(xg_expr f);
/* In 3D, of a vector. In 2D, of a vector the scalar du_1/dx - du_0/dy, and of a scalar the vector (df/dy, -df/dx). */
XG_API xg_expr xg_curl(xg_expr f);
/* Entry by entry, along xg_normal. */
XG_API xg_expr xg_normal_derivative(xg_expr f);
/* Entry by entry, along xg_tangent. */
XG_API xg_expr xg_tangential_derivative(xg_expr f);

/* Equations. The solver minimises the sum over all terms of penalty * ||left - right||^2. */

/* left = right on the region. The sides have one shape, or `right` is the scalar 0. */
XG_API xg_term xg_equation(xg_region region, xg_expr left, xg_expr right);
/* The mean of f over the region is `value`. */
XG_API xg_term xg_mean(xg_region region, xg_expr f, xg_expr value);
/* The mean of f over the region is zero, as fixes a pressure. */
XG_API xg_term xg_zero_mean(xg_region region, xg_expr f);
/* Noisy values of the scalar f at points x, y, x, y, ..., with their standard deviations or NULL; all are copied. The
 * equations alone must then determine the unknowns, and the parameters, within their ranges, minimise the misfit. */
XG_API void xg_measurements(xg_problem *problem, xg_expr f, size_t count, const double *points, const double *values,
                            const double *deviations);
/* f continues smoothly from one edge to another, its translate: f and as many derivatives as the equations need. */
XG_API xg_term xg_periodic(xg_region edge, xg_region opposite, xg_expr f);
/* The Sobolev order of the term's norm in a solve on one patch; on the boundary, of derivatives along it. The default
 * follows from the orders of the equations. On the boundary of a plane domain it may be 1/2, 3/2, ...: that adds, for
 * the highest derivative g, the double integral of |g(x) - g(y)|^2 / (2 pi |x - y|^2), at a cost quadratic in the
 * number of points. */
XG_API void xg_term_norm(xg_term term, double order);
/* The factor on the highest derivatives in the term's norm, such as r^beta. The default is a product of such powers,
 * chosen from each corner's exponents. */
XG_API void xg_term_weight(xg_term term, xg_expr weight);
/* A positive factor on the term's squared norm. The default is 1: terms are already scaled to the units of u. */
XG_API void xg_term_penalty(xg_term term, double penalty);
/* Declares a symmetric form a(u, v) = F(v), for the published method: the equations' squared norms make a, and the
 * integral over the region of the scalar f, which is linear in the unknowns, is added to F. Norms are then plain. */
XG_API void xg_form_load(xg_region region, xg_expr f);

/* Enrichment: functions that join the network, each with one linear coefficient */

/* Adds a function for an unknown, of the same shape. For a mode of several unknowns, join them with xg_vector. If the
 * function holds parameters, they are learned, and meanwhile the corner gets no automatic singular functions. */
XG_API void xg_enrich(xg_corner corner, xg_expr unknown, xg_expr function);
/* The same for a function that belongs to no corner. */
XG_API void xg_enrich_domain(xg_region domain, xg_expr unknown, xg_expr function);
/* Adds r^exponent times any smooth function of the angle, which is fitted, to all unknowns. With parameters in the
 * exponent, that learns it with no formula for the mode. It is the first unknown's; the others' follow from it. */
XG_API void xg_enrich_power(xg_corner corner, xg_complex exponent);
/* Where the iteration starts for an unknown, in place of zero. */
XG_API void xg_initial_guess(xg_expr unknown, xg_expr function);

/* Singular functions in closed form, for enrichment by hand. An exponent is any expression, a parameter for one. */

typedef enum {
    /* Of the Laplacian, by the conditions on the edge where xg_angle is 0 and on the other */
    XG_DIRICHLET_DIRICHLET,
    XG_DIRICHLET_NEUMANN,
    XG_NEUMANN_DIRICHLET,
    XG_NEUMANN_NEUMANN,
    /* Of Stokes flow between no-slip walls, by the parity of the stream function about the bisector */
    XG_NO_SLIP_EVEN,
    XG_NO_SLIP_ODD
} xg_family;

/* Writes the family's first `count` exponents for an opening in (0, 2 pi], as xg_corner_exponents lists them. Returns
 * `count`, or 0 if an argument is invalid. */
XG_API size_t xg_family_exponents(xg_family family, double opening, size_t count, double *real, double *imag);
/* r^exponent sin(exponent theta), or with the cosine if the first edge is Neumann. */
XG_API xg_expr xg_laplace_mode(xg_corner corner, xg_family family, xg_expr exponent);
/* Its derivative in the exponent, which holds log r. A solution has it where the data's degree meets an exponent. */
XG_API xg_expr xg_laplace_log_mode(xg_corner corner, xg_family family, xg_expr exponent);
/* The vector (u_0, u_1, p) of a Stokes flow of viscosity 1 with u ~ r^exponent; the stream function's exponent is one
 * more. Its real and imaginary parts are both flows. At the family's exponents they are at rest on both walls. */
XG_API xg_complex xg_stokes_mode(xg_corner corner, xg_family family, xg_complex exponent);
/* The same with no wall conditions, for the stream function r^(m + 1) times cos((m - 1) t), cos((m + 1) t),
 * sin((m - 1) t) or sin((m + 1) t), for k = 0 to 3. Here m is the exponent, and t the angle from the bisector. */
XG_API xg_complex xg_stokes_term(xg_corner corner, size_t k, xg_complex exponent);
/* A quintic in r, with two continuous derivatives, that falls from 1 at the inner radius to 0 at the outer. */
XG_API xg_expr xg_cutoff(xg_corner corner, double inner, double outer);

#ifdef __cplusplus
}
#endif

#endif
