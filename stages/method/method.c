#include "method/method.h"

#include <string.h>

const setting_section error_settings = {
    "errors",
    (const setting[]){
        {"time_zero_sd_ns", SETTING_NUMBER, offsetof(error_options, time_zero_sd_ns), "0.7",
         "How far the time zero of a survey may be off (sd)", .least = 0, .most = 100},
        {"noise_floor_ns", SETTING_NUMBER, offsetof(error_options, noise_floor_ns), "0.05",
         "The least picking noise (sd) that is believed", .least = 0.001, .most = 100},
        {0},
    },
};

const method *method_find(const char *name)
{
    for (const method *const *each = methods; *each; each++)
        if (strcmp((*each)->name, name) == 0)
            return *each;
    return NULL;
}

void method_output_free(method_output *output)
{
    bundle_free(&output->details);
    bundle_free(&output->memory);
    arena_free(&output->heap);
    *output = (method_output){0};
}
