/* An event is something that happens to a card, such as an exchange or a removal. Traces and the
 * control socket's watchers are made of events. */
#ifndef TRACE_EVENT_H
#define TRACE_EVENT_H

#include <jansson.h>

#include "trace/authentication.h"
#include "trace/shown.h"

enum event_kind {
    EVENT_EXCHANGE,
    EVENT_INSERTED,
    EVENT_REMOVED,
    EVENT_POWER_ON,
    EVENT_POWER_OFF,
    EVENT_RESET,
    EVENT_CHANGED,  /* from outside */
    EVENT_RESTORED, /* from a snapshot */
    EVENT_SMS,      /* The modem has sent or received a message. */
    EVENT_NETWORK,  /* The modem has tried a network, or lost one. */
    EVENT_SWITCHED, /* An eUICC has another profile enabled, or none. */
};

struct event {
    enum event_kind kind;
    const vusim_card *card;
    const struct session *session; /* Its command's exchange tells what a command was about. */
    const char *card_name;         /* valid UTF-8 without control characters */
    size_t card_number;            /* from 0 */
    const char *terminal;          /* "reader" or "modem"; NULL if no terminal caused the event */
    json_t *details;               /* An object with further members for the event; or NULL */

    /* Only an exchange has the other members. */
    bytes_t command;   /* any bytes */
    bytes_t response;  /* empty if none left the card */
    const char *fault; /* the name of the action that was injected, or NULL */
    unsigned delay_ms; /* that was injected */
    struct authentication_part authentication;
};

const char *event_name(enum event_kind kind);

/* Returns the vusim_secrets of an exchange that are to be masked. */
unsigned event_secrets(const struct event *event, bool show_secrets);

/* Returns the data of an exchange's response. The tag of AUTHENTICATE's answer is never masked. */
struct shown event_response_data(const struct event *event, unsigned secrets);

/* Returns the name of the status word of an exchange that has one. Where that would call a failed
 * authentication "ok", it returns the name of the failure. */
const char *event_status(const struct event *event);

/* Returns OUTCOME_NONE unless the exchange is an authentication, or fetches the start of its
 * answer. */
enum authentication_outcome event_outcome(const struct event *event);

/* Returns the event as --trace=json and `watch` give it, or NULL if memory is short. */
json_t *event_json(const struct event *event, bool show_secrets);

#endif
