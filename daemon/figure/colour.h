/* The colour scales of the page and of the figures. Each is laid out in Oklab, in even steps of
 * lightness, so the colour-blind can read it. */
#pragma once

#include <stdint.h>

typedef struct {
    uint8_t red, green, blue;
} colour; /* sRGB */

typedef enum {
    COLOUR_MOISTURE,    /* pale sand when dry, deep blue when wet */
    COLOUR_CHANGE,      /* brown when drier, near white at the middle, blue when wetter */
    COLOUR_UNCERTAINTY, /* pale to deep violet */
    COLOUR_PROBABILITY, /* pale to deep red */
} colour_scale;

/* `fraction` is clipped to 0..1. */
colour colour_at(colour_scale scale, double fraction);

/* Poorly known ground fades to this grey, which is on no scale. */
extern const colour COLOUR_UNKNOWN;

/* The width of a 90 % interval. */
#define SDS_IN_INTERVAL 3.29

/* The fading begins and is whole where the 90 % interval is this share of the scale's span. */
#define COLOUR_DOUBT_BEGINS 0.5
#define COLOUR_DOUBT_WHOLE 1.25

/* The colour of a value with that sd, on a scale whose ends are `span` apart. */
colour colour_faded(colour pure, double sd, double span);
