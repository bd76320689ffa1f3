/* VTK's XML formats. A panel is a sheet of quadrilaterals, in east, north and elevation. */
#include "export/formats.h"
#include "export/quantities.h"
#include "files/durable.h"
#include "files/output.h"
#include "files/xml.h"
#include "survey/date.h"
#include "survey/files.h"

#include <string.h>

enum { VTK_QUAD = 9, CORNERS = 4 };

static const char HEAD[] = "<?xml version=\"1.0\"?>\n"
                           "<VTKFile type=\"%1$s\" version=\"1.0\" byte_order=\"LittleEndian\">\n"
                           "<%1$s>\n";

/* Panels, each at one epoch. */
typedef struct {
    const stored_epoch *epochs;
    const panel_frame *frames;
    size_t count;
} sheets;

static void begin_array(FILE *out, const char *type, const char *name)
{
    fprintf(out, "<DataArray type=\"%s\" Name=\"%s\" format=\"ascii\">\n", type, name);
}

static void end_array(FILE *out)
{
    fputs("</DataArray>\n", out);
}

static size_t count_points(const panel *cells)
{
    return (size_t)(cells->columns + 1) * (size_t)(cells->rows + 1);
}

static void put_points(FILE *out, const sheets *all)
{
    fputs("<Points>\n<DataArray type=\"Float64\" NumberOfComponents=\"3\" format=\"ascii\">\n",
          out);
    for (size_t k = 0; k < all->count; k++) {
        const panel *cells = &all->epochs[k].cells;
        for (int column = 0; column <= cells->columns; column++)
            for (int row = 0; row <= cells->rows; row++) {
                double at_m[3];
                frame_to_site(&all->frames[k], cells->left_m + column * cells->cell_m,
                              cells->top_m + row * cells->cell_m, at_m);
                fprintf(out, "%.12g %.12g %.12g\n", at_m[0], at_m[1], at_m[2]);
            }
    }
    fputs("</DataArray>\n</Points>\n", out);
}

static void put_cells(FILE *out, const sheets *all, size_t count)
{
    fputs("<Cells>\n", out);
    begin_array(out, "Int64", "connectivity");
    for (size_t k = 0, first = 0; k < all->count; first += count_points(&all->epochs[k++].cells)) {
        size_t rows = (size_t)all->epochs[k].cells.rows;
        for (size_t i = 0; i < panel_cells(&all->epochs[k].cells); i++) {
            size_t corner = first + i + i / rows;
            fprintf(out, "%zu %zu %zu %zu\n", corner, corner + 1, corner + rows + 2,
                    corner + rows + 1);
        }
    }
    end_array(out);
    begin_array(out, "Int64", "offsets");
    for (size_t i = 1; i <= count; i++)
        fprintf(out, "%zu\n", CORNERS * i);
    end_array(out);
    begin_array(out, "UInt8", "types");
    for (size_t i = 0; i < count; i++)
        fprintf(out, "%d\n", VTK_QUAD);
    fputs("</DataArray>\n</Cells>\n", out);
}

static void put_values(FILE *out, const sheets *all)
{
    const stored_epoch *end = all->epochs + all->count;
    fprintf(out, "<CellData Scalars=\"%s\">\n", quantities->name);
    for (const quantity *each = quantities; each < quantities + QUANTITY_COUNT; each++) {
        begin_array(out, "Float32", each->name);
        for (const stored_epoch *one = all->epochs; one < end; one++)
            for (size_t i = 0; i < panel_cells(&one->cells); i++)
                fprintf(out, "%.6g\n", quantity_of(each, &one->cell_moisture[i]));
        end_array(out);
    }
    begin_array(out, "UInt8", "sound");
    for (const stored_epoch *one = all->epochs; one < end; one++)
        for (size_t i = 0; i < panel_cells(&one->cells); i++)
            fprintf(out, "%d\n", one->sound);
    fputs("</DataArray>\n</CellData>\n", out);
}

static bool write_sheets(const sheets *all, const char *path, error *err)
{
    size_t points = 0, cells = 0;
    for (size_t k = 0; k < all->count; k++) {
        points += count_points(&all->epochs[k].cells);
        cells += panel_cells(&all->epochs[k].cells);
    }
    output_file file;
    if (!output_file_open(&file, path, err))
        return false;
    fprintf(file.stream, HEAD, "UnstructuredGrid");
    fprintf(file.stream, "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n", points, cells);
    put_points(file.stream, all);
    put_cells(file.stream, all, cells);
    put_values(file.stream, all);
    fputs("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", file.stream);
    return output_file_close(&file, true, err);
}

bool export_vtk_last(const selection *chosen, const char *path, error *err)
{
    const catalogue *list = &chosen->list;
    arena heap = {0};
    stored_epoch *epochs = ARENA_NEW(&heap, stored_epoch, list->panel_count);
    bool done = epochs || FAIL_MEMORY(err);
    for (size_t k = 0; done && k < list->panel_count; k++)
        done = stored_read(list->panels[k].epochs[list->panels[k].count - 1].path, STORED_CELLS,
                           &epochs[k], err);
    done = done && write_sheets(&(sheets){epochs, chosen->frames, list->panel_count}, path, err);
    for (size_t k = 0; epochs && k < list->panel_count; k++)
        stored_free(&epochs[k]);
    arena_free(&heap);
    return done;
}

static const char *sheet_name(const catalogue_panel *of, size_t index, char name[ARCHIVE_NAME_SIZE])
{
    archive_name(of->name, of->epochs[index].acquired_at, name);
    memcpy(strrchr(name, '.'), ".vtu", sizeof ".vtu");
    return name;
}

static bool write_panel(const catalogue_panel *of, const panel_frame *frame, const char *folder,
                        error *err)
{
    bool done = true;
    for (size_t i = 0; done && i < of->count; i++) {
        char name[ARCHIVE_NAME_SIZE], path[PATH_MAX];
        stored_epoch stored = {0};
        done = path_format(path, err, "%s/%s", folder, sheet_name(of, i, name)) &&
               stored_read(of->epochs[i].path, STORED_CELLS, &stored, err) &&
               write_sheets(&(sheets){&stored, frame, 1}, path, err);
        stored_free(&stored);
    }
    return done;
}

static int64_t next_time(const catalogue *list, int64_t after)
{
    int64_t next = INT64_MAX;
    for (const catalogue_panel *of = list->panels; of < list->panels + list->panel_count; of++)
        for (const catalogue_epoch *each = of->epochs; each < of->epochs + of->count; each++)
            if (each->acquired_at > after && each->acquired_at < next)
                next = each->acquired_at;
    return next;
}

/* Each step shows every panel as it was last surveyed, so that none blinks in and out. */
static void put_step(FILE *out, const catalogue *list, const char *folder, int64_t time, double day)
{
    for (size_t k = 0; k < list->panel_count; k++) {
        const catalogue_panel *of = &list->panels[k];
        size_t index = selection_nearest(of, time);
        bool later = of->epochs[index].acquired_at > time;
        if (later && index == 0)
            continue;
        char name[ARCHIVE_NAME_SIZE];
        fprintf(out, "<DataSet timestep=\"%.10g\" part=\"%zu\" name=\"%s\" file=\"", day, k,
                selection_stem(of, name));
        xml_put_text(out, folder);
        fprintf(out, "/%s\"/>\n", sheet_name(of, index - later, name));
    }
}

bool export_vtk_series(const selection *chosen, const char *path, error *err)
{
    const catalogue *list = &chosen->list;
    char folder[PATH_MAX];
    bool done = path_format(folder, err, "%.*s", (int)(strlen(path) - strlen(".pvd")), path) &&
                durable_make_folder(folder, err);
    for (size_t k = 0; done && k < list->panel_count; k++)
        done = write_panel(&list->panels[k], &chosen->frames[k], folder, err);
    output_file file;
    if (!done || !output_file_open(&file, path, err))
        return false;
    fprintf(file.stream, HEAD, "Collection");
    int64_t first = next_time(list, INT64_MIN);
    for (int64_t time = first; time < INT64_MAX; time = next_time(list, time))
        put_step(file.stream, list, file_name(folder), time, (double)(time - first) / DAY_S);
    fputs("</Collection>\n</VTKFile>\n", file.stream);
    return output_file_close(&file, true, err);
}
