#include "figure/ground.h"

/* Each cell reaches under those drawn after it, or viewers would show seams between them. */
void ground_draw_column(const ground_drawing *work, const plot *on, size_t epoch, int column,
                        double left, double right)
{
    const panel *cells = &work->epochs[epoch].cells;
    right = fmin(right + 1, on->area.left + on->area.width);
    cairo_set_antialias(work->pen, CAIRO_ANTIALIAS_NONE);
    for (int row = 0; row < cells->rows; row++) {
        double top = plot_y(on, cells->top_m + row * cells->cell_m);
        double bottom = plot_y(on, cells->top_m + fmin(row + 2, cells->rows) * cells->cell_m);
        size_t cell = (size_t)column * (size_t)cells->rows + (size_t)row;
        canvas_colour(work->pen, shading_colour(&work->shade, &work->cells[epoch], cell));
        cairo_rectangle(work->pen, left, top, right - left, bottom - top);
        cairo_fill(work->pen);
    }
    cairo_set_antialias(work->pen, CAIRO_ANTIALIAS_DEFAULT);
}

void ground_stroke(cairo_t *pen)
{
    cairo_set_source_rgba(pen, 1, 1, 1, 0.6);
    cairo_set_line_width(pen, 1.7 * LINE_PT);
    cairo_stroke_preserve(pen);
    canvas_colour(pen, INK);
    cairo_set_line_width(pen, LINE_PT / 2);
    cairo_stroke(pen);
    cairo_set_line_width(pen, LINE_PT);
}

void ground_name(cairo_t *pen, double left, double top, double width, const char *name)
{
    const double margin = 1.5, height = GROUND_NAME_HEIGHT - margin, room = width - 4 * margin;
    cairo_save(pen);
    cairo_set_font_size(pen, height - margin);
    cairo_set_source_rgba(pen, 1, 1, 1, 0.8);
    cairo_rectangle(pen, left + margin, top + margin,
                    fmin(canvas_text_width(pen, name), room) + 2 * margin, height);
    cairo_fill(pen);
    canvas_colour(pen, INK);
    canvas_text(pen, left + 2 * margin, top + margin + height / 2, ALIGN_LEFT, room, name);
    cairo_restore(pen);
}

static bool read_epochs(ground_drawing *work, const catalogue_panel *of, size_t most, error *err)
{
    stored_epoch first;
    if (!stored_read(of->epochs->path, 0, &first, err))
        return false;
    panel cells = first.cells;
    work->shade.baseline_at = first.baseline_at;
    size_t skipped = shading_is_of_change(&work->shade) && first.acquired_at == first.baseline_at;
    size_t left = of->count - skipped, count = left < most || cells.columns == 1 ? left : most;
    stored_free(&first);
    if (left == 0)
        return FAIL(err, ERROR_SETTINGS, "panel %s has only its baseline, and so no change",
                    of->name);
    work->epochs = ARENA_NEW(&work->heap, stored_epoch, count);
    work->cells = ARENA_NEW(&work->heap, shaded_cells, count);
    if (work->heap.failed)
        return FAIL_MEMORY(err);
    work->count = count;
    for (size_t i = 0; i < count; i++) {
        size_t back = count > 1 ? (count - 1 - i) * (left - 1) / (count - 1) : 0;
        const char *path = of->epochs[of->count - 1 - back].path;
        stored_epoch *epoch = &work->epochs[i];
        if (!stored_read(path, STORED_ZONES | STORED_PICKS | STORED_STATION, epoch, err) ||
            !shading_read(&work->shade, path, &work->cells[i], &work->heap, err))
            return false;
        if (epoch->cells.columns != cells.columns || epoch->cells.rows != cells.rows)
            return FAIL(err, ERROR_INPUT, "%s has other cells than %s", path, of->epochs->path);
    }
    shading_fit(&work->shade, work->cells, count, panel_cells(&cells));
    return true;
}

bool figure_sections(const catalogue_panel *of, const panel_frame *frame,
                     const figure_options *options, const canvas_file *file, error *err)
{
    ground_drawing work = {.frame = frame};
    bool done = shading_start(options, of, &work.shade, err) &&
                read_epochs(&work, of, options->most_epochs, err);
    done = done &&
           canvas_save(file,
                       work.epochs->cells.columns == 1 ? ground_draw_station : ground_draw_sections,
                       &work, err);
    for (size_t i = 0; i < work.count; i++)
        stored_free(&work.epochs[i]);
    arena_free(&work.heap);
    return done;
}
