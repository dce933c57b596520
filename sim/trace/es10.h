/* This module says which ES10 function an exchange belongs to, and how that function ended. */
#ifndef TRACE_ES10_H
#define TRACE_ES10_H

#include "trace/event.h"

struct shown_call {
    const char *function; /* It is NULL if the exchange belongs to no function. */
    const char *result;   /* It is NULL while the request goes on in further blocks. */
    const char *kind;     /* It is NULL unless this is a segment of a download. */
    uint32_t segment;
};

struct shown_call shown_call_of(const struct event *event);

struct call_text {
    char text[96];
};

/* Gives "EnableProfile", or "LoadBoundProfilePackage segment 3 (StoreMetadata)". */
struct call_text call_text_of(struct shown_call call);

#endif
