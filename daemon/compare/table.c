/* A row of CSV for each match. */
#include "compare/comparison.h"
#include "files/csv.h"
#include "files/output.h"
#include "survey/date.h"

static void put_match(FILE *out, const catalogue *list, const match *one)
{
    const catalogue_panel *of = &list->panels[one->panel];
    char date[DATE_TEXT_SIZE];
    csv_put_text(out, list->site_name);
    fputc(',', out);
    csv_put_text(out, of->name);
    fprintf(out, ",%s", date_format(of->epochs[one->epoch].acquired_at, date));
    fprintf(out, ",%s,", date_format(one->time, date));
    csv_put_text(out, one->label);
    const box *area = &one->support;
    const double numbers[] = {area->left_m,   area->right_m, area->top_m,
                              area->bottom_m, one->theta,    one->sd > 0 ? one->sd : NAN,
                              one->mean,      one->radar_sd, one->p05,
                              one->p95,       one->index,    one->index_sd};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        fputc(',', out);
        csv_put_number(out, round(numbers[i] * 1e6) / 1e6);
    }
    fputs(one->covered ? ",true\n" : ",false\n", out);
}

bool comparison_write_csv(const comparison *work, const char *path, error *err)
{
    output_file file;
    if (!output_file_open(&file, path, err))
        return false;
    fputs("site,panel,acquired_at,read_at,place,left_m,right_m,top_m,bottom_m,probe_theta,probe_sd,"
          "theta_mean,theta_sd,theta_p05,theta_p95,sqrt_eps_mean,sqrt_eps_sd,covered\n",
          file.stream);
    for (size_t i = 0; i < work->count; i++)
        put_match(file.stream, &work->chosen->list, &work->matches[i]);
    return output_file_close(&file, true, err);
}
