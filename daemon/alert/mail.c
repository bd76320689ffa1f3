/* Sends the notice by SMTP. Users' text goes only into encoded words and an encoded body, so it
 * can add no header and no recipient. */
#include "alert/channels.h"
#include "alert/transfer.h"
#include "files/buffer.h"
#include "survey/date.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { ADDRESS_SIZE = 256, HEADER_SIZE = 4096, WORD_WIDTH = 48, FIRST_REFUSAL = 400 };

#define SEPARATORS ",; \t"

typedef struct {
    struct curl_slist *recipients, *headers;
    char body[HEADLINE_SIZE + NOTICE_MESSAGE_SIZE + HEADER_SIZE];
} letter;

static bool is_set(const notify_options *options)
{
    return options->smtp;
}

static bool is_address(const char *text, size_t length)
{
    const char *at = memchr(text, '@', length);
    for (size_t i = 0; i < length; i++)
        if (text[i] <= ' ' || text[i] > '~' || strchr("<>\"()\\,;", text[i]))
            return false;
    return at && at > text && at < text + length - 1 && length < ADDRESS_SIZE;
}

static bool list_recipients(const char *text, struct curl_slist **list, error *err)
{
    while (*(text += strspn(text, SEPARATORS))) {
        int length = (int)strcspn(text, SEPARATORS);
        char address[ADDRESS_SIZE];
        snprintf(address, sizeof address, "%.*s", length, text);
        if (!is_address(text, (size_t)length))
            return FAIL(err, ERROR_SETTINGS,
                        "mail_to must be bare addresses such as name@example.org, not '%s'",
                        address);
        if (!transfer_list_add(list, address, err))
            return false;
        text += length;
    }
    return *list || FAIL(err, ERROR_SETTINGS, "mail_to names nobody");
}

static bool check(const notify_options *options, error *err)
{
    if (!options->smtp && !options->mail_to)
        return true;
    if (!options->smtp || !options->mail_to || !options->mail_from)
        return FAIL(err, ERROR_SETTINGS, "mail needs all of smtp, mail_from and mail_to");
    if (!transfer_url_is(options->smtp, "smtp"))
        return FAIL(err, ERROR_SETTINGS, "smtp must be a URL that begins with smtp:// or smtps://");
    if (options->smtp_password && !options->smtp_user)
        return FAIL(err, ERROR_SETTINGS, "smtp_password needs smtp_user");
    if (!is_address(options->mail_from, strlen(options->mail_from)))
        return FAIL(err, ERROR_SETTINGS,
                    "mail_from must be a bare address such as name@example.org");
    struct curl_slist *recipients = NULL;
    bool sound = list_recipients(options->mail_to, &recipients, err);
    curl_slist_free_all(recipients);
    return sound;
}

static bool needs_encoding(const char *text)
{
    for (const char *at = text; *at; at++)
        if ((unsigned char)*at > '~')
            return true;
    return strstr(text, "=?");
}

/* The encoded words of RFC 2047, each on its own line and of whole characters. */
static void put_encoded(FILE *stream, const char *text)
{
    while (*text) {
        fputs("=?UTF-8?Q?", stream);
        for (int width = 0; *text && (width < WORD_WIDTH || (*text & 0xC0) == 0x80); text++)
            width += fprintf(stream, "=%02X", (unsigned char)*text);
        fputs(*text ? "?=\r\n " : "?=", stream);
    }
}

static bool add_subject(const char *headline, struct curl_slist **headers, error *err)
{
    char header[HEADER_SIZE];
    FILE *stream = fmemopen(header, sizeof header, "w");
    if (!stream)
        return FAIL_MEMORY(err);
    fputs("Subject: [vadose] ", stream);
    if (needs_encoding(headline))
        put_encoded(stream, headline);
    else
        fputs(headline, stream);
    fclose(stream);
    return transfer_list_add(headers, header, err);
}

/* One address a line, so that no number of them passes SMTP's limit on a line. */
static bool add_recipients(letter *mail, error *err)
{
    text_buffer list;
    if (!buffer_open(&list))
        return FAIL_MEMORY(err);
    for (const struct curl_slist *each = mail->recipients; each; each = each->next)
        fprintf(list.stream, "%s %s", each == mail->recipients ? "To:" : ",\r\n", each->data);
    char *header = buffer_close(&list);
    bool done = header ? transfer_list_add(&mail->headers, header, err) : FAIL_MEMORY(err);
    free(header);
    return done;
}

static bool add_headers(const notify_options *options, const alert_notice *notice, letter *mail,
                        error *err)
{
    char lines[][2 * ADDRESS_SIZE] = {"", "", "", "Auto-Submitted: auto-generated"};
    time_t now = time(NULL);
    struct tm utc;
    strftime(lines[0], sizeof *lines, "Date: %a, %d %b %Y %T +0000", gmtime_r(&now, &utc));
    snprintf(lines[1], sizeof *lines, "From: %s", options->mail_from);
    snprintf(lines[2], sizeof *lines, "Message-ID: <%s%s>", notice->id,
             strrchr(options->mail_from, '@'));
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        if (!transfer_list_add(&mail->headers, lines[i], err))
            return false;
    return add_recipients(mail, err);
}

static bool compose(const notify_options *options, const alert_notice *notice, letter *mail,
                    error *err)
{
    char headline[HEADLINE_SIZE];
    char message[NOTICE_MESSAGE_SIZE];
    char date[DATE_TEXT_SIZE];
    alert_notice_headline(notice, headline);
    alert_notice_message(notice, message);
    snprintf(mail->body, sizeof mail->body, "%s\r\n\r\n%s\r\n\r\nTime: %s\r\nId: %s\r\n", headline,
             message, date_format(notice->acquired_at, date), notice->id);
    return list_recipients(options->mail_to, &mail->recipients, err) &&
           add_headers(options, notice, mail, err) && add_subject(headline, &mail->headers, err);
}

/* STARTTLS is used where it is offered. A password never crosses a network without it. */
static void set_login(CURL *transfer, const notify_options *options)
{
    bool has_login = options->smtp_user || strchr(options->smtp, '@');
    bool local = transfer_is_local(options->smtp);
    long tls = has_login ? CURLUSESSL_ALL : CURLUSESSL_TRY;
    curl_easy_setopt(transfer, CURLOPT_USE_SSL, local ? (long)CURLUSESSL_NONE : tls);
    if (options->smtp_user) {
        curl_easy_setopt(transfer, CURLOPT_USERNAME, options->smtp_user);
        curl_easy_setopt(transfer, CURLOPT_PASSWORD, options->smtp_password);
    }
}

static bool post(const notify_options *options, letter *mail, const progress *watcher, error *err)
{
    CURL *transfer = transfer_new(options->smtp, "smtp,smtps", options, err);
    if (!transfer)
        return false;
    curl_mime *content = curl_mime_init(transfer);
    curl_mimepart *part = curl_mime_addpart(content);
    curl_mime_data(part, mail->body, CURL_ZERO_TERMINATED);
    curl_mime_type(part, "text/plain; charset=UTF-8");
    curl_mime_encoder(part, "quoted-printable");
    set_login(transfer, options);
    curl_easy_setopt(transfer, CURLOPT_MAIL_FROM, options->mail_from);
    curl_easy_setopt(transfer, CURLOPT_MAIL_RCPT, mail->recipients);
    /* One closed mailbox must not keep the alert from the others. */
    curl_easy_setopt(transfer, CURLOPT_MAIL_RCPT_ALLLOWFAILS, 1L);
    curl_easy_setopt(transfer, CURLOPT_HTTPHEADER, mail->headers);
    curl_easy_setopt(transfer, CURLOPT_MIMEPOST, content);
    long reply;
    bool sent = transfer_finish(transfer, watcher, &reply, err);
    curl_mime_free(content);
    if (!sent && reply >= FIRST_REFUSAL)
        error_prefix(err, "the server answered with SMTP code %ld", reply);
    return sent;
}

static bool send_notice(const notify_options *options, const alert_notice *notice,
                        const progress *watcher, error *err)
{
    letter mail = {0};
    bool sent = compose(options, notice, &mail, err) && post(options, &mail, watcher, err);
    curl_slist_free_all(mail.recipients);
    curl_slist_free_all(mail.headers);
    return sent;
}

const alert_channel mail_channel = {"mail", is_set, send_notice, check};
