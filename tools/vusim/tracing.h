/* The traces that the options ask for. */
#ifndef VUSIM_TRACING_H
#define VUSIM_TRACING_H

#include "cli.h"
#include "server/gsmtap_tap.h"
#include "trace/report.h"
#include "trace/text.h"

struct tracing {
    struct observers observers; /* for the slots; others may join it */
    struct observer printing, tapping, reporting;
    struct text_style style;
    struct tap tap;
    struct report report;
    struct outfile report_file; /* not open for standard error */
    bool reports_json;
};

/* Fills a zeroed one, and returns an exit status, having reported any failure. */
int tracing_start(struct tracing *tracing, const struct arguments *arguments, size_t card_count);

/* Gives the report, and closes the files. Also for one that has not started, or not wholly. */
void tracing_stop(struct tracing *tracing);

/* For cards that did not start, in place of tracing_stop or before it: gives no report, leaves
 * earlier files as they are, and removes new ones. */
void tracing_cancel(struct tracing *tracing);

/* Whether a trace, a capture or a report of this process could not be written whole. The failure
 * has been reported, where it could be, and is left only for the exit status. */
bool tracing_has_failed(void);

#endif
