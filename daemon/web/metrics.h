/* A site's figures in the text format of Prometheus. */
#pragma once

#include <libpq-fe.h>

/* `rows` are those of SQL_WEB_METRICS, or NULL while the database is away. From malloc. */
char *metrics_text(const char *site_name, const PGresult *rows);
