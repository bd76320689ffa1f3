#include "method/dream.h"

#include "series/matern.h"

typedef struct {
    chained_options chained;
    series_options moves;
    matern_options field;
} dream_options;

#define AT(field) offsetof(dream_options, field)

static const setting_section dream_settings = {
    "dream",
    (const setting[]){
        {"variables", SETTING_INTEGER, AT(field.variables), "250",
         "Dimension-reduction variables that describe the field", .least = 2, .most = 2000},
        {"eps_mean", SETTING_NUMBER, AT(field.eps_mean), "1 81", "Least and most mean permittivity",
         .least = 1, .most = 100, .count = 2},
        {"eps_sd", SETTING_NUMBER, AT(field.eps_sd), "0.1 5",
         "Least and most sd of the permittivity", .least = 0.001, .most = 50, .count = 2},
        {"scale_m", SETTING_NUMBER, AT(field.scale_m), "0.5 8",
         "Least and most integral scale along the major axis", .least = 0.01, .most = 1000,
         .count = 2},
        {"angle_deg", SETTING_NUMBER, AT(field.angle_deg), "60 120",
         "Least and most angle of that axis, anticlockwise from the vertical", .least = -180,
         .most = 180, .count = 2},
        {"ratio", SETTING_NUMBER, AT(field.ratio), "0.05 0.5",
         "Least and most ratio of the minor integral scale to the major", .least = 0.01, .most = 1,
         .count = 2},
        {"shape", SETTING_NUMBER, AT(field.shape), "0.5 20",
         "Least and most Matern shape: 0.5 is exponential, 20 all but Gaussian", .least = 0.05,
         .most = 50, .count = 2},
        {"model_error_ns", SETTING_NUMBER, AT(moves.model_error_ns), "0.1",
         "The sd of the model's own error in each pick", .least = 0, .most = 100},
        {"guided", SETTING_FLAG, AT(moves.guided), "yes",
         .help = "Add Hamiltonian and Crank-Nicolson steps to the paper's DREAM(ZS)"},
        {"fine_detail", SETTING_FLAG, AT(moves.fine_detail), "yes",
         .help = "Allow for layers too fine for the series, which the paper does not"},
        CHAINED_SETTINGS("4", "600000"),
        {0},
    },
};

static bool sample(chained_problem *problem, error *err)
{
    const dream_options *options = problem->task.input->options;
    series_options moves = options->moves;
    moves.tries = 1;
    return matern_sample(problem, &options->field, &moves, err);
}

static bool invert(const method_input *input, method_output *output, error *err)
{
    for (const setting *key = dream_settings.keys; key->key; key++) {
        const double *bounds = (const void *)((const char *)input->options + key->offset);
        if (key->count == 2 && bounds[0] >= bounds[1])
            return FAIL(err, ERROR_SETTINGS, "[dream] %s must be a lower and then a higher value",
                        key->key);
    }
    chained_options options = series_fit_options(input->options);
    return chained_invert("dream", &options, input, output, sample, err);
}

const method dream_method = {"dream", &dream_settings, sizeof(dream_options), invert};
