#include "figure/svg.h"

#include "files/xml.h"

#include <cairo-svg.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const cairo_user_data_key_t WORDS;

static cairo_status_t put_shapes(void *stream, const unsigned char *bytes, unsigned count)
{
    return stream && fwrite(bytes, 1, count, stream) == count ? CAIRO_STATUS_SUCCESS
                                                              : CAIRO_STATUS_NO_MEMORY;
}

cairo_surface_t *svg_open(svg_page *page, canvas_size size)
{
    page->shapes.stream = open_memstream(&page->shapes.bytes, &page->shapes.size);
    page->words.stream = open_memstream(&page->words.bytes, &page->words.size);
    cairo_surface_t *surface = cairo_svg_surface_create_for_stream(put_shapes, page->shapes.stream,
                                                                   size.width, size.height);
    cairo_svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PT);
    cairo_surface_set_user_data(surface, &WORDS, page->words.stream, NULL);
    return surface;
}

bool svg_add_text(cairo_t *pen, double x, double y, alignment align, const char *text)
{
    static const char *const anchors[] = {
        [ALIGN_LEFT] = "start", [ALIGN_CENTRE] = "middle", [ALIGN_RIGHT] = "end"};
    FILE *words = cairo_surface_get_user_data(cairo_get_target(pen), &WORDS);
    if (!words || !*text)
        return words;
    cairo_matrix_t turn, font;
    double red = 0, green = 0, blue = 0;
    cairo_get_matrix(pen, &turn);
    cairo_get_font_matrix(pen, &font);
    cairo_pattern_get_rgba(cairo_get_source(pen), &red, &green, &blue, NULL);
    cairo_user_to_device(pen, &x, &y);
    bool bold = cairo_toy_font_face_get_weight(cairo_get_font_face(pen)) == CAIRO_FONT_WEIGHT_BOLD;
    fprintf(words,
            "<text transform='translate(%.2f %.2f) rotate(%g)' text-anchor='%s' font-size='%g' "
            "font-weight='%s' fill='rgb(%ld,%ld,%ld)'>",
            x, y, atan2(turn.yx, turn.xx) * 180 / M_PI, anchors[align], font.yy,
            bold ? "bold" : "normal", lround(UINT8_MAX * red), lround(UINT8_MAX * green),
            lround(UINT8_MAX * blue));
    xml_put_text(words, text);
    fputs("</text>\n", words);
    return true;
}

static bool close_whole(FILE *stream)
{
    bool whole = stream && !ferror(stream);
    return stream && fclose(stream) == 0 && whole;
}

bool svg_close(svg_page *page, FILE *out)
{
    bool whole = close_whole(page->shapes.stream);
    whole = close_whole(page->words.stream) && whole;
    const char *end = whole ? strstr(page->shapes.bytes, "</svg>") : NULL;
    if (end) {
        fwrite(page->shapes.bytes, 1, (size_t)(end - page->shapes.bytes), out);
        fprintf(out, "<g font-family='Helvetica, Arial, sans-serif'>\n%s</g>\n</svg>\n",
                page->words.bytes);
    }
    free(page->shapes.bytes);
    free(page->words.bytes);
    return end;
}
