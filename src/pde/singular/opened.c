/* In each branch f = z^4 / (sqrt(z) - sqrt(pole)). The numerator keeps the branch point from showing at the tip,
 * whose own singular functions are the ladder's. */
#include "pde/singular/opened.h"

#include "ad/symbolic.h"
#include "pde/singular/atoms.h"

static xg_complex constant(double complex value) {
    return (xg_complex){xg_const(creal(value)), xg_const(cimag(value))};
}

/* (pole)^power in a branch's variable, for each pole. `parts` has room for twice their number. */
static xg_complex pole_powers(const xgi_chart *chart, const xgi_branch *branch, double power, size_t count,
                              const double *radii, const double *angles, double *parts) {
    const double turn = atan2(chart->general->axis[1], chart->general->axis[0]);
    for (size_t k = 0; k < count; k++) {
        const double complex value = cexp(power * (log(radii[k]) + xgi_branch_log(branch, angles[k] - turn)));
        parts[k] = creal(value);
        parts[count + k] = cimag(value);
    }
    return (xg_complex){xg_array(chart->tape, count, 1, parts), xg_array(chart->tape, count, 1, parts + count)};
}

static xg_complex holomorphic_derivative(const xgi_frame *frame, const xgi_branch *branch, xg_complex f) {
    const xg_complex along_x = {xg_diff(f.re, frame->along_x), xg_diff(f.im, frame->along_x)};
    return xg_cmul(constant(frame->scale / branch->gradient[0]), along_x);
}

/* sum_k c_ki conj(z - pole)^k / k! f^(k + lag)(z), for each of the branch's solutions. */
static void record_field(const xgi_general *general, const xgi_frame *frame, const xgi_branch *branch, size_t field,
                         xg_complex f, xg_complex from_pole, xg_expr *parts) {
    for (int q = 0; q < general->lags[field]; q++)
        f = holomorphic_derivative(frame, branch, f);
    const xg_expr zeros = xg_scale(0, f.re);
    for (size_t v = 0; v < branch->solutions.count; v++) {
        const double complex *c = xgi_vector_at(branch->solutions, v);
        xg_complex sum = {zeros, zeros}, derivative = f, power = constant(1);
        for (size_t k = 0; k < branch->inverse.polar; k++) {
            if (k > 0) {
                derivative = holomorphic_derivative(frame, branch, derivative);
                power =
                    xg_cmul(power, xg_cmul(constant(1 / (double)k), (xg_complex){from_pole.re, xg_neg(from_pole.im)}));
            }
            sum = xg_cadd(sum, xg_cmul(constant(c[k * general->field_count + field]), xg_cmul(power, derivative)));
        }
        parts[2 * (branch->first + v)] = sum.re;
        parts[2 * (branch->first + v) + 1] = sum.im;
    }
}

bool xgi_general_opened_poles(xgi_arena *arena, const xgi_general *general, const xgi_frame *frame, xg_expr angle,
                              size_t count, const double *radii, const double *angles, xgi_family *family) {
    *family = (xgi_family){general->order * count, XGI_NEW(arena, xg_expr, general->field_count)};
    double *buffer = XGI_NEW(arena, double, 2 * count);
    if (!family->fields || !buffer)
        return false;
    xgi_chart chart;
    xgi_chart_polar(general, frame, xg_sub(angle, xg_const(atan2(general->axis[1], general->axis[0]))), NULL, &chart);
    for (size_t i = 0; i < general->field_count; i++) {
        xg_expr parts[XGI_MAX_SYSTEM];
        for (size_t b = 0; b < general->branch_count; b++) {
            const xgi_branch *branch = &general->branches[b];
            const xg_complex z = xgi_branch_variable(branch, frame->x, frame->y), square = xg_cmul(z, z);
            const xg_complex root = xg_cexp(xg_cmul(constant(0.5), chart.branches[b].log_z));
            const xg_complex gap = xg_csub(root, pole_powers(&chart, branch, 0.5, count, radii, angles, buffer));
            const xg_complex from_pole = xg_csub(z, pole_powers(&chart, branch, 1, count, radii, angles, buffer));
            record_field(general, frame, branch, i, xg_cdiv(xg_cmul(square, square), gap), from_pole, parts);
        }
        const xg_expr field = xg_vector(general->order, parts);
        family->fields[i] = xgi_is_zero(field) ? xg_const(0) : field;
    }
    return !xgi_tape_error(frame->tape)->failed;
}
