#include "export/export.h"

#include "files/durable.h"
#include "files/output.h"
#include "log/log.h"
#include "survey/files.h"
#include "survey/text.h"

#include <string.h>
#include <sys/stat.h>

const char *const export_table_names[TABLE_COUNT + 1] = {
    [TABLE_EPOCHS] = "epochs",         [TABLE_CELLS] = "cells",   [TABLE_ZONES] = "zones",
    [TABLE_PARAMETERS] = "parameters", [TABLE_ALERTS] = "alerts",
};
const char *const export_figure_names[FIGURE_KINDS + 1] = {
    [FIGURE_MOISTURE] = "moisture",
    [FIGURE_CHANGE] = "change",
    [FIGURE_UNCERTAINTY] = "uncertainty",
    [FIGURE_PROBABILITY] = "probability",
    [FIGURE_ZONES] = "zones",
};
static const char *const PICTURES[] = {"svg", "png", "pdf"};
static const char FORMATS[] = "csv netcdf vtk svg png pdf";
static const char USUAL_FORMATS[] = "csv,netcdf,vtk,svg,png";

static bool is_table(const char *path)
{
    return file_ends_with(path, ".csv") || strcmp(path, "-") == 0;
}

static bool is_netcdf(const char *path)
{
    return file_ends_with(path, ".nc") || file_ends_with(path, ".nc4") ||
           file_ends_with(path, ".h5");
}

static bool is_file(const char *path)
{
    return is_table(path) || is_netcdf(path) || canvas_knows(path) ||
           file_ends_with(path, ".pvd") || file_ends_with(path, ".vtu");
}

/* The one that is `asked` for, else one that the file's name mentions; -1 if there is none. */
static int find_name(const char *const *names, int asked, const char *path)
{
    for (int i = 0; asked < 0 && names[i]; i++)
        if (strstr(file_name(path), names[i]))
            return i;
    return asked;
}

static bool wants(const export_options *options, const char *format)
{
    return strcasestr(options->formats ? options->formats : USUAL_FORMATS, format);
}

static bool check_formats(const export_options *options, error *err)
{
    for (const char *at = options->formats; at; at = strchr(at, ','), at += at != NULL)
        if (!text_among(at, strcspn(at, ","), FORMATS))
            return FAIL(err, ERROR_SETTINGS, "--format takes some of: %s", FORMATS);
    const char *ending = strrchr(options->path, '.');
    if (!is_file(options->path) && ending &&
        text_among(ending + 1, strlen(ending + 1), "vtk vts jpg jpeg tif tiff eps xlsx html"))
        return FAIL(err, ERROR_SETTINGS,
                    "a file's name may end in .csv, .nc, .pvd, .vtu, .svg, .png or .pdf");
    return true;
}

static bool is_same_folder(const char *one, const char *other)
{
    struct stat first, second;
    return stat(one, &first) == 0 && stat(other, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool export_check(const export_options *options, const char *source, error *err)
{
    const char *path = options->path;
    if (!path)
        return FAIL(err, ERROR_SETTINGS, "name a file or a folder with -o");
    if (!isnan(options->sections.drop_by) && !isnan(options->sections.theta_below))
        return FAIL(err, ERROR_SETTINGS, "give only one of --drop-by and --theta-below");
    if (source && is_same_folder(source, path) && wants(options, "csv"))
        return FAIL(err, ERROR_SETTINGS, "the export would replace the tables in %s", source);
    return check_formats(options, err);
}

static bool write_figure(const selection *chosen, size_t panel, figure_kind kind,
                         const export_options *options, const char *path, error *err)
{
    const catalogue_panel *of = &chosen->list.panels[panel];
    const canvas_file file = {path, options->width_mm, options->dpi};
    figure_options sections = options->sections;
    sections.kind = kind;
    return kind == FIGURE_ZONES
               ? figure_zones(of, &chosen->list, &file, err)
               : figure_sections(of, &chosen->frames[panel], &sections, &file, err);
}

static void warn_of_unmapped(const selection *chosen)
{
    for (size_t i = 0; i < chosen->list.panel_count; i++)
        if (!chosen->frames[i].mapped)
            log_info("panel %s lies along the x axis, as the settings do not place it on the map",
                     chosen->list.panels[i].name);
}

static bool write_file(const selection *chosen, const export_options *options, const char *path,
                       error *err)
{
    if (is_table(path)) {
        int table = find_name(export_table_names, options->table, path);
        return export_csv(chosen, table < 0 ? TABLE_CELLS : table, path, err);
    }
    if (is_netcdf(path))
        return export_netcdf(chosen, path, err);
    if (!canvas_knows(path)) {
        warn_of_unmapped(chosen);
        return (file_ends_with(path, ".pvd") ? export_vtk_series : export_vtk_last)(chosen, path,
                                                                                    err);
    }
    if (chosen->list.panel_count > 1)
        return FAIL(err, ERROR_SETTINGS, "there are several panels: name one with --panel");
    int kind = find_name(export_figure_names, options->figure, path);
    bool of_threshold = !isnan(fmax(options->sections.drop_by, options->sections.theta_below));
    kind = kind >= 0 ? kind : of_threshold ? FIGURE_PROBABILITY : FIGURE_MOISTURE;
    return write_figure(chosen, 0, kind, options, path, err);
}

/* A panel with no zones, or with no change yet, goes without those figures. */
static bool write_figures(const selection *chosen, size_t panel, const export_options *options,
                          const char *ending, error *err)
{
    char stem[ARCHIVE_NAME_SIZE], path[PATH_MAX];
    selection_stem(&chosen->list.panels[panel], stem);
    for (figure_kind kind = 0; kind < FIGURE_KINDS; kind++) {
        if (options->figure >= 0 && options->figure != (int)kind)
            continue;
        if (!path_format(path, err, "%s/%s_%s.%s", options->path, stem, export_figure_names[kind],
                         ending))
            return false;
        if (write_figure(chosen, panel, kind, options, path, err))
            continue;
        if (err->kind != ERROR_SETTINGS)
            return false;
        log_info("no %s: %s", file_name(path), err->message);
    }
    return true;
}

static bool write_folder(const selection *chosen, const export_options *options, error *err)
{
    const char *folder = options->path;
    char path[PATH_MAX];
    bool done = durable_make_folder(folder, err);
    for (result_table_id i = 0; done && wants(options, "csv") && i < TABLE_COUNT; i++)
        if (options->table < 0 || options->table == (int)i)
            done = path_format(path, err, "%s/%s", folder, result_tables[i].file) &&
                   export_csv(chosen, i, path, err);
    if (done && wants(options, "netcdf"))
        done = path_format(path, err, "%s/campaign.nc", folder) &&
               write_file(chosen, options, path, err);
    if (done && wants(options, "vtk"))
        done = path_format(path, err, "%s/campaign.pvd", folder) &&
               write_file(chosen, options, path, err);
    for (size_t i = 0; i < sizeof PICTURES / sizeof *PICTURES; i++)
        for (size_t k = 0; done && wants(options, PICTURES[i]) && k < chosen->list.panel_count; k++)
            done = write_figures(chosen, k, options, PICTURES[i], err);
    return done;
}

bool export_write(const selection *chosen, const export_options *options, error *err)
{
    return is_file(options->path) ? write_file(chosen, options, options->path, err)
                                  : write_folder(chosen, options, err);
}
