/* This module tells the observers of the messages that pass. docs/reference/sms.md lists the
 * members. */
#ifndef TERMINAL_MODEM_SMS_EVENTS_H
#define TERMINAL_MODEM_SMS_EVENTS_H

#include "terminal/modem/state.h"

/* Adds the members that describe a message to `details`, takes that over, and announces it. The
 * user data of a message that `is_secret` is left out. */
void announce_message(const struct modem *modem, json_t *details, const struct sms_message *message,
                      bool is_secret);

#endif
