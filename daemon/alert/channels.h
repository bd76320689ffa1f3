/* The ways to deliver an alert, and the wording that they share. */
#pragma once

#include "alert/delivery.h"

extern const alert_channel webhook_channel, mail_channel, command_channel;

enum { HEADLINE_SIZE = 512, NOTICE_MESSAGE_SIZE = 1024 };

/* As "cribs/north: screen-drying is firing", with blanks for control characters. */
void alert_notice_headline(const alert_notice *notice, char headline[HEADLINE_SIZE]);

/* The message likewise, cut if it is too long. */
void alert_notice_message(const alert_notice *notice, char message[NOTICE_MESSAGE_SIZE]);
