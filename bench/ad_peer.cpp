/* ADOL-C with buffers that keep its tapes in memory, and for the Laplacian its Taylor mode in both directions at once.
 */
#include "ad_peer.h"

#include <adolc/adolc.h>
#include <vector>

namespace {
const short tag = 1;
const unsigned buffer = 1U << 19;

void start_tape() {
    trace_on(tag, 0, buffer, buffer, buffer, buffer);
}

void end_tape(adouble &f) {
    double value = 0;
    f >>= value;
    trace_off();
}
} // namespace

void peer_record_rosenbrock(size_t n, const double *x) {
    start_tape();
    std::vector<adouble> a(n);
    for (size_t i = 0; i < n; i++)
        a[i] <<= x[i];
    adouble f = 0, valley, offset;
    for (size_t i = 0; i + 1 < n; i++) {
        valley = a[i + 1] - a[i] * a[i];
        offset = 1 - a[i];
        f += 100 * (valley * valley) + offset * offset;
    }
    end_tape(f);
}

void peer_record_network(const network *weights) {
    start_tape();
    adouble x, y, f = 0;
    x <<= 0;
    y <<= 0;
    std::vector<adouble> hidden(HIDDEN);
    for (size_t i = 0; i < HIDDEN; i++)
        hidden[i] = tanh(weights->first[i][0] * x + weights->first[i][1] * y + weights->first_bias[i]);
    for (size_t i = 0; i < HIDDEN; i++) {
        adouble sum = weights->second_bias[i];
        for (size_t j = 0; j < HIDDEN; j++)
            sum += weights->second[i][j] * hidden[j];
        f += weights->last[i] * tanh(sum);
    }
    end_tape(f);
}

void peer_gradient(size_t n, const double *x, double *result) {
    gradient(tag, static_cast<int>(n), x, result);
}

void peer_hvp(size_t n, double *x, double *v, double *result) {
    hess_vec(tag, static_cast<int>(n), x, v, result);
}

void peer_laplacians(size_t count, const double *points, double *results) {
    double ***directions = myalloc3(2, 2, 2), ***taylor = myalloc3(1, 2, 2), value = 0;
    for (int k = 0; k < 8; k++)
        directions[k / 4][k / 2 % 2][k % 2] = k == 0 || k == 6;
    for (size_t p = 0; p < count; p++) {
        hov_forward(tag, 1, 2, 2, 2, points + 2 * p, directions, &value, taylor);
        results[p] = 2 * (taylor[0][0][1] + taylor[0][1][1]);
    }
    myfree3(directions);
    myfree3(taylor);
}
