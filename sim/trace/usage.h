/* A card's usage counts the commands that it has had, by name and by file, and those that it has
 * refused. The option --report and the control request `report` both give it. */
#ifndef TRACE_USAGE_H
#define TRACE_USAGE_H

#include "trace/event.h"

/* A shortcut leads from an instruction and a file straight to their counts, so that counting a
 * repeated command costs no text and no search. */
struct shortcut {
    const char *name;
    const vusim_file *file;
    json_t *of_command, *of_file; /* The second is NULL if the command counts for no file. */
};

/* A usage starts as zeros. */
struct usage {
    /* These objects count by a name or another key. Each is NULL until it has something to count,
     * as a fleet has a usage for every card. */
    json_t *commands, *files, *refusals, *authentications, *functions;
    size_t unlisted;       /* The commands for which those had no room */
    const char *card_name; /* That of the events; NULL before the first command */

    struct shortcut shortcuts[8];
    size_t next_shortcut;
    uint64_t file_epoch; /* The card's, when the shortcuts were made */
};

void usage_count(struct usage *usage, const struct event *event);

/* Returns the usage as docs/reference/traces.md describes one card of a report, or NULL if memory
 * is short.
 */
json_t *usage_json(const struct usage *usage, const char *card_name);

/* Frees the counts, and leaves the usage as at its start. */
void usage_clear(struct usage *usage);

#endif
