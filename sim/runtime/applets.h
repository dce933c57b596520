/* This module lists a card's applets, and finds the one that gets a command. */
#ifndef RUNTIME_APPLETS_H
#define RUNTIME_APPLETS_H

#include "runtime/session.h"

/* These add an applet to the card and remove it again, without calling any of its functions. */
bool applets_append(vusim_card *card, const struct vusim_applet *applet, struct vusim_error *error);
void applets_remove_last(vusim_card *card);

/* Appends each applet of a list that ends with NULL, and runs `install` for each instance. */
bool applets_install(vusim_card *card, const struct vusim_applet *const *applets,
                     struct vusim_error *error);

struct applet_list {
    const struct vusim_applet *items[APPLET_COUNT_MAX + 1]; /* The list ends with NULL. */
};

struct applet_list applets_list(const vusim_card *card);

/*
 * Finds the instruction in the channel's selected applet or else in a platform applet, and makes
 * that applet the running one. Returns NULL if none of them has the instruction.
 */
const struct vusim_instruction *applets_route(const vusim_channel *channel, enum vusim_class family,
                                              const struct vusim_command *cmd);
/* Returns whether the selected applet takes the command even in a class that the card has not. */
bool applet_takes_any_class(const vusim_channel *channel, const struct vusim_command *cmd);
/* This works like applets_route, but searches only the built-in platform applets. */
const struct vusim_instruction *applets_route_to_builtin(const vusim_channel *channel,
                                                         enum vusim_class family, uint8_t ins);

/* A lookalike is what the card's applets know of a command that none of them took. */
struct lookalike {
    /* An instruction with the command's code, and with its class if there is one; or NULL */
    const struct vusim_instruction *instruction;
    bool class_known;
    /* The secrets of all instructions with that code, as any may have been meant */
    unsigned secrets;
};

struct lookalike applets_lookalike(const vusim_channel *channel, enum vusim_class family,
                                   uint8_t ins);

/* Returns the status with which to refuse a command that no applet took. */
vusim_sw applets_refusal(const vusim_channel *channel, enum vusim_class family, uint8_t ins);

#endif
