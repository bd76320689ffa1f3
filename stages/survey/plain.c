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

void plain_write(FILE *out, const pick *picks, size_t count)
{
    bool with_sd = false;
    for (size_t i = 0; i < count; i++)
        with_sd |= picks[i].sd_ns > 0;
    fprintf(out, "tx_x_m,tx_depth_m,rx_x_m,rx_depth_m,time_ns%s\n", with_sd ? ",time_sd_ns" : "");
    for (const pick *p = picks; p < picks + count; p++) {
        fprintf(out, "%.15g,%.15g,%.15g,%.15g,%.15g", tidy(p->tx_x_m), tidy(p->tx_depth_m),
                tidy(p->rx_x_m), tidy(p->rx_depth_m), tidy(p->time_ns));
        if (with_sd)
            fprintf(out, ",%.15g", tidy(p->sd_ns));
        fputc('\n', out);
    }
}
