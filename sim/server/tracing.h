/* This module sets up the traces that a user has asked for, as observers of the harnesses. */
#ifndef SERVER_TRACING_H
#define SERVER_TRACING_H

#include "harness/observers.h"
#include "server/gsmtap_tap.h"
#include "trace/report.h"
#include "trace/text.h"

struct trace_options {
    bool prints, prints_json; /* Each event goes to standard error, as text or as JSON. */
    bool shows_secrets;
    const char *pcap, *report; /* Each is a path or NULL. A report to "-" goes to standard error. */
    bool sends_gsmtap;
    struct address gsmtap;

    /* No trace may take the place of these files. `paths` ends with NULL. */
    struct {
        const char *profile, *control; /* Either may be NULL. */
        const char *const *paths;
    } in_use;
};

struct tracing {
    struct observers observers; /* Harnesses point to this list, and others may join it. */
    struct observer printing, tapping, reporting;
    struct text_style style;
    struct tap tap;
    struct report report;
    struct outfile report_file; /* It is not open if the report goes to standard error. */
    bool reports_json;
};

/* Fills a zeroed `tracing`. */
bool tracing_start(struct tracing *tracing, const struct trace_options *options, size_t card_count,
                   struct vusim_error *error);

/* Gives the report, and closes the files. The traces need not have started. */
void tracing_stop(struct tracing *tracing);

/* Call this if the cards did not start, in place of tracing_stop or before it. It gives no report,
 * leaves earlier files as they are, and removes new ones. */
void tracing_cancel(struct tracing *tracing);

/* Returns true if a trace, a capture or a report of this process could not be written whole. The
 * failure has been reported, where it could be, and is left only for the exit status. */
bool tracing_has_failed(void);

#endif
