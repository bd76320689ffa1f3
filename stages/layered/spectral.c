/* Each plane wave sees the layers as a transmission line (Michalski and Mosig 1997). Impedances
 * are in units of s mu0: 1 / g for the transverse electric wave, and g / k2 for the magnetic one,
 * where k2 = s^2 eps / c^2, and g^2 is that plus the level wavenumber's square. */
#include "layered/spectral.h"

#include "core/wide.h"
#include "layered/lanes.h"

enum { BATCH = 64, MOST_NODES = 1 << 21 };
static const double PERIOD_SPANS = 1.3;
static const double WRAP_DAMPING = 5;  /* what comes a period late is weaker by exp(this) */
static const double TAPER_SHARE = 0.2; /* of the band, so that its end does not ring */

/* A layer, or the air under the antennas, at one frequency. */
typedef struct {
    lane k2, over_k2;
    lane path_m; /* down and up again, negative; dispersion makes it complex */
    bool endless;
} medium;

/* The impedance looking down, for some wavenumbers. */
typedef struct {
    float te_re[BATCH], te_im[BATCH], tm_re[BATCH], tm_im[BATCH];
} loads;

static lane lane_of(double complex value)
{
    return (lane){(float)creal(value), (float)cimag(value)};
}

static medium medium_of(const flat_ground *ground, flat_layer layer, lane s, lane relaxed)
{
    const float slowness2 = (float)(1 / (LIGHT_M_PER_NS * LIGHT_M_PER_NS));
    float excess = (float)layer.eps - 1;
    lane s_eps = lane_times(s, (lane){1 + excess * relaxed.re, excess * relaxed.im});
    s_eps.re += (float)(layer.conductivity_s_m * DECAY_NS_PER_S_M);
    lane k2 = lane_times(s_eps, (lane){s.re * slowness2, s.im * slowness2});
    float path_m = (float)(-2 * layer.thickness_m);
    float lag = -path_m * (float)(layer.eps * ground->dispersion_ns2);
    lane s2 = lane_times(s, s);
    return (medium){k2, lane_over((lane){1, 0}, k2), {path_m + lag * s2.re, lag * s2.im}, false};
}

/* What a line of impedance `own`, ended by `load`, shows at its top; or, `at_source`, the field
 * that a unit current makes there when the same line goes on upward. */
LANE lane through(lane own, lane load, lane round_trip, bool at_source)
{
    lane sum = lane_add(load, own);
    lane echo = lane_times(lane_less(load, own), round_trip);
    lane below = at_source ? lane_add(sum, sum) : lane_less(sum, echo);
    return lane_times(own, lane_over(lane_add(sum, echo), below));
}

/* In several short loops, whose turns the processor can overlap. */
LANE void climb(const medium *layer, const float *restrict k2_re, const float *restrict k2_im,
                size_t count, bool magnetic, bool at_source, loads *restrict seen)
{
    const medium here = *layer;
    const float bounded = !here.endless;
    float g_re[BATCH], g_im[BATCH], trip_re[BATCH], trip_im[BATCH];
    for (size_t i = 0; i < count; i++) {
        lane g = lane_root(lane_add((lane){k2_re[i], k2_im[i]}, here.k2));
        g_re[i] = g.re;
        g_im[i] = g.im;
    }
    for (size_t i = 0; i < count; i++) {
        lane round_trip = lane_exp(lane_times((lane){g_re[i], g_im[i]}, here.path_m));
        trip_re[i] = bounded * round_trip.re;
        trip_im[i] = bounded * round_trip.im;
    }
    for (size_t i = 0; i < count; i++) {
        lane te = through(lane_over((lane){1, 0}, (lane){g_re[i], g_im[i]}),
                          (lane){seen->te_re[i], seen->te_im[i]}, (lane){trip_re[i], trip_im[i]},
                          at_source);
        seen->te_re[i] = te.re;
        seen->te_im[i] = te.im;
    }
    for (size_t i = 0; magnetic && i < count; i++) {
        lane tm = through(lane_times((lane){g_re[i], g_im[i]}, here.over_k2),
                          (lane){seen->tm_re[i], seen->tm_im[i]}, (lane){trip_re[i], trip_im[i]},
                          at_source);
        seen->tm_re[i] = tm.re;
        seen->tm_im[i] = tm.im;
    }
}

LANE double complex weigh(split_complex weight, size_t first, size_t count, const float *re,
                          const float *im)
{
    wide_floats sum_re = {0}, sum_im = {0};
    for (size_t i = 0; i < count; i += CONTOUR_PANEL) {
        wide_floats a = *(const wide_floats *)(weight.re + first + i);
        wide_floats b = *(const wide_floats *)(weight.im + first + i);
        wide_floats c = *(const wide_floats *)(re + i), d = *(const wide_floats *)(im + i);
        sum_re += a * c - b * d;
        sum_im += a * d + b * c;
    }
    lane sum = {0};
    for (int i = 0; i < CONTOUR_PANEL; i++)
        sum = lane_add(sum, (lane){sum_re[i], sum_im[i]});
    return sum.re + sum.im * I;
}

/* `media` begins with the air. */
LANE double complex integrate(const contour *rule, const medium *media, size_t layers,
                              bool magnetic)
{
    double complex sum = 0;
    for (size_t first = 0; first < rule->count; first += BATCH) {
        size_t count = rule->count - first < BATCH ? rule->count - first : BATCH;
        count -= count % CONTOUR_PANEL; /* none, but now the compiler knows */
        const float *re = rule->squared.re + first, *im = rule->squared.im + first;
        loads seen = {0}; /* a plate is a short circuit */
        for (size_t layer = layers; layer > 0; layer--)
            climb(&media[layer], re, im, count, magnetic, false, &seen);
        climb(media, re, im, count, magnetic, true, &seen);
        sum += weigh(rule->te, first, count, seen.te_re, seen.te_im);
        if (magnetic)
            sum += weigh(rule->tm, first, count, seen.tm_re, seen.tm_im);
    }
    return sum;
}

WIDE static double complex field_at(const contour *rule, const medium *media, size_t layers,
                                    antenna_kind antenna)
{
    return antenna == ANTENNA_LINE ? integrate(rule, media, layers, false)
                                   : integrate(rule, media, layers, true);
}

void spectral_solve(const spectral *solver, const flat_ground *ground, double complex *field)
{
    float relaxation_ns = (float)ground->relaxation_ns;
    for (size_t i = 0; i < solver->count; i++) {
        lane s = lane_of(solver->s[i]);
        lane relaxed =
            lane_over((lane){1, 0}, (lane){1 + s.re * relaxation_ns, s.im * relaxation_ns});
        medium media[MOST_LAYERS + 1];
        media[0] = medium_of(ground, (flat_layer){ground->height_m, 1, 0}, s, relaxed);
        for (size_t layer = 0; layer < ground->count; layer++)
            media[layer + 1] = medium_of(ground, ground->layers[layer], s, relaxed);
        media[ground->count].endless = !ground->plate;
        field[i] = -MU0_OHM_NS_M * solver->s[i] *
                   field_at(&solver->rules[i], media, ground->count, solver->antenna);
    }
}

static contour_plan plan_contour(const spectral_plan *plan, double complex s)
{
    const flat_ground *most = plan->most;
    contour_plan path = {plan->antenna, plan->offset_m, cabs(s) / LIGHT_M_PER_NS,
                         cabs(s) / LIGHT_M_PER_NS, plan->offset_m + most->height_m};
    for (const flat_layer *each = most->layers; each < most->layers + most->count; each++) {
        double complex k2 = s * (s * each->eps + each->conductivity_s_m * DECAY_NS_PER_S_M);
        path.most_k = fmax(path.most_k, cimag(csqrt(k2)) / LIGHT_M_PER_NS);
        path.deepest_m += each->thickness_m;
    }
    return path;
}

static bool refuse_size(const spectral_plan *plan, error *err)
{
    return FAIL(err, ERROR_INPUT,
                "%.3g ns at up to %.3g GHz, with the antennas %g m apart, are too many waves to "
                "model: check the units of time and of the offset",
                plan->span_ns, plan->highest_ghz, plan->offset_m);
}

bool spectral_init(spectral *solver, const spectral_plan *plan, arena *heap, error *err)
{
    double period_ns = PERIOD_SPANS * plan->span_ns;
    double count = ceil(plan->highest_ghz * period_ns);
    if (!(count >= 1 && count * CONTOUR_PANEL <= MOST_NODES))
        return refuse_size(plan, err);
    *solver = (spectral){plan->antenna, (size_t)count, ARENA_NEW(heap, double complex, count),
                         ARENA_NEW(heap, double, count), ARENA_NEW(heap, contour, count)};
    size_t nodes = 0;
    for (size_t i = solver->count; !heap->failed && i-- > 0;) {
        double place = (double)i + 0.5; /* so that no frequency is 0 */
        double faded = fmin((1 - place / count) / TAPER_SHARE, 1);
        solver->s[i] = (WRAP_DAMPING + 2 * M_PI * place * I) / period_ns;
        solver->weight[i] = (1 - cos(M_PI * faded)) / period_ns;
        contour_plan path = plan_contour(plan, solver->s[i]);
        if ((nodes += contour_size(&path)) > MOST_NODES)
            return refuse_size(plan, err);
        contour_lay(&path, heap, &solver->rules[i]);
    }
    return !heap->failed || FAIL_MEMORY(err);
}

bool spectral_trace(const shot_plan *shot, const flat_ground *ground, double *field, error *err)
{
    double lead_ns = pulse_lead_ns(shot->source);
    const spectral_plan plan = {shot->antenna, shot->offset_m,
                                (double)shot->samples * shot->step_ns + lead_ns,
                                pulse_highest_ghz(shot->source) / (1 - TAPER_SHARE), ground};
    arena heap = {0};
    spectral solver;
    double complex *terms = NULL;
    bool done = spectral_init(&solver, &plan, &heap, err) &&
                ((terms = ARENA_NEW(&heap, double complex, 2 * solver.count)) || FAIL_MEMORY(err));
    if (done) {
        double complex *turns = terms + solver.count;
        spectral_solve(&solver, ground, terms);
        pulse_spectrum(shot->source, lead_ns, solver.s, solver.count, turns);
        for (size_t i = 0; i < solver.count; i++) {
            terms[i] *= solver.weight[i] * turns[i];
            turns[i] = cexp(solver.s[i] * shot->step_ns);
        }
        for (size_t sample = 0; sample < shot->samples; sample++) {
            field[sample] = 0;
            for (size_t i = 0; i < solver.count; terms[i] *= turns[i], i++)
                field[sample] += creal(terms[i]);
        }
    }
    arena_free(&heap);
    return done;
}
