/* The registry lists a card's applets, and finds the one that gets a command. */
#ifndef RUNTIME_REGISTRY_H
#define RUNTIME_REGISTRY_H

#include "runtime/card.h"

/* These two call none of the applet's functions. */
bool registry_append(vusim_card *card, const struct vusim_applet *applet,
                     struct vusim_error *error);
void registry_remove_last(vusim_card *card);

/* Appends each applet, and runs its `install`. */
bool registry_install(vusim_card *card, const struct vusim_applet *const *applets,
                      struct vusim_error *error);

struct applet_list {
    const struct vusim_applet *items[APPLET_COUNT_MAX + 1]; /* ends with NULL */
};

struct applet_list registry_list(const vusim_card *card);

/* Finds the instruction in the channel's applet or else in a platform applet, which becomes the
 * running one. NULL if neither has it. */
const struct vusim_instruction *registry_route(const vusim_channel *channel,
                                               enum vusim_class family,
                                               const struct vusim_command *cmd);
/* The same among the built-in platform applets alone */
const struct vusim_instruction *registry_route_to_builtin(const vusim_channel *channel,
                                                          enum vusim_class family, uint8_t ins);

/* What any applet knows of a command that none of them took */
struct lookalike {
    const struct vusim_instruction *instruction; /* of the same class if there is one; or NULL */
    bool class_known;
    unsigned secrets; /* of all instructions with its code, as any may have been meant */
};

struct lookalike registry_lookalike(const vusim_channel *channel, enum vusim_class family,
                                    uint8_t ins);

/* The status for such a command */
vusim_sw registry_refusal(const vusim_channel *channel, enum vusim_class family, uint8_t ins);

#endif
