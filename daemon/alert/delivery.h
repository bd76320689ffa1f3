/* One try at telling people of an alert. Keeping it, and trying again, is the outbox's job. */
#pragma once

#include "alert/rule.h"

/* The [notify] section. */
typedef struct {
    const char *webhook;
    const char *smtp, *smtp_user, *smtp_password, *mail_from, *mail_to;
    const char *command;
    double timeout_seconds;
    const char *folder; /* of site.conf, where the command runs */
} notify_options;

extern const setting_section notify_settings;

typedef struct {
    /* The same in every try and on every channel, so that repeats can be spotted. It goes into
     * headers as it is: letters, digits and dashes only. */
    const char *id;
    const char *site;
    const char *panel; /* NULL if it concerns the whole site */
    int64_t acquired_at;
    alert_change change;
} alert_notice;

typedef struct {
    const char *name; /* "webhook", "mail" or "command" */
    bool (*is_set)(const notify_options *options);
    /* Blocks for `timeout_seconds` at most, and asks `watcher` at least once a second whether to
     * go on. Any thread may call it. The error's message holds no secret. */
    bool (*send)(const notify_options *options, const alert_notice *notice, const progress *watcher,
                 error *err);
    bool (*check)(const notify_options *options, error *err);
} alert_channel;

/* Ends with NULL. */
extern const alert_channel *const alert_channels[];

/* The notice as one line of JSON, short enough for NOTIFY. From malloc; NULL if memory is out. */
char *alert_notice_json(const alert_notice *notice);

/* Checks what the section's table cannot. */
bool notify_check(const notify_options *options, error *err);
