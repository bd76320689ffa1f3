#include "survey/plain.h"

#include "survey/date.h"

#include <math.h>

void plain_write_comments(FILE *out, const survey *picks)
{
    char date[DATE_TEXT_SIZE];
    if (picks->dated)
        fprintf(out, "# acquired_at: %s\n", date_format(picks->acquired_at, date));
    if (*picks->panel_name)
        fprintf(out, "# panel: %s\n", picks->panel_name);
}

/* Six decimals hide the last bits that a change of unit leaves. Adding 0 turns -0 into 0. */
static double tidy(double value)
{
    return round(value * 1e6) / 1e6 + 0.0;
}

static bool states_sd(const pick *picks, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (picks[i].sd_ns > 0)
            return true;
    return false;
}

static void put_header(FILE *out, bool with_sd)
{
    fprintf(out, "tx_x_m,tx_depth_m,rx_x_m,rx_depth_m,time_ns%s", with_sd ? ",time_sd_ns" : "");
}

static void put_pick(FILE *out, const pick *p, bool with_sd)
{
    fprintf(out, "\n%.15g,%.15g,%.15g,%.15g,%.15g", tidy(p->tx_x_m), tidy(p->tx_depth_m),
            tidy(p->rx_x_m), tidy(p->rx_depth_m), tidy(p->time_ns));
    if (with_sd)
        fprintf(out, ",%.15g", tidy(p->sd_ns));
}

void plain_write(FILE *out, const pick *picks, size_t count)
{
    bool with_sd = states_sd(picks, count);
    put_header(out, with_sd);
    for (size_t i = 0; i < count; i++)
        put_pick(out, &picks[i], with_sd);
    fputc('\n', out);
}

void plain_write_panels(FILE *out, const survey *panels, size_t count,
                        void (*put_text)(FILE *, const char *))
{
    bool with_sd = false;
    for (size_t i = 0; i < count; i++)
        with_sd |= states_sd(panels[i].picks, panels[i].count);
    put_header(out, with_sd);
    fputs(",panel", out);
    for (const survey *each = panels; each < panels + count; each++)
        for (size_t i = 0; i < each->count; i++) {
            put_pick(out, &each->picks[i], with_sd);
            fputc(',', out);
            put_text(out, each->panel_name);
        }
    fputc('\n', out);
}
