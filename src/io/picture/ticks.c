/* The ranges of axes, and the round values along them. */
#include "io/picture/figure.h"

#include <math.h>
#include <string.h>

double xgi_round_step(double length) {
    const double power = pow(10, floor(log10(length))), ratio = length / power;
    return power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

static void write_power(char *text, size_t size, const char *prefix, int exponent) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    const int n = (exponent < 0 ? -exponent : exponent) % 1000;
    snprintf(text, size, "%s10%s%s%s%s", prefix, exponent < 0 ? "⁻" : "", n >= 100 ? raised[n / 100] : "",
             n >= 10 ? raised[n / 10 % 10] : "", raised[n % 10]);
}

/* Over few decades: 1, 2 and 5 times each power. */
static xgi_ticks within_decades(const xgi_axis *axis) {
    static const char *const prefixes[] = {"", "2×", "5×"};
    static const double factors[] = {1, 2, 5};
    xgi_ticks ticks = {0};
    for (size_t k = 0; k < 9; k++) {
        const int power = (int)floor(axis->low) + (int)(k / 3);
        const double value = power + log10(factors[k % 3]);
        if (value < axis->low || value > axis->high)
            continue;
        if (axis->low > -3 && axis->high < 3)
            snprintf(ticks.labels[ticks.count], sizeof *ticks.labels, "%g", factors[k % 3] * pow(10, power));
        else
            write_power(ticks.labels[ticks.count], sizeof *ticks.labels, prefixes[k % 3], power);
        ticks.values[ticks.count++] = value;
    }
    return ticks;
}

xgi_ticks xgi_choose_ticks(const xgi_axis *axis, double wanted) {
    if (axis->logarithmic && axis->high - axis->low < 2)
        return within_decades(axis);
    xgi_ticks ticks = {0};
    double step = xgi_round_step((axis->high - axis->low) / fmin(wanted, XGI_MAX_TICKS - 2));
    if (!(step > 0 && isfinite(step)))
        return ticks;
    step = axis->logarithmic || axis->whole ? fmax(step, 1) : step;
    const double largest = fmax(fabs(axis->low), fabs(axis->high));
    const bool scaled = !axis->logarithmic && (largest < 1e-2 || step >= 1e4);
    const double exponent = scaled ? floor(log10(largest)) : 0, unit = pow(10, exponent);
    const int decimals = (int)fmin(17, fmax(0, -floor(log10(step / unit) + 1e-9)));
    if (scaled)
        write_power(ticks.factor, sizeof ticks.factor, "×", (int)exponent);
    const double first = ceil(axis->low / step - 1e-9);
    for (size_t k = 0; k < XGI_MAX_TICKS && first + (double)k <= axis->high / step + 1e-9; k++) {
        const double value = ticks.values[ticks.count++] = (first + (double)k) * step;
        if (axis->logarithmic)
            write_power(ticks.labels[k], sizeof ticks.labels[k], "", (int)value);
        else
            snprintf(ticks.labels[k], sizeof ticks.labels[k], "%s%.*f", value < 0 ? "−" : "", decimals,
                     fabs(value / unit));
    }
    return ticks;
}

static void widen(xgi_axis *axis) {
    if (!(axis->low <= axis->high))
        axis->low = axis->high = 0;
    if (axis->logarithmic) {
        const double span = axis->high - axis->low, margin = fmax(0.04 * span, (XGI_LEAST_DECADES - span) / 2);
        axis->low -= margin;
        axis->high += margin;
        return;
    }
    const double size = fmax(fabs(axis->low), fabs(axis->high)), span = axis->high - axis->low;
    const double margin = span > 1e-12 * size ? 0.04 * span : size > 0 ? 0.1 * size : 1;
    axis->low -= margin;
    axis->high += margin;
}

void xgi_fit_axes(xgi_panel *panel) {
    for (size_t k = 0; !panel->fixed && k < 2; k++) {
        xgi_axis *axis = &panel->axes[k];
        axis->low = INFINITY;
        axis->high = -INFINITY;
        for (const xgi_trace *trace = panel->traces; trace && trace < panel->traces + panel->trace_count; trace++)
            for (size_t p = 0; p < trace->line.count; p++) {
                const double *point = trace->line.points[p];
                if (isfinite(point[0]) && isfinite(point[1])) {
                    axis->low = fmin(axis->low, point[k]);
                    axis->high = fmax(axis->high, point[k]);
                }
            }
        widen(axis);
    }
}
