/* --report: which commands and files each card's client used, and what it was refused. */
#ifndef TRACE_REPORT_H
#define TRACE_REPORT_H

#include <stdio.h>

#include "trace/event.h"

struct report {
    json_t **cards; /* each as in the JSON form; NULL before the card's first command */
    size_t card_count;
};

/* Fills a zeroed one. False if memory is short. */
bool report_open(struct report *report, size_t card_count);

/* An observer's `see` */
void report_see(void *context, const struct event *event);

/* False if memory is short. */
bool report_print(const struct report *report, bool as_json, FILE *out);

/* Whether a file that starts so holds a report. */
bool report_recognises(bytes_t start);

/* Also for a zeroed one */
void report_close(struct report *report);

#endif
