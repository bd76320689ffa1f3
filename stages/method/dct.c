#include "method/dct.h"

#include "series/cosine.h"

typedef struct {
    chained_options chained;
    series_options moves;
    cosine_options field;
} dct_options;

#define AT(field) offsetof(dct_options, field)

static const setting_section dct_settings = {
    "dct",
    (const setting[]){
        {"basis", SETTING_CHOICE, AT(field.basis), "cosine",
         "The unknowns: cosine coefficients, or the blocks of a uniform grid",
         .choices = (const char *const[]){"cosine", "grid", NULL}},
        {"order", SETTING_NUMBER, AT(field.order), NULL,
         "How many of them across and down: about 100 in all, twice as fine down", .least = 1,
         .most = 500, .count = 2},
        {"eps_limits", SETTING_NUMBER, AT(field.eps_limits), NULL,
         "Least and most permittivity anywhere: somewhat beyond those of a smooth fit", .least = 1,
         .most = 100, .count = 2},
        {"anisotropy", SETTING_NUMBER, AT(field.anisotropy), NULL,
         "The ground must be so many times rougher down than across", .least = 0.1, .most = 1000},
        {"correlate_at_m", SETTING_NUMBER, AT(field.correlate_at_m), NULL,
         "x and depth of the point that the correlation maps refer to: the middle", .count = 2},
        {"tries", SETTING_INTEGER, AT(moves.tries), "2", "Proposals that each jump chooses among",
         .least = 1, .most = 16},
        {"guided", SETTING_FLAG, AT(moves.guided), "yes",
         .help = "Add Hamiltonian and Crank-Nicolson steps to the paper's MT-DREAM(ZS)"},
        {"fine_detail", SETTING_FLAG, AT(moves.fine_detail), "yes",
         .help = "Allow for layers too fine for the series, which the paper does not"},
        CHAINED_SETTINGS("4", "1500000"),
        {0},
    },
};

static bool sample(chained_problem *problem, error *err)
{
    const dct_options *options = problem->task.input->options;
    return cosine_sample(problem, &options->field, &options->moves, err);
}

static bool invert(const method_input *input, method_output *output, error *err)
{
    const dct_options *given = input->options;
    if (given->field.eps_limits[0] >= given->field.eps_limits[1])
        return FAIL(err, ERROR_SETTINGS,
                    "[dct] eps_limits must be a lower and then a higher permittivity");
    chained_options options = series_fit_options(&given->chained);
    return chained_invert("dct", &options, input, output, sample, err);
}

const method dct_method = {"dct", &dct_settings, sizeof(dct_options), invert};
