#include "alert/delivery.h"

#include "alert/channels.h"

#define TEXT(field) #field, SETTING_TEXT, offsetof(notify_options, field)

const setting_section notify_settings = {
    "notify",
    (const setting[]){
        {TEXT(webhook), NULL, "An http or https URL that gets each alert as JSON", .secret = true},
        {TEXT(smtp), NULL, "The mail server, as an smtp or smtps URL", .secret = true},
        {TEXT(smtp_user), NULL, "The name to log in with", .secret = true},
        {TEXT(smtp_password), NULL, "Its password", .secret = true},
        {TEXT(mail_from), .help = "The sender's address"},
        {TEXT(mail_to), .help = "The recipients' addresses"},
        {TEXT(command), NULL, "A program and its arguments, run with no shell", .secret = true},
        {"timeout_seconds", SETTING_NUMBER, offsetof(notify_options, timeout_seconds), "30",
         "How long one try at a delivery may take", .least = 0.1, .most = 3600},
        {0},
    },
};

const alert_channel *const alert_channels[] = {&webhook_channel, &mail_channel, &command_channel,
                                               NULL};

bool notify_check(const notify_options *options, error *err)
{
    for (const alert_channel *const *each = alert_channels; *each; each++)
        if (!(*each)->check(options, err))
            return false;
    return true;
}
