/* A fleet is the cards that one process serves. They come from card files, folders and subscriber
 * files, as docs/reference/fleets.md describes. */
#ifndef SERVER_FLEET_H
#define SERVER_FLEET_H

#include "harness/harnesses.h"
#include "server/cards.h"

struct fleet {
    struct harnesses harnesses;
    size_t file_count; /* How many of the cards live in card files */
    /* Where the cards come from, until the fleet is filled. A lone card has no list, and a lone
     * card in memory has no path either. */
    struct card_list *card_list;
    const char *lone_path;
};

/* Gives a zeroed fleet a harness for each card, named and numbered but empty. It changes no file.
 * `paths` ends with NULL; if it is empty, the fleet is one card in memory. */
bool fleet_plan(struct fleet *fleet, const char *const *paths, const struct card_options *options,
                struct vusim_error *error);

/* Opens or makes the cards. A stop signal makes it fail before the next card. */
bool fleet_fill(struct fleet *fleet, const struct card_options *options,
                const struct observers *observers, struct vusim_error *error);

void fleet_close(struct fleet *fleet);

#endif
