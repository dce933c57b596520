/*
 * This header declares what a security domain needs beyond the registry to manage the card's
 * content: the applications that INSTALL did not make, and the life cycles. None of it is exported.
 */
#ifndef PRIVILEGED_CONTENT_H
#define PRIVILEGED_CONTENT_H

#include "privileged/instances.h"

/* This object has the card's life cycle state. A card without it is SECURED. */
#define OBJECT_LIFE_CYCLE "life_cycle"
/* This object lists the residents that are locked, each as an AID after its length. */
#define OBJECT_LOCKED_AIDS "locked_aids"
/* This object lists in the same way the added plain applets that DELETE has removed. */
#define OBJECT_DELETED_APPLETS "deleted_applets"

/* Card Specification 2.3.1 table 11-6 */
enum card_state {
    CARD_OP_READY = 0x01,
    CARD_INITIALIZED = 0x07,
    CARD_SECURED = 0x0F,
    CARD_LOCKED = 0x7F,
    CARD_TERMINATED = 0xFF,
};

/* Returns NULL for a value that is no state. */
const char *card_state_name(unsigned state);
enum card_state vusim_card_state(const vusim_card *card);
vusim_sw vusim_card_set_state(vusim_channel *channel, enum card_state state);

/*
 * A resident is an application that is not in the registry: an ADF, a security domain, or a plain
 * applet that is not deleted and whose AID no instance has taken.
 */
struct resident {
    bytes_t aid;
    const char *name;
    enum {
        RESIDENT_ADF,
        RESIDENT_APPLET,
        RESIDENT_DOMAIN
    } kind;
    bool is_locked;
    bool is_added; /* It is a plain applet of the user's own. */
};

/* Lists the card's residents. `cursor` starts as 0. */
bool vusim_resident_next(const vusim_card *card, size_t *cursor, struct resident *resident);
bool vusim_resident_find(const vusim_card *card, bytes_t aid, struct resident *resident);
/* A locked resident cannot be selected, and is told of no toolkit event. */
vusim_sw vusim_resident_lock(vusim_channel *channel, bytes_t aid, bool is_locked);
/*
 * Deletes a resident that `is_added`, with its objects, and leaves its module. Returns
 * SW_CONDITIONS_NOT_SATISFIED if a channel has it selected.
 */
vusim_sw vusim_resident_delete(vusim_channel *channel, bytes_t aid);

/* Writes the position, identifier and state of each menu entry of an application. */
void vusim_put_menu_parameters(const vusim_channel *channel, bytes_t aid, struct vusim_buffer *out);

/*
 * Prepares the applet or instance with this AID for vusim_forward, by zeroing its transient memory
 * for the channel. Returns SW_DATA_NOT_FOUND if no applet that is unlocked has the AID, and
 * SW_INS_NOT_SUPPORTED if the applet has no handler for `ins` in class 80.
 */
vusim_sw vusim_forward_begin(vusim_channel *channel, bytes_t aid, uint8_t ins);
/* Runs that applet's handler for a command of class 80, while the caller stays selected. */
vusim_sw vusim_forward(vusim_channel *channel, bytes_t aid, const struct vusim_command *cmd,
                       struct vusim_buffer *rsp);

#endif
