/* Vector forms of the primitives. One that has none here is evaluated by the value in its table. A product is rounded
 * before it is added, as a fused multiply-add would make x x - y y negative at x = y. */

/* gcc interleaves independent chains of operations only if asked. With a sanitizer's checks that takes it minutes. */
#if defined(__GNUC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#pragma GCC optimize("schedule-insns", "sched-pressure", "fp-contract=off")
#endif

#include "ad/replay/kernels.h"

#include "ad/replay/vector.h"

typedef struct {
    vector first, second;
} pair;

/* With y = n log 2 + r and |r| <= log(2) / 2: expm1 r, and a number whose low bits are n + 1023. */
XGI_INLINE pair reduce_exponent(vector y) {
    const vector shifter = splat(0x1.8p52 + 1023), shifted = mul_add(y, splat(M_LOG2E), shifter), n = shifted - shifter;
    const vector r = mul_add(n, splat(-0x1.a39ef35793c76p-33), mul_add(n, splat(-0x1.62e42feep-1), y));
    const vector r2 = r * r;
    vector even = splat(1.0 / 479001600), odd = splat(1.0 / 6227020800);
    even = mul_add(even, r2, splat(1.0 / 3628800)), odd = mul_add(odd, r2, splat(1.0 / 39916800));
    even = mul_add(even, r2, splat(1.0 / 40320)), odd = mul_add(odd, r2, splat(1.0 / 362880));
    even = mul_add(even, r2, splat(1.0 / 720)), odd = mul_add(odd, r2, splat(1.0 / 5040));
    even = mul_add(even, r2, splat(1.0 / 24)), odd = mul_add(odd, r2, splat(1.0 / 120));
    even = mul_add(even, r2, splat(1.0 / 2)), odd = mul_add(odd, r2, splat(1.0 / 6));
    return (pair){mul_add(mul_add(odd, r, even), r2, r), shifted};
}

/* With E = e^(-2|x|) = 2^n (1 + expm1 r),
 *
 *   |tanh x| = (1 - E) / (1 + E),   sech^2 x = 4 E / (1 + E)^2.
 *
 * One exponential and one division give both, each to a few units in the last place. E below 1e-304 counts as 0. */
XGI_INLINE pair tanh_and_slope(vector x) {
    const vector unbounded = -2 * magnitude(x);
    const bits far = (bits)(unbounded < -700);
    const pair reduced = reduce_exponent((vector)((bits)unbounded & ~far));
    const vector series = reduced.first, power = (vector)(((bits)reduced.second << 52) & ~far);
    const vector decay = mul_add(power, series, power), reciprocal = 1 / (1 + decay);
    const vector size = mul_add(-power, series, 1 - power) * reciprocal;
    return (pair){(vector)((bits)size | ((bits)x & (bits)splat(-0.0))), 4 * decay * reciprocal * reciprocal};
}

XGI_INLINE pair sin_and_cos(vector x) {
#ifdef SLEEF
    const __typeof__(SLEEF(sincos, u35)(x)) both = SLEEF(sincos, u35)(x);
    return (pair){both.x, both.y};
#else
    return (pair){{sin(x[0]), sin(x[1])}, {cos(x[0]), cos(x[1])}};
#endif
}

/* X(operation, arity, value). These are cheap enough to earn a loop for each choice of moving operands. */
#define ARITHMETIC(X)                                                                                                  \
    X(XGI_FILL, 1, a)                                                                                                  \
    X(XGI_ADD, 2, a + b)                                                                                               \
    X(XGI_SUB, 2, a - b)                                                                                               \
    X(XGI_MUL, 2, (a * b))                                                                                             \
    X(XGI_MUL_ADD, 3, (a * b + c))                                                                                     \
    X(XGI_MUL_SUB, 3, (a * b - c))                                                                                     \
    X(XGI_SUB_MUL, 3, (c - a * b))

#define OTHERS(X)                                                                                                      \
    X(XGI_DIV, 2, a / b)                                                                                               \
    X(XGI_SELECT, 3, CHOOSE(a != 0, b, c))                                                                             \
    X(XGI_LESS, 2, CHOOSE(a < b, splat(1), splat(0)))                                                                  \
    X(XGI_PRECEDES, 2, CHOOSE((a <= b) | ~(a <= INFINITY), splat(1), splat(0)))                                        \
    X(XGI_SIGN, 1, CHOOSE(a > 0, splat(1), CHOOSE(a < 0, splat(-1), a)))                                               \
    X(XGI_ABS, 1, magnitude(a))                                                                                        \
    X(XGI_TANH, 1, tanh_and_slope(a).first)                                                                            \
    X(XGI_TANH_SLOPE, 1, tanh_and_slope(a).second)                                                                     \
    TRANSCENDENTAL(X)

#ifdef SLEEF
/* To about one unit in the last place, in half of SLEEF's time. 2^n goes in as two factors, so that the result
 * overflows and underflows where it should. The minimum and maximum keep a NaN in their second argument. */
XGI_INLINE vector exponential(vector x) {
    const pair reduced = reduce_exponent(INTRINSIC(max)(splat(-750), INTRINSIC(min)(splat(750), x)));
    const bits both = (bits)reduced.second + 1023, half = both >> 1;
    return (1 + reduced.first) * (vector)(half << 52) * (vector)((both - half) << 52);
}

/* SLEEF's hypot is slow, and only needed where the squares leave the range of doubles. */
XGI_INLINE vector hypotenuse(vector a, vector b) {
    const vector squares = mul_add(a, a, b * b);
    vector root = INTRINSIC(sqrt)(squares);
    if (lane_sum(CHOOSE((squares > 1e-290) & (squares < 1e290), splat(0), splat(1))) != 0)
        root = CHOOSE((squares > 1e-290) & (squares < 1e290), root, SLEEF(hypot, u05)(a, b));
    return root;
}

static __attribute__((noinline)) vector mend(xgi_op op, vector value, vector a, double limit) {
    for (size_t k = 0; k < WIDTH; k++)
        if (fabs(a[k]) > limit)
            value[k] = xgi_primitives[op].unary(a[k]);
    return value;
}

/* SLEEF's value, but libm's in the lanes that lie beyond the domain that SLEEF states. */
XGI_INLINE vector within(double limit, xgi_op op, vector value, vector a) {
    return lane_sum(CHOOSE(magnitude(a) > limit, splat(1), splat(0))) == 0 ? value : mend(op, value, a, limit);
}

#define TRANSCENDENTAL(X)                                                                                              \
    X(XGI_ROUND, 1, SLEEF(round, )(a))                                                                                 \
    X(XGI_SQRT, 1, INTRINSIC(sqrt)(a))                                                                                 \
    X(XGI_CBRT, 1, SLEEF(cbrt, u10)(a))                                                                                \
    X(XGI_HYPOT, 2, hypotenuse(a, b))                                                                                  \
    X(XGI_POW, 2, SLEEF(pow, u10)(a, b))                                                                               \
    X(XGI_EXP, 1, exponential(a))                                                                                      \
    X(XGI_EXPM1, 1, SLEEF(expm1, u10)(a))                                                                              \
    X(XGI_LOG, 1, SLEEF(log, u10)(a))                                                                                  \
    X(XGI_LOG1P, 1, within(1e307, XGI_LOG1P, SLEEF(log1p, u10)(a), a))                                                 \
    X(XGI_SIN, 1, sin_and_cos(a).first)                                                                                \
    X(XGI_COS, 1, sin_and_cos(a).second)                                                                               \
    X(XGI_TAN, 1, SLEEF(tan, u10)(a))                                                                                  \
    X(XGI_ASIN, 1, SLEEF(asin, u10)(a))                                                                                \
    X(XGI_ACOS, 1, SLEEF(acos, u10)(a))                                                                                \
    X(XGI_ATAN, 1, SLEEF(atan, u10)(a))                                                                                \
    X(XGI_ATAN2, 2, SLEEF(atan2, u10)(a, b))                                                                           \
    X(XGI_SINH, 1, within(709, XGI_SINH, SLEEF(sinh, u10)(a), a))                                                      \
    X(XGI_COSH, 1, within(709, XGI_COSH, SLEEF(cosh, u10)(a), a))                                                      \
    X(XGI_ERF, 1, SLEEF(erf, u10)(a))
#else
#define TRANSCENDENTAL(X)
#endif

#define VALUE_CASE(op, arity, value)                                                                                   \
    case op:                                                                                                           \
        return (pair){value, a};

XGI_INLINE pair evaluate(xgi_op op, vector a, vector b, vector c) {
    switch (op) {
        ARITHMETIC(VALUE_CASE)
        OTHERS(VALUE_CASE)
    case XGI_SIN_COS:
        return sin_and_cos(a);
    default:
        return tanh_and_slope(a);
    }
}

/* The operands in one row of a tile. */
typedef struct {
    double *data[3];
    vector fixed[3];
} row;

XGI_INLINE row row_of(const xgi_tile_work *tile, size_t r, unsigned arity, unsigned moving) {
    row operands = {0};
#pragma GCC unroll 3
    for (unsigned k = 0; k < 3; k++) {
        operands.data[k] = tile->in[k].data + r * tile->in[k].stride;
        if (k < arity && !(moving >> k & 1))
            operands.fixed[k] = splat(*operands.data[k]);
    }
    return operands;
}

XGI_INLINE vector fetch(const row *operands, unsigned k, unsigned moving, size_t i, size_t count) {
    return moving >> k & 1 ? load(operands->data[k] + i, count) : operands->fixed[k];
}

/* All loads come before the stores, which lets the compiler interleave the work on the vectors. */
XGI_INLINE void map_lanes(xgi_op op, const row *in, unsigned moving, double *out, size_t i, size_t count,
                          size_t vectors) {
    pair values[4];
#pragma GCC unroll 4
    for (size_t j = 0, at = i; j < vectors; j++, at += WIDTH)
        values[j] = evaluate(op, fetch(in, 0, moving, at, count), fetch(in, 1, moving, at, count),
                             fetch(in, 2, moving, at, count));
#pragma GCC unroll 4
    for (size_t j = 0, at = i; j < vectors; j++, at += WIDTH) {
        store(out + at, count, values[j].first);
        if (op == XGI_SIN_COS || op == XGI_TANH_AND_SLOPE)
            store(in->data[2] + at, count, values[j].second);
    }
}

XGI_INLINE void map(const xgi_tile_work *tile, xgi_op op, unsigned arity, unsigned moving, size_t vectors) {
    const size_t rows = tile->rows, length = tile->length;
    for (size_t r = 0; r < rows; r++) {
        const row in = row_of(tile, r, arity, moving);
        double *out = tile->out.data + r * tile->out.stride;
        size_t i = 0;
        for (; i + vectors * WIDTH <= length; i += vectors * WIDTH)
            map_lanes(op, &in, moving, out, i, WIDTH, vectors);
        for (; i < length; i += WIDTH)
            map_lanes(op, &in, moving, out, i, length - i < WIDTH ? length - i : WIDTH, 1);
    }
}

/* Each lane adds its terms in the order of the rows, so that its sum does not depend on the size of the tile. */
XGI_INLINE void sum_lanes(const xgi_tile_work *tile, unsigned moving, size_t i, size_t count, size_t vectors) {
    vector sums[4];
#pragma GCC unroll 4
    for (size_t j = 0; j < vectors; j++)
        sums[j] = tile->moving & 4 ? load(tile->in[2].data + i + j * WIDTH, count) : splat(*tile->in[2].data);
    for (size_t r = 0; r < tile->rows; r++) {
        const row in = row_of(tile, r, 2, moving);
#pragma GCC unroll 4
        for (size_t j = 0; j < vectors; j++)
            sums[j] += fetch(&in, 0, moving, i + j * WIDTH, count) * fetch(&in, 1, moving, i + j * WIDTH, count);
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < vectors; j++)
        store(tile->out.data + i + j * WIDTH, count, sums[j]);
}

static void sum_one_lane(const xgi_tile_work *tile) {
    const xgi_view a = tile->in[0], b = tile->in[1];
    double sum = *tile->in[2].data;
    for (size_t r = 0; r < tile->rows; r++)
        sum += a.data[r * a.stride] * b.data[r * b.stride];
    *tile->out.data = sum;
}

XGI_INLINE void sum_rows(const xgi_tile_work *tile, unsigned moving) {
    if (tile->length == 1) {
        sum_one_lane(tile);
        return;
    }
    size_t i = 0;
    for (; i + (size_t)4 * WIDTH <= tile->length; i += (size_t)4 * WIDTH)
        sum_lanes(tile, moving, i, WIDTH, 4);
    for (; i < tile->length; i += WIDTH)
        sum_lanes(tile, moving, i, tile->length - i < WIDTH ? tile->length - i : WIDTH, 1);
}

/* WIDTH rows from `first` on, whose totals lie side by side. Short rows would spend their time in adding up lanes. */
XGI_INLINE void total_together(const xgi_tile_work *tile, unsigned moving, size_t first) {
    vector sums[WIDTH] = {{0}};
    for (size_t i = 0; i < tile->length; i += WIDTH)
#pragma GCC unroll 8
        for (size_t r = 0; r < WIDTH; r++) {
            const row in = row_of(tile, first + r, 2, moving);
            sums[r] = mul_add(fetch(&in, 0, moving, i, WIDTH), fetch(&in, 1, moving, i, WIDTH), sums[r]);
        }
    store(tile->out.data + first, WIDTH, load(tile->out.data + first, WIDTH) + lane_sums(sums));
}

XGI_INLINE void total_rows(const xgi_tile_work *tile, unsigned moving) {
    const size_t together = tile->out.stride == 1 && tile->length % WIDTH == 0 ? tile->rows / WIDTH * WIDTH : 0;
    for (size_t r = 0; r < together; r += WIDTH)
        total_together(tile, moving, r);
    for (size_t r = together; r < tile->rows; r++) {
        const row in = row_of(tile, r, 2, moving);
        vector sums[4] = {{0}};
        size_t i = 0;
        for (; i + (size_t)4 * WIDTH <= tile->length; i += (size_t)4 * WIDTH)
#pragma GCC unroll 4
            for (size_t j = 0; j < 4; j++)
                sums[j] = mul_add(fetch(&in, 0, moving, i + j * WIDTH, WIDTH),
                                  fetch(&in, 1, moving, i + j * WIDTH, WIDTH), sums[j]);
        double sum = lane_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
        for (; i < tile->length; i++)
            sum += in.data[0][moving & 1 ? i : 0] * in.data[1][moving & 2 ? i : 0];
        tile->out.data[r * tile->out.stride] += sum;
    }
}

static void map_by_table(const xgi_tile_work *tile) {
    double arguments[3];
    for (size_t r = 0; r < tile->rows; r++)
        for (size_t i = 0; i < tile->length; i++) {
            for (unsigned k = 0; k < 3; k++)
                arguments[k] = tile->in[k].data[r * tile->in[k].stride + (tile->moving >> k & 1 ? i : 0)];
            tile->out.data[r * tile->out.stride + i] = xgi_primitive_value(tile->op, arguments);
        }
}

XGI_INLINE void specialised(const xgi_tile_work *tile, xgi_op op, unsigned arity, unsigned moving) {
    if (op == XGI_SUM)
        sum_rows(tile, moving);
    else if (op == XGI_TOTAL)
        total_rows(tile, moving);
    else
        map(tile, op, arity, moving, 4);
}

#define MOVING_CASE(moving)                                                                                            \
    case moving:                                                                                                       \
        specialised(tile, op, arity, moving);                                                                          \
        break;

XGI_INLINE void specialise(const xgi_tile_work *tile, xgi_op op, unsigned arity) {
    switch (tile->moving & ((1U << arity) - 1)) {
        MOVING_CASE(0)
        MOVING_CASE(1)
        MOVING_CASE(2)
        MOVING_CASE(3)
        MOVING_CASE(4) MOVING_CASE(5) MOVING_CASE(6) default : specialised(tile, op, arity, (1U << arity) - 1);
    }
}

/* The long chain of operations in exp and tanh would otherwise leave the processor waiting. */
XGI_INLINE size_t vectors_at_once(xgi_op op) {
    return op == XGI_EXP || op == XGI_TANH || op == XGI_TANH_SLOPE || op == XGI_TANH_AND_SLOPE ? 4 : 1;
}

#define SPECIALISED_KERNEL(op, arity, value)                                                                           \
    static void kernel_##op(const xgi_tile_work *tile) {                                                               \
        specialise(tile, op, arity);                                                                                   \
    }
#define GENERAL_KERNEL(op, arity, value)                                                                               \
    static void kernel_##op(const xgi_tile_work *tile) {                                                               \
        map(tile, op, arity, (arity) == 1 ? 1 : tile->moving & ((1U << (arity)) - 1), vectors_at_once(op));            \
    }
#define TABLE_ENTRY(op, arity, value) [op] = kernel_##op,
#define REDUCTIONS(X) X(XGI_SUM, 2, ) X(XGI_TOTAL, 2, )
#define PAIRS(X) X(XGI_SIN_COS, 1, ) X(XGI_TANH_AND_SLOPE, 1, )

ARITHMETIC(SPECIALISED_KERNEL)
REDUCTIONS(SPECIALISED_KERNEL)
OTHERS(GENERAL_KERNEL)
PAIRS(GENERAL_KERNEL)

static void run_tile(const xgi_tile_work *tile) {
    static void (*const kernels[XGI_OP_COUNT])(const xgi_tile_work *) = {ARITHMETIC(TABLE_ENTRY) REDUCTIONS(TABLE_ENTRY)
                                                                             OTHERS(TABLE_ENTRY) PAIRS(TABLE_ENTRY)};
    (kernels[tile->op] ? kernels[tile->op] : map_by_table)(tile);
}

static __attribute__((noinline)) void run_as_tile(const xgi_step *step, double *memory) {
    xgi_tile_work tile = {.op = step->op, .moving = 7, .rows = 1, .length = 1};
    tile.out.data = memory + step->out;
    for (size_t k = 0; k < 3; k++)
        tile.in[k].data = memory + step->in[k];
    run_tile(&tile);
}

#define SCALAR_CASE(op, value)                                                                                         \
    case op:                                                                                                           \
        memory[step->out] = value;                                                                                     \
        break;
#define IN(k) memory[step->in[k]]

/* Most steps of a derivative are products, which so avoid an indirect jump. Unaligned, the speed of the loop would vary
 * by a quarter with where the linker puts it. */
static __attribute__((aligned(64))) void run_scalars(size_t count, const xgi_step *steps, double *memory) {
    for (const xgi_step *step = steps; step < steps + count; step++) {
        if (step->op == XGI_MUL) {
            memory[step->out] = IN(0) * IN(1);
            continue;
        }
        if (step->op == XGI_MUL_ADD) {
            memory[step->out] = IN(0) * IN(1) + IN(2);
            continue;
        }
        switch (step->op) {
            SCALAR_CASE(XGI_FILL, IN(0))
            SCALAR_CASE(XGI_ADD, IN(0) + IN(1))
            SCALAR_CASE(XGI_SUB, IN(0) - IN(1))
            SCALAR_CASE(XGI_DIV, IN(0) / IN(1))
            SCALAR_CASE(XGI_MUL_SUB, IN(0) * IN(1) - IN(2))
            SCALAR_CASE(XGI_SUB_MUL, IN(2) - IN(0) * IN(1))
            SCALAR_CASE(XGI_TOTAL, IN(0) * IN(1) + memory[step->out])
            SCALAR_CASE(XGI_SELECT, IN(0) != 0 ? IN(1) : IN(2))
            SCALAR_CASE(XGI_LESS, IN(0) < IN(1))
        default:
            run_as_tile(step, memory);
        }
    }
}

#define DEFINE_KERNELS(name)                                                                                           \
    const xgi_kernels xgi_kernels_##name = {#name, run_tile, run_scalars, xgi_thin_product_##name}
#define DEFINE_EXPANDED(name) DEFINE_KERNELS(name)
DEFINE_EXPANDED(KERNELS);
