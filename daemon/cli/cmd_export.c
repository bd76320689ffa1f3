#include "cli/command.h"
#include "cli/options.h"
#include "export/export.h"

enum { USUAL_SECTIONS = 6, MOST_SECTIONS = 48 };

static bool run(int argc, char **argv, error *err)
{
    selection_options which = {0};
    export_options how = {.table = -1,
                          .figure = -1,
                          .sections = {.drop_by = NAN, .theta_below = NAN},
                          .width_mm = USUAL_WIDTH_MM,
                          .dpi = USUAL_DPI};
    long sections = 0;
    const command_option options[] = {
        OPTION_CONFIG(&which.config),
        {"output", 'o', .text = &how.path},
        {"format", .text = &how.formats},
        {"panel", .text = &which.panel_name},
        {"from", .text = &which.from},
        {"to", .text = &which.to},
        {"at", .text = &which.at},
        {"table", .choice = &how.table, .choices = export_table_names},
        {"figure", .choice = &how.figure, .choices = export_figure_names},
        {"sections", .integer = &sections, .least = 1, .most = MOST_SECTIONS},
        {"drop-by", .number = &how.sections.drop_by, .most = 1},
        {"theta-below", .number = &how.sections.theta_below, .most = 1},
        {"width", .number = &how.width_mm, .least = 70, .most = 500},
        {"dpi", .number = &how.dpi, .least = 36, .most = 1200},
        {0},
    };
    command_operands given = {.most = 1};
    if (!options_parse(argc, argv, options, &given, err))
        return false;
    which.folder = given.count ? given.words[0] : NULL;
    how.sections.most_epochs = sections   ? (size_t)sections
                               : which.at ? MOST_SECTIONS
                                          : USUAL_SECTIONS;
    if (!export_check(&how, which.folder, err))
        return false;
    selection chosen;
    bool done = selection_load(&which, &chosen, err) && export_write(&chosen, &how, err);
    selection_free(&chosen);
    return done;
}

const command cmd_export = {
    "export",
    "write the results as CSV, netCDF, VTK or figures",
    "[-c CONF] [OPTIONS] -o PATH [DIR]",
    "Writes the site's results, or those in DIR, the output of `vadose invert`. The ending of "
    "PATH\n"
    "chooses the format: .csv, .nc (netCDF), .pvd or .vtu (VTK), .svg, .png or .pdf. With - it\n"
    "prints CSV. Any other PATH is a folder, which gets every table, file and figure.\n"
    "\n"
    "  -c, --config CONF      the settings (default: ./site.conf)\n"
    "  -o, --output PATH      the file or folder\n"
    "      --format LIST      for a folder: some of csv,netcdf,vtk,svg,png,pdf (default: not pdf)\n"
    "      --panel P          only this panel\n"
    "      --from DATE        only epochs from then\n"
    "      --to DATE          only epochs until then\n"
    "      --at DATE,DATE     only the epoch nearest to each date\n"
    "      --table T          cells (default), zones, epochs, parameters or alerts\n"
    "      --figure F         moisture (default), change, uncertainty, probability or zones\n"
    "      --sections N       the most epochs in a figure, spread evenly (default: 6)\n"
    "      --drop-by D        the probability is that of drying by D (default: the first alert)\n"
    "      --theta-below T    or that of moisture below T\n"
    "      --width MM         a figure's greatest width (default: 174)\n"
    "      --dpi N            the resolution of a PNG (default: 300)\n",
    run,
};
