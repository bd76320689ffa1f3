#include "figure/canvas.h"

#include "figure/svg.h"
#include "files/output.h"
#include "survey/files.h"

#include <arpa/inet.h>
#include <cairo-pdf.h>
#include <math.h>
#include <string.h>
#include <unicode/utf8.h>
#include <zlib.h>

enum { TEXT_SIZE = 256, PNG_HEADER_BYTES = 33, LETTERS = 26 };

const colour INK = {0, 0, 0}, PAPER = {255, 255, 255};
const colour ACCENT = {23, 90, 160}, WARNING = {190, 70, 0};

/* fontconfig finds the nearest that is installed. */
static const char FONT[] = "Helvetica";
static const char ELLIPSIS[] = "\u2026";

bool canvas_knows(const char *path)
{
    return file_ends_with(path, ".svg") || file_ends_with(path, ".png") ||
           file_ends_with(path, ".pdf");
}

static cairo_t *new_pen(cairo_surface_t *page)
{
    cairo_t *pen = cairo_create(page);
    /* Without hints, text measures the same at every resolution. */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(pen, options);
    cairo_font_options_destroy(options);
    cairo_select_font_face(pen, FONT, CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(pen, FONT_PT);
    cairo_set_line_width(pen, LINE_PT);
    return pen;
}

typedef struct {
    FILE *stream;
    double dpi; /* 0 unless it is a PNG */
    size_t written;
} sink;

/* Publishers take a picture's size from this chunk, which cairo does not write. */
static void put_resolution(const sink *to)
{
    uint32_t per_metre = htonl((uint32_t)lround(to->dpi / 0.0254));
    unsigned char chunk[] = "\0\0\0\11pHYsxxxxyyyy\1";
    memcpy(chunk + 8, &per_metre, sizeof per_metre);
    memcpy(chunk + 12, &per_metre, sizeof per_metre);
    uint32_t check = htonl((uint32_t)crc32(0, chunk + 4, sizeof chunk - 5));
    fwrite(chunk, 1, sizeof chunk - 1, to->stream);
    fwrite(&check, 1, sizeof check, to->stream);
}

static cairo_status_t put_bytes(void *context, const unsigned char *bytes, unsigned count)
{
    sink *to = context;
    for (unsigned i = 0; i < count; i++) {
        fputc(bytes[i], to->stream);
        if (++to->written == PNG_HEADER_BYTES && to->dpi > 0)
            put_resolution(to);
    }
    return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *new_page(const char *path, canvas_size size, sink *to)
{
    if (file_ends_with(path, ".pdf"))
        return cairo_pdf_surface_create_for_stream(put_bytes, to, size.width, size.height);
    double scale = to->dpi / 72;
    cairo_surface_t *page = cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, (int)lround(scale * size.width), (int)lround(scale * size.height));
    cairo_surface_set_device_scale(page, scale, scale);
    return page;
}

/* Frees the page. */
static cairo_status_t paint_page(cairo_surface_t *page, sink *to, canvas_painter *paint,
                                 void *subject, canvas_size *size)
{
    cairo_t *pen = new_pen(page);
    canvas_colour(pen, PAPER);
    cairo_paint(pen);
    *size = paint(pen, size->width, subject);
    cairo_status_t status = cairo_status(pen);
    cairo_destroy(pen);
    if (!status && to->dpi > 0)
        status = cairo_surface_write_to_png_stream(page, put_bytes, to);
    cairo_surface_finish(page);
    status = status ? status : cairo_surface_status(page);
    cairo_surface_destroy(page);
    return status;
}

bool canvas_save(const canvas_file *file, canvas_painter *paint, void *subject, error *err)
{
    output_file out;
    if (!output_file_open(&out, file->path, err))
        return false;
    sink to = {out.stream, file_ends_with(file->path, ".png") ? file->dpi : 0, 0};
    canvas_size size = {file->width_mm * PT_PER_MM, 0}, again = size;
    cairo_status_t status = paint_page(cairo_image_surface_create(CAIRO_FORMAT_RGB24, 1, 1),
                                       &(sink){0}, paint, subject, &size);
    if (!status && file_ends_with(file->path, ".svg")) {
        svg_page page = {0};
        status = paint_page(svg_open(&page, size), &to, paint, subject, &again);
        status = svg_close(&page, out.stream) ? status : CAIRO_STATUS_NO_MEMORY;
    } else if (!status) {
        status = paint_page(new_page(file->path, size, &to), &to, paint, subject, &again);
    }
    if (status)
        error_set(err, ERROR_SYSTEM, "cannot draw %s: %s", file->path,
                  cairo_status_to_string(status));
    return output_file_close(&out, !status, err);
}

void canvas_colour(cairo_t *pen, colour of)
{
    cairo_set_source_rgb(pen, of.red / 255.0, of.green / 255.0, of.blue / 255.0);
}

void canvas_line(cairo_t *pen, double x0, double y0, double x1, double y1)
{
    cairo_move_to(pen, x0, y0);
    cairo_line_to(pen, x1, y1);
    cairo_stroke(pen);
}

void canvas_box(cairo_t *pen, rectangle area)
{
    cairo_rectangle(pen, area.left, area.top, area.width, area.height);
}

void canvas_dot(cairo_t *pen, double x, double y, double radius)
{
    cairo_new_sub_path(pen);
    cairo_arc(pen, x, y, radius, 0, 2 * M_PI);
}

/* cairo gives up the whole drawing at a byte that is not UTF-8. Leaves room for an ellipsis. */
static size_t make_printable(const char *text, char plain[TEXT_SIZE])
{
    int length = (int)strnlen(text, TEXT_SIZE - sizeof ELLIPSIS);
    memcpy(plain, text, (size_t)length);
    plain[length] = '\0';
    for (int at = 0; at < length;) {
        int start = at;
        UChar32 character;
        U8_NEXT(plain, at, length, character);
        if (character < ' ' || U_IS_UNICODE_NONCHAR(character))
            memset(plain + start, '?', (size_t)(at - start));
    }
    return (size_t)length;
}

double canvas_text_width(cairo_t *pen, const char *text)
{
    char plain[TEXT_SIZE];
    cairo_text_extents_t extents;
    make_printable(text, plain);
    cairo_text_extents(pen, plain, &extents);
    return extents.x_advance;
}

void canvas_text(cairo_t *pen, double x, double y, alignment align, double room, const char *text)
{
    const double half_a_capital = 0.36;
    char plain[TEXT_SIZE];
    size_t length = make_printable(text, plain);
    while (length > 0 && canvas_text_width(pen, plain) > room) {
        while (U8_IS_TRAIL(plain[--length]))
            continue;
        memcpy(plain + length, ELLIPSIS, sizeof ELLIPSIS);
    }
    cairo_matrix_t font;
    cairo_get_font_matrix(pen, &font);
    y += half_a_capital * font.yy;
    cairo_move_to(pen, x - align * canvas_text_width(pen, plain) / 2, y);
    if (!svg_add_text(pen, x, y, align, plain))
        cairo_show_text(pen, plain);
    cairo_new_path(pen);
}

void canvas_upright_text(cairo_t *pen, double x, double y, const char *text)
{
    cairo_save(pen);
    cairo_translate(pen, x, y);
    cairo_rotate(pen, -M_PI / 2);
    canvas_text(pen, 0, 0, ALIGN_CENTRE, INFINITY, text);
    cairo_restore(pen);
}

void canvas_title(cairo_t *pen, double x, double y, double room, size_t index, const char *text)
{
    char letter[TEXT_SIZE];
    if (index < LETTERS)
        snprintf(letter, sizeof letter, "(%c) ", (int)('a' + index));
    else
        snprintf(letter, sizeof letter, "(%c%zu) ", (int)('a' + index % LETTERS), index / LETTERS);
    cairo_save(pen);
    cairo_select_font_face(pen, FONT, CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_BOLD);
    canvas_text(pen, x, y, ALIGN_LEFT, INFINITY, letter);
    double used = canvas_text_width(pen, letter);
    cairo_restore(pen);
    canvas_text(pen, x + used, y, ALIGN_LEFT, room - used, text);
}
