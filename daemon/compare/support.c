#include "compare/support.h"

const petrophysics SUPPORT_INDEX = {.model = MODEL_CALIBRATION, .a = 1};

bool support_summarise(const stored_epoch *epoch, const box *supports, size_t count,
                       const petrophysics *soil, moisture_map *map, error *err)
{
    const moisture_input input = {.ground = &epoch->ground,
                                  .cells = &(panel){0},
                                  .zones = supports,
                                  .zone_count = count,
                                  .soil = soil,
                                  .threads = pool_new(1, err)};
    if (!input.threads)
        return false;
    bool done = moisture_summarise(&input, map, err);
    pool_free(input.threads);
    return done;
}
