/* Complex arithmetic on pairs of real expressions. */
#include "ad/graph/primitives.h"
#include "ad/symbolic.h"

xg_complex xg_cadd(xg_complex a, xg_complex b) {
    return (xg_complex){xg_add(a.re, b.re), xg_add(a.im, b.im)};
}

xg_complex xg_csub(xg_complex a, xg_complex b) {
    return (xg_complex){xg_sub(a.re, b.re), xg_sub(a.im, b.im)};
}

xg_complex xg_cmul(xg_complex a, xg_complex b) {
    return (xg_complex){xg_sub(xg_mul(a.re, b.re), xg_mul(a.im, b.im)), xg_add(xg_mul(a.re, b.im), xg_mul(a.im, b.re))};
}

static xg_complex times_real(xg_expr factor, xg_complex a) {
    return (xg_complex){xg_mul(factor, a.re), xg_mul(factor, a.im)};
}

static xg_complex over_real(xg_complex a, xg_expr divisor) {
    return (xg_complex){xg_div(a.re, divisor), xg_div(a.im, divisor)};
}

/* a (conj b / |b|) / |b|, as |b|^2 could overflow or vanish. */
xg_complex xg_cdiv(xg_complex a, xg_complex b) {
    if (xgi_is_zero(b.im))
        return over_real(a, xg_add(b.re, b.im));
    const xg_expr size = xg_hypot(b.re, b.im);
    return over_real(xg_cmul(a, over_real((xg_complex){b.re, xg_neg(b.im)}, size)), size);
}

xg_complex xg_cexp(xg_complex a) {
    if (xgi_is_zero(a.im))
        return times_real(xg_exp(a.re), (xg_complex){xg_cos(a.im), a.im});
    const xg_expr parts[] = {a.re, a.im};
    return (xg_complex){xgi_entrywise("xg_cexp", XGI_EXP_COS, parts), xgi_entrywise("xg_cexp", XGI_EXP_SIN, parts)};
}

xg_complex xg_clog(xg_complex a) {
    return (xg_complex){xg_log(xg_hypot(a.re, a.im)), xg_atan2(a.im, a.re)};
}

xg_complex xg_cpow(xg_complex base, xg_complex exponent) {
    return xg_cexp(xg_cmul(exponent, xg_clog(base)));
}

xg_complex xg_csin(xg_complex a) {
    return (xg_complex){xg_mul(xg_sin(a.re), xg_cosh(a.im)), xg_mul(xg_cos(a.re), xg_sinh(a.im))};
}

xg_complex xg_ccos(xg_complex a) {
    return (xg_complex){xg_mul(xg_cos(a.re), xg_cosh(a.im)), xg_neg(xg_mul(xg_sin(a.re), xg_sinh(a.im)))};
}
