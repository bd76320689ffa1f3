/* Lines on standard error, from any thread. Control characters are replaced, so that a file's
 * name cannot forge a line. The journal gets a priority where others get the time. */
#pragma once

#include "core/error.h"

#include <syslog.h>

void log_line(int priority, const char *format, ...) __attribute__((format(printf, 2, 3)));

#define log_info(...) log_line(LOG_INFO, __VA_ARGS__)
#define log_warning(...) log_line(LOG_WARNING, __VA_ARGS__)
#define log_error(...) log_line(LOG_ERR, __VA_ARGS__)

/* Draws a bar if standard error is a terminal, and tells whether it is. The next line of the log
 * takes its place. */
bool log_bar(const char *title, const char *step, double fraction);
void log_bar_clear(void);
