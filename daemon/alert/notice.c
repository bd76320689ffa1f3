/* A notice in words and as JSON. */
#include "alert/channels.h"
#include "files/utf8.h"
#include "survey/date.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* With these, and no character growing to more than two, the JSON fits NOTIFY's 7,999 bytes. */
enum { NAME_SIZE = 128, TEXT_SIZE = 2048 };

/* Slack reads <...> as a link or a mention. */
static const char *slack_escape(int32_t character)
{
    if (character == '&')
        return "&amp;";
    if (character == '<')
        return "&lt;";
    return character == '>' ? "&gt;" : NULL;
}

/* Copies whole characters of valid UTF-8, on one line: a file's name can hold any bytes. */
static void copy_clean(const char *text, bool for_slack, char *copy, size_t size)
{
    size_t used = 0;
    for (size_t at = 0, length = strlen(text); at < length;) {
        const char *start = text + at;
        int32_t character = utf8_next(text, &at, length);
        const char *instead = for_slack ? slack_escape(character) : NULL;
        if (character < ' ' || character == 0x7F)
            instead = character < 0 ? "?" : " ";
        size_t bytes = instead ? strlen(instead) : (size_t)(text + at - start);
        if (used + bytes >= size)
            break;
        memcpy(copy + used, instead ? instead : start, bytes);
        used += bytes;
    }
    copy[used] = '\0';
}

void alert_notice_headline(const alert_notice *notice, char headline[HEADLINE_SIZE])
{
    char text[HEADLINE_SIZE];
    snprintf(text, sizeof text, "%s%s%s: %s is %s", notice->site, notice->panel ? "/" : "",
             notice->panel ? notice->panel : "", notice->change.alert,
             alert_state(&notice->change));
    copy_clean(text, false, headline, HEADLINE_SIZE);
}

void alert_notice_message(const alert_notice *notice, char message[NOTICE_MESSAGE_SIZE])
{
    copy_clean(notice->change.message, false, message, NOTICE_MESSAGE_SIZE);
}

static json_t *json_name(const char *name)
{
    char clean[NAME_SIZE];
    if (!name)
        return json_null();
    copy_clean(name, false, clean, sizeof clean);
    return json_string(clean);
}

char *alert_notice_json(const alert_notice *notice)
{
    const alert_change *change = &notice->change;
    char date[DATE_TEXT_SIZE];
    char headline[HEADLINE_SIZE];
    char message[NOTICE_MESSAGE_SIZE];
    char plain[TEXT_SIZE];
    char text[TEXT_SIZE];
    alert_notice_headline(notice, headline);
    alert_notice_message(notice, message);
    snprintf(plain, sizeof plain, "%s (%s): %s", headline, date_format(notice->acquired_at, date),
             message);
    copy_clean(plain, true, text, sizeof text);
    json_t *root = json_pack(
        "{ss so so so ss so so ss so ss}", "text", text, "id", json_name(notice->id), "site",
        json_name(notice->site), "panel", json_name(notice->panel), "acquired_at", date, "alert",
        json_name(change->alert), "zone", json_name(change->zone), "state", alert_state(change),
        "probability", isfinite(change->probability) ? json_real(change->probability) : json_null(),
        "message", message);
    char *line = json_dumps(root, JSON_COMPACT | JSON_REAL_PRECISION(6));
    json_decref(root);
    return line;
}
