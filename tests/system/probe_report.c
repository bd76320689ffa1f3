/* Writes the report of FOLDER to PAGE, and then again as the daemon does after a new epoch, for
 * which it touches ARCHIVE. Prints the processor seconds of each. */
#include "report/report.h"

#include <stdio.h>
#include <time.h>
#include <utime.h>

static bool write_timed(report_writer *writer, const char *folder, error *err)
{
    clock_t began = clock();
    bool done = report_folder(writer, folder, &(campaign){0}, err);
    printf("%g\n", (double)(clock() - began) / CLOCKS_PER_SEC);
    return done;
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    error err = {0};
    report_writer writer = {.path = argv[2]};
    bool done = write_timed(&writer, argv[1], &err) && utime(argv[3], NULL) == 0 &&
                write_timed(&writer, argv[1], &err);
    report_writer_free(&writer);
    fputs(err.message, stderr);
    return !done;
}
