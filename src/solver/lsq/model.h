/* The least-squares problem on patches. Its rows are the equations inside each patch, and conditions: the jumps across
 * faces, the equations on edges and at points, and means. All are weighed in the units of u. */
#ifndef XGNN_SOLVER_LSQ_MODEL_H
#define XGNN_SOLVER_LSQ_MODEL_H

#include "solver/basis/catalogue.h"
#include "solver/lsq/cholesky.h"
#include "solver/space/rules.h"

/* A patch's rows have a column for each function of its basis, one for each parameter, and last one for the data. Its
 * equations inside, tested with polynomials, leave `free` combinations of its polynomials, and give each other column
 * a polynomial part. */
typedef struct {
    xgi_arena arena;
    bool is_current;
    xgi_local_basis basis;
    double drift; /* of the iterate since the rows were linearised, relative to its size */
    size_t order; /* of the rule */
    size_t free;
    xgi_matrix combinations; /* the polynomial parts of the free columns, and then of the others */
    xgi_matrix leftover;     /* the triangular factor of what those leave of the equations inside */
    double *means;           /* of the coefficients of those equations */
    double length, *scales;  /* on which their residual acts, and the factor on each */
} xgi_elimination;

/* For each field. The inner ones of all fields come first, and then the others. */
enum { XGI_INNER_PROBES = 2, XGI_PROBES = XGI_LANES };

/* All of a patch's rows, with orthonormal columns: the reduced ones at `order`, times the inverse of `triangle`. The
 * rows are the means, the leftover, and the patch's conditions in turn. */
typedef struct {
    xgi_arena arena;
    bool is_current;
    size_t share_count; /* of conditions */
    xgi_matrix rows, triangle;
    xgi_matrix loads;  /* the rows of the parameters and the data */
    xgi_matrix probes; /* the fields of the columns at a few points, in the units of u */
    size_t *order;
    bool has_null;   /* whether no row sees one of the polynomials */
    double peaks[2]; /* of the fields of the top order and of the others, if these rows have the norm 1 */
} xgi_node_rows;

typedef enum { XGI_JUMP, XGI_ON_EDGE, XGI_ACROSS_PERIOD, XGI_AT_POINT, XGI_GAUGE } xgi_condition_kind;

/* Rows that one patch or two share. A gauge pins a constant that only a mean fixes, which is met afterwards. */
typedef struct {
    xgi_condition_kind kind;
    const xgi_group *group; /* NULL for a jump */
    size_t patches[2];
    const xgi_face *face;
    const xgi_place *place;
    size_t order; /* of the fit's rule on the face */
    bool graded;
    size_t first_row, rows;
} xgi_condition;

/* The functions on all patches, and the changes of the parameters from their starts. */
typedef struct {
    xgi_local_function *functions;
    double *changes;
} xgi_iterate;

typedef struct {
    const xgi_form *form;
    const xgi_samplers *samplers;
    const xgi_catalogue *catalogue;
    const xgi_space *space;
    xgi_team *team;
    double tolerance;
    bool has_oblique_flux; /* whether a flux may hold derivatives along a face */
    double longest_decay;  /* on any of the first patches, if the data are rough; else 0 */
    size_t elimination_count;
    xgi_elimination *eliminations; /* by patch */
    xgi_node_rows *nodes;          /* likewise */
    bool is_relaxed;               /* whether the equations inside are left to least squares altogether */
    double shortfall;              /* the share of its residual at `start` that each equation is to keep */
    xgi_iterate start;
    xgi_factor_room room;

    xgi_arena arena; /* of the members below, which follow the space */
    size_t condition_count, row_count, mean_count;
    xgi_condition *conditions;
    size_t *first_share, *shares; /* each patch's conditions, as 2 condition + side */
    size_t face_count;
    const xgi_face *faces;
    const xgi_group **means; /* other than gauges */
} xgi_model;

/* Belongs to the arena; NULL on failure. */
xgi_model *xgi_model_new(xgi_arena *arena, const xgi_form *form, const xgi_catalogue *catalogue, const xgi_space *space,
                         xgi_team *team, double tolerance);

/* Follows a change of the patches or their degrees. */
bool xgi_model_update(xgi_model *model);

/* Notes a step of the iterate. Rows whose drift passes the limit are made again. */
void xgi_model_drift(xgi_model *model, double step, double limit);

/* The least decay length along an axis, on a patch whose elimination is current. */
double xgi_decay_on(const xgi_model *model, size_t patch);

/* Zero in the model's bases. It belongs to the arena. */
bool xgi_zero_iterate(xgi_arena *arena, const xgi_model *model, xgi_iterate *iterate);

/* rows.c */

/* What rows are applied to, on one patch. They are linearised at the iterate. The fit takes them of the patch's reduced
 * columns; the check takes them of the iterate itself, on a finer rule, and fails in silence if they are not finite. */
typedef struct {
    const xgi_model *model;
    xgi_worker *worker;
    const xgi_iterate *iterate;
    size_t patch;
    bool checking;
} xgi_subject;

bool xgi_linearise_rows(const xgi_subject *subject, const xgi_group *group, const xgi_point_set *set,
                        xgi_local_rows *rows);

/* These matrices are the worker's; their data are NULL on failure. */

/* The rows of all of a patch's columns. */
xgi_matrix xgi_rows_of_basis(const xgi_subject *subject, const xgi_point_set *set, const xgi_local_rows *rows);
/* The rows of the subject. */
xgi_matrix xgi_apply_rows(const xgi_subject *subject, const xgi_point_set *set, const xgi_local_rows *rows);

/* The fit's factors on a row from the user's weight, with a mean square of 1, and penalty. NULL if all are 1. */
const double *xgi_user_factors(const xgi_subject *subject, const xgi_group *group, const xgi_point_set *set,
                               const xgi_local_rows *rows, size_t row);

/* conditions.c */

/* The number of rows that the fit or the check has for a condition. */
size_t xgi_condition_rows(const xgi_model *model, const xgi_condition *condition, bool checking);

/* The sum of squares of a condition's fitted rows over the moments above a third of its rule's order. */
double xgi_rough_square(const xgi_model *model, const xgi_condition *condition, const double *rows);

/* Writes the subject's share of a condition, in which its patch is this side. The check is for side 0, and takes both.
 */
bool xgi_apply_condition(const xgi_subject *subject, const xgi_condition *condition, size_t side, xgi_matrix rows);

/* Adds its share of the residual of a mean, not yet weighed, to one row. */
bool xgi_apply_mean(const xgi_subject *subject, const xgi_group *group, xgi_matrix row);

/* eliminate.c and node.c: these make the subject's elimination, and its node, current. */

bool xgi_eliminate(const xgi_subject *subject);
bool xgi_assemble_node(const xgi_subject *subject);

#endif
