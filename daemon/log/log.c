#include "log/log.h"

#include "core/notes.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 24, USUAL_COLUMNS = 80 };

#define ERASE_LINE "\r\033[K"

static bool on_terminal(void)
{
    const char *kind = getenv("TERM");
    return isatty(STDERR_FILENO) && !(kind && strcmp(kind, "dumb") == 0);
}

/* Children inherit JOURNAL_STREAM, so it counts only if it names our own standard error. */
static bool on_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    char own[48];
    snprintf(own, sizeof own, "%llu:%llu", (unsigned long long)status.st_dev,
             (unsigned long long)status.st_ino);
    return strcmp(stream, own) == 0;
}

static void replace_controls(char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == '\x7f')
            *text = ' ';
}

void log_line(int priority, const char *format, ...)
{
    char message[NOTES_SIZE + ERROR_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    replace_controls(message);

    if (on_journal()) {
        fprintf(stderr, "<%d>%s\n", priority, message);
        return;
    }
    const char *level = priority <= LOG_ERR ? "error: " : "";
    if (priority == LOG_WARNING)
        level = "warning: ";
    char stamp[32] = ERASE_LINE;
    time_t now = time(NULL);
    struct tm utc;
    if (!on_terminal())
        strftime(stamp, sizeof stamp, "%FT%TZ ", gmtime_r(&now, &utc));
    fprintf(stderr, "%s%s%s\n", stamp, level, message);
}

bool log_bar(const char *title, const char *step, double fraction)
{
    if (!on_terminal())
        return false;
    fraction = fmin(fmax(fraction, 0), 1);
    char bar[BAR_WIDTH + 1] = "";
    for (int i = 0; i < BAR_WIDTH; i++)
        bar[i] = i < lround(fraction * BAR_WIDTH) ? '#' : '.';
    char line[256];
    snprintf(line, sizeof line, "[%s] %3.0f%% %s: %s", bar, 100 * fraction, title, step);
    replace_controls(line);

    struct winsize window = {0};
    bool sized = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    fprintf(stderr, ERASE_LINE "%.*s", (sized ? window.ws_col : USUAL_COLUMNS) - 1, line);
    return true;
}

void log_bar_clear(void)
{
    if (on_terminal())
        fputs(ERASE_LINE, stderr);
}
