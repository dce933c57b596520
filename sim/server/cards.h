/* These functions make or open the card that a user has asked for, put it into a harness, and print
 * the notes and warnings that come of it. */
#ifndef SERVER_CARDS_H
#define SERVER_CARDS_H

#include "harness/harness.h"
#include "perso/personalise.h"

struct card_options {
    const char *profile; /* NULL if none was given */
    /* Both lists end with NULL. Settings are KEY=VALUE, and applets are paths of shared objects. */
    const char *const *settings, *const *applets;
    unsigned open_flags, save_flags; /* These go to vusim_open and vusim_save. */

    /* This may refuse a path that is about to become a card file, or that has no file. */
    bool (*check_name)(const void *context, const char *path, struct vusim_error *error);
    const void *context;
};

static inline bool asks_for_new_card(const struct card_options *options)
{
    return options->profile || options->settings[0];
}

/* This is card_make, which also prints the recipe's notes. */
vusim_card *make_card_and_report(const struct recipe *recipe, struct vusim_error *error);

bool create_card_file(const struct card_options *options, const char *path,
                      struct vusim_error *error);

/* Puts `card` into the harness, with the applets of the options and with the card's own faults. The
 * harness owns the card even after a failure. A card of NULL fails, and leaves `error` as it is. */
bool fill_harness(const struct card_options *options, struct harness *harness, vusim_card *card,
                  struct vusim_error *error);

/* Fills the harness with the card file at `path`, which is made first if the options ask for a new
 * card. If `path` is NULL, the card is a new one in memory. */
bool open_card(const struct card_options *options, const char *path, struct harness *harness,
               struct vusim_error *error);

#endif
