/* Colour maps as paths in Oklab, a space in which equal distances look equal. Lightness is linear along each, so that
 * no band looks like a feature, and the sequential one survives printing in grey. */
#include "io/picture/figure.h"

#include <math.h>

static double encode(double linear) {
    linear = fmin(1, fmax(0, linear));
    return linear <= 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055;
}

/* From lightness, chroma and hue in degrees to sRGB. */
static xgi_colour from_oklab(double lightness, double chroma, double hue) {
    const double a = chroma * cos(hue * M_PI / 180), b = chroma * sin(hue * M_PI / 180);
    const double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    const double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    const double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return (xgi_colour){encode(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                        encode(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                        encode(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

xgi_colour xgi_map_colour(double t, bool diverging) {
    t = fmin(1, fmax(0, t));
    if (!diverging) /* violet, blue, green, yellow; the chroma dips where sRGB is narrow */
        return from_oklab(0.30 + 0.64 * t, 0.088 + 0.2 * (t - 0.38) * (t - 0.38), 305 - 202 * t);
    const double distance = fabs(2 * t - 1);
    return from_oklab(0.97 - 0.52 * distance, 0.14 * sin(M_PI / 2 * distance), t < 0.5 ? 258 : 30);
}

/* The palette of Okabe and Ito, without its yellow. */
xgi_colour xgi_series_colour(size_t k) {
    static const xgi_colour palette[] = {
        {0, 0.447, 0.698}, {0.835, 0.369, 0},     {0, 0.620, 0.451}, {0.8, 0.475, 0.655},
        {0.902, 0.624, 0}, {0.337, 0.706, 0.914}, {0, 0, 0}};
    return palette[k % (sizeof palette / sizeof *palette)];
}
