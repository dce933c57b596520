/* These functions print messages, notes and warnings on standard error. Each line starts with
 * "vusim: ". */
#ifndef SERVER_DIAGNOSTICS_H
#define SERVER_DIAGNOSTICS_H

#include <jansson.h>
#include <vusim.h>

/* This suits the `take` of `struct messages`, and does not use `context`. */
void report_message(void *context, const char *line);

void report_note(const char *line);
/* `notes` is a list of lines, or NULL. */
void report_notes(const json_t *notes);
/* Prints the notes and the warnings that card_set has left in `remarks`. */
void report_remarks(const json_t *remarks);

/* Warns of flaws in the card that a terminal would meet at once. `name` may be NULL. */
void report_warnings(const vusim_card *card, const char *name);

/* Warns of each instance whose module has not been added. `name` may be NULL. */
void report_missing_applets(const vusim_card *card, const char *name);

/* Warns if the card's file was parted from the log that has its latest changes. */
void report_missing_log(const vusim_card *card, const char *name);

#endif
