/* Corner modes in closed form.
 *
 * Laplace: the parts of z^m. Stokes: with l = m + 1, t the angle from the bisector and T the cosine or the sine, both
 * r^l T((l - 2) t) and r^l T(l t) are biharmonic. As stream functions they give u = curl psi, and grad p = laplacian u
 * gives the first the pressure 4 m r^(m - 1) T'((m - 1) t) and the second none. */
#include "pde/singular/families/families.h"

#include <math.h>

bool xgi_import_exponent(xg_corner corner, xg_complex *exponent, const char *operation) {
    if (isnan(xg_corner_opening(corner)))
        return false;
    xg_problem *problem = corner.problem;
    *exponent = (xg_complex){xgi_import(problem->tape, exponent->re, operation),
                             xgi_import(problem->tape, exponent->im, operation)};
    xgi_arena scratch = {.error = problem->error};
    size_t count = 0;
    const xg_expr *leaves = xgi_leaves(&scratch, 2, (xg_expr[]){exponent->re, exponent->im}, &count);
    bool valid = xgi_entry_count(exponent->re) == 1 && xgi_entry_count(exponent->im) == 1;
    for (size_t k = 0; leaves && k < count; k++)
        valid &= xgi_parameter_index(problem, leaves[k]) != SIZE_MAX;
    xgi_arena_clear(&scratch);
    if (!valid)
        xgi_error_set(problem->error, "%s: the exponent must be a scalar made of constants and parameters", operation);
    return xgi_usable(problem);
}

static xg_complex shifted(xg_complex z, double shift) {
    return (xg_complex){xg_add(z.re, xg_const(shift)), z.im};
}

static xg_complex times(xg_expr factor, xg_complex z) {
    return (xg_complex){xg_mul(factor, z.re), xg_mul(factor, z.im)};
}

xg_complex xgi_radial_power(xg_corner corner, xg_complex exponent, double shift) {
    return xg_cexp(times(xg_log(xg_radius(corner)), shifted(exponent, shift)));
}

static bool check_family(xg_corner corner, xg_family family, xg_family first, xg_family last, const char *operation) {
    return (family >= first && family <= last) ||
           XGI_FAIL(corner.problem->error, "%s: the family is not one of this equation", operation);
}

/* The mode, or with `logarithm` its derivative in the exponent. */
static xg_expr laplace_mode(xg_corner corner, xg_family family, xg_expr exponent, bool logarithm,
                            const char *operation) {
    xg_complex m = {exponent, xg_const(0)};
    if (!xgi_import_exponent(corner, &m, operation) ||
        !check_family(corner, family, XG_DIRICHLET_DIRICHLET, XG_NEUMANN_NEUMANN, operation))
        return xgi_problem_failure(corner.problem);
    const xg_expr r = xg_radius(corner), theta = xg_angle(corner), phase = xg_mul(m.re, theta);
    xg_complex angular = {xg_cos(phase), xg_sin(phase)};
    if (logarithm)
        angular = xg_cmul(angular, (xg_complex){xg_log(r), theta});
    return xg_mul(xg_pow(r, m.re), family <= XG_DIRICHLET_NEUMANN ? angular.im : angular.re);
}

xg_expr xg_laplace_mode(xg_corner corner, xg_family family, xg_expr exponent) {
    return laplace_mode(corner, family, exponent, false, __func__);
}

xg_expr xg_laplace_log_mode(xg_corner corner, xg_family family, xg_expr exponent) {
    return laplace_mode(corner, family, exponent, true, __func__);
}

static xg_complex wave(bool odd, xg_complex z) {
    return odd ? xg_csin(z) : xg_ccos(z);
}

static xg_complex wave_slope(bool odd, xg_complex z) {
    return odd ? xg_ccos(z) : times(xg_const(-1), xg_csin(z));
}

/* The flow of the stream function r^(m + 1) (slow T((m - 1) t) - fast T((m + 1) t)). */
static xg_complex stokes_flow(xg_corner corner, bool odd, xg_complex m, xg_complex slow, xg_complex fast) {
    const xg_expr t = xg_sub(xg_angle(corner), xg_const(xg_corner_opening(corner) / 2));
    const xg_complex slow_phase = times(t, shifted(m, -1)), fast_phase = times(t, shifted(m, 1));
    const xg_complex angular = xg_csub(xg_cmul(slow, wave(odd, slow_phase)), xg_cmul(fast, wave(odd, fast_phase)));
    const xg_complex psi = xg_cmul(xgi_radial_power(corner, m, 1), angular);
    const xg_complex p = xg_cmul(xg_cmul(times(xg_const(4), xg_cmul(m, slow)), wave_slope(odd, slow_phase)),
                                 xgi_radial_power(corner, m, -1));
    xg_tape *tape = corner.problem->tape;
    return (xg_complex){xg_vector(2, (xg_expr[]){xg_curl(xgi_import(tape, psi.re, __func__)), p.re}),
                        xg_vector(2, (xg_expr[]){xg_curl(xgi_import(tape, psi.im, __func__)), p.im})};
}

static xg_complex failed_flow(xg_corner corner) {
    return (xg_complex){xgi_problem_failure(corner.problem), xgi_problem_failure(corner.problem)};
}

/* The two terms are weighted so that psi vanishes on the walls. On a straight wall or a slit those weights can both be
 * zero at an exponent, so there the condition on the slope of psi is blended in. */
xg_complex xg_stokes_mode(xg_corner corner, xg_family family, xg_complex exponent) {
    if (!xgi_import_exponent(corner, &exponent, __func__) ||
        !check_family(corner, family, XG_NO_SLIP_EVEN, XG_NO_SLIP_ODD, __func__))
        return failed_flow(corner);
    const bool odd = family == XG_NO_SLIP_ODD;
    const double opening = xg_corner_opening(corner);
    const xg_complex low = shifted(exponent, -1), high = shifted(exponent, 1);
    const xg_complex low_wall = times(xg_const(opening / 2), low), high_wall = times(xg_const(opening / 2), high);
    if (opening < 1 || fabs(sin(opening)) > 1e-4)
        return stokes_flow(corner, odd, exponent, wave(odd, high_wall), wave(odd, low_wall));
    const xg_complex slopes = xg_cmul(wave_slope(odd, high_wall), wave_slope(odd, low_wall));
    const xg_complex fast =
        xg_cadd(xg_cmul(wave(odd, high_wall), wave(odd, low_wall)), xg_cmul(xg_cdiv(low, high), slopes));
    return stokes_flow(corner, odd, exponent, (xg_complex){xg_const(1), xg_const(0)}, fast);
}

xg_complex xg_stokes_term(xg_corner corner, size_t k, xg_complex exponent) {
    if (xgi_import_exponent(corner, &exponent, __func__) && k > 3)
        xgi_error_set(corner.problem->error, "xg_stokes_term: there is no term %zu, only 0 to 3", k);
    if (!xgi_usable(corner.problem))
        return failed_flow(corner);
    const xg_complex slow = {xg_const(k % 2 == 0), xg_const(0)}, fast = {xg_const(k % 2 == 0 ? 0 : -1), xg_const(0)};
    return stokes_flow(corner, k >= 2, exponent, slow, fast);
}
