/* The text trace of --trace shows each exchange with the names of its command, file and status.
 * These functions write to the stream that their caller gives them. */
#ifndef TRACE_TEXT_H
#define TRACE_TEXT_H

#include <stdio.h>

#include "trace/event.h"

struct text_style {
    bool shows_secrets, names_card;
};

void event_print(const struct event *event, struct text_style style, FILE *out);

/* The event's fault and delay, in words; empty if it has neither. */
struct injection {
    char text[80];
};

struct injection injection_of(const struct event *event);

/* A packet's comment has the injection, after the ES10 function and its result if there is one. */
struct packet_comment {
    char text[256];
};

struct packet_comment packet_comment_of(const struct event *event);

/* Prints only the line with the card's notes, if the event has any. */
void event_print_notes(const struct event *event, struct text_style style, const char *label,
                       FILE *out);

#endif
