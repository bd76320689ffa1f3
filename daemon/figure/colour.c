#include "figure/colour.h"

#include <math.h>

const colour COLOUR_UNKNOWN = {176, 176, 176};

/* A path through Oklab. Its lightness and hue (in degrees) are linear, and its chroma is the
 * parabola through these three values, which keeps it inside sRGB. */
typedef struct {
    double lightness[2], hue[2], chroma[3];
} ramp;

static const ramp MOISTURE = {{0.96, 0.30}, {85, 275}, {0.06, 0.088, 0.09}};
static const ramp DRIER = {{0.975, 0.40}, {88, 42}, {0.003, 0.125, 0.105}};
static const ramp WETTER = {{0.975, 0.40}, {205, 258}, {0.003, 0.10, 0.115}};
static const ramp UNCERTAINTY = {{0.975, 0.32}, {320, 290}, {0.006, 0.09, 0.12}};
static const ramp PROBABILITY = {{0.975, 0.38}, {85, 10}, {0.012, 0.128, 0.14}};

static double clip(double fraction)
{
    return fmin(fmax(fraction, 0), 1);
}

static double between(double from, double to, double fraction)
{
    return from + (to - from) * fraction;
}

static uint8_t srgb_byte(double linear)
{
    double light = clip(linear);
    double encoded = light <= 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055;
    return (uint8_t)lround(UINT8_MAX * encoded);
}

/* Ottosson (2020), "A perceptual color space for image processing". */
static colour from_oklab(double lightness, double a, double b)
{
    double l = pow(lightness + 0.3963377774 * a + 0.2158037573 * b, 3);
    double m = pow(lightness - 0.1055613458 * a - 0.0638541728 * b, 3);
    double s = pow(lightness - 0.0894841775 * a - 1.2914855480 * b, 3);
    return (colour){srgb_byte(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s),
                    srgb_byte(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s),
                    srgb_byte(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s)};
}

static colour along(const ramp *path, double t)
{
    double bulge = path->chroma[1] - (path->chroma[0] + path->chroma[2]) / 2;
    double chroma = between(path->chroma[0], path->chroma[2], t) + 4 * t * (1 - t) * bulge;
    double hue = between(path->hue[0], path->hue[1], t) * M_PI / 180;
    return from_oklab(between(path->lightness[0], path->lightness[1], t), chroma * cos(hue),
                      chroma * sin(hue));
}

colour colour_at(colour_scale scale, double fraction)
{
    double t = clip(fraction);
    switch (scale) {
    case COLOUR_CHANGE:
        return along(t < 0.5 ? &DRIER : &WETTER, fabs(2 * t - 1));
    case COLOUR_UNCERTAINTY:
        return along(&UNCERTAINTY, t);
    case COLOUR_PROBABILITY:
        return along(&PROBABILITY, t);
    default:
        return along(&MOISTURE, t);
    }
}

colour colour_faded(colour pure, double sd, double span)
{
    double doubt = clip((SDS_IN_INTERVAL * sd / span - COLOUR_DOUBT_BEGINS) /
                        (COLOUR_DOUBT_WHOLE - COLOUR_DOUBT_BEGINS));
    return (colour){(uint8_t)lround(between(pure.red, COLOUR_UNKNOWN.red, doubt)),
                    (uint8_t)lround(between(pure.green, COLOUR_UNKNOWN.green, doubt)),
                    (uint8_t)lround(between(pure.blue, COLOUR_UNKNOWN.blue, doubt))};
}
