/* The cards that the operands of `serve` and `run` name. */
#ifndef VUSIM_FLEET_H
#define VUSIM_FLEET_H

#include "cli.h"
#include "harness/harnesses.h"

struct fleet {
    struct harnesses harnesses;
    size_t file_count;           /* of those, the cards that live in card files */
    struct card_list *card_list; /* until it is filled; NULL for a lone card */
};

/* Fills a zeroed fleet with a slot for each card, named and numbered but empty. Changes no file. */
bool fleet_plan(struct fleet *fleet, const struct arguments *arguments, struct vusim_error *error);

/* Opens or makes the cards. A stop signal makes it fail before the next card. */
bool fleet_fill(struct fleet *fleet, const struct arguments *arguments,
                const struct observers *observers, struct vusim_error *error);

/* Also after a failure */
void fleet_close(struct fleet *fleet);

#endif
