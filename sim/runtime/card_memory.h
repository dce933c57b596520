/* These functions start a card on its memory, give it another memory, and end its use of a card
 * file. */
#ifndef RUNTIME_CARD_MEMORY_H
#define RUNTIME_CARD_MEMORY_H

#include "runtime/session.h"

/* Brings a card whose `fs` is filled to life. `applets` ends with NULL. */
bool card_start(vusim_card *card, const struct vusim_applet *const *applets,
                struct vusim_error *error);

/* Starts a new card on a copy of `model`, as a trial. Returns NULL on failure. */
vusim_card *card_start_copy(const struct fs *model, const struct vusim_applet *const *applets,
                            struct vusim_error *error);
/* Checks the objects of a memory that the card is about to get, and allocates what they need. */
bool card_prepare_for(vusim_card *card, const struct fs *memory, struct vusim_error *error);
/* Brings what the card and its sessions know of its memory up to date, between two commands. */
void card_settle(vusim_card *card);

/* Makes a new card in memory, and starts it on a copy of the memory of `model`. */
vusim_card *card_clone(const vusim_card *model, const struct vusim_applet *const *applets,
                       struct vusim_error *error);

/* Gives the card the memory of one that has started, whole or not at all. Call it between commands.
 * Each session goes on as far as its files are still there. */
bool card_replace_memory(vusim_card *card, const struct fs *model, struct vusim_error *error);
/* Runs the `install` of each of `applets` on a copy of `model`, and gives the card that memory. */
bool card_install(vusim_card *card, const struct fs *model,
                  const struct vusim_applet *const *applets, struct vusim_error *error);

/* Frees the files that earlier commands deleted, and which traces have had their chance to name. */
void card_free_deleted_files(vusim_card *card);

/* This is vusim_snapshot_restore for a card that has no harness to tell. */
bool card_restore(vusim_card *card, const vusim_snapshot *snapshot, struct vusim_error *error);

/* Ends the use of the card's file, if it has one; only card_close may follow. Returns false, with
 * a warning for the user, if the file at the card's path does not hold the whole card. */
bool card_finish(vusim_card *card, struct vusim_error *warning);
/* Frees the card and its sessions, and releases its file. `card` may be NULL. */
void card_close(vusim_card *card);

#endif
