#include "solver/solution/twins.h"

#include "pde/model/places.h"

/* The least opening of a slit's tip. */
static const double slit_opening = 1.9 * M_PI;

static size_t find_twin(const xgi_domain *domain, size_t vertex) {
    const xgi_vertex *own = &domain->vertices[vertex];
    for (size_t k = 0; k < domain->vertex_count; k++)
        if (k != vertex &&
            hypot(domain->vertices[k].at[0] - own->at[0], domain->vertices[k].at[1] - own->at[1]) < 0.05 * own->reach)
            return k;
    return XGI_NO_CORNER;
}

/* s = Re sqrt((z - tip) / (corner - tip)) is 1 at the corner and -1 at its twin, and the factor is the polynomial of
 * degree 7 in s that is flat at both. */
xg_expr xgi_face_selector(xg_problem *problem, size_t vertex) {
    const xgi_domain *domain = problem->domain;
    const size_t twin = find_twin(domain, vertex);
    for (size_t tip = 0; twin != XGI_NO_CORNER && tip < domain->vertex_count; tip++) {
        if (domain->vertices[tip].opening < slit_opening || xgi_vertex_hole(domain, tip) != SIZE_MAX)
            continue;
        const xgi_place places[] = {xgi_edge_place(domain, domain->vertices[vertex].leaving, 0),
                                    xgi_edge_place(domain, domain->vertices[twin].leaving, 0)};
        const xg_expr polar[] = {xg_radius((xg_corner){problem, tip}), xgi_continued_angle(problem, tip)};
        double values[4];
        if (!xgi_evaluate_once(problem, 2, polar, 2, places, values) || !(cos((values[2] - values[3]) / 2) < 0))
            continue;
        const xg_expr s = xg_mul(xg_sqrt(xg_scale(1 / values[0], polar[0])),
                                 xg_cos(xg_scale(0.5, xg_sub(polar[1], xg_const(values[2])))));
        const double odd_terms[] = {-5, 21, -35, 35};
        xg_expr sum = xg_const(0);
        for (size_t j = 0; j < 4; j++)
            sum = xg_add(xg_mul(sum, xg_mul(s, s)), xg_const(odd_terms[j] / 32));
        return xg_add(xg_const(0.5), xg_mul(s, sum));
    }
    return xg_const(1);
}
