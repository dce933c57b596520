/* This file has SET STATUS (Card Specification 2.3.1 §11.10 and §9.6). */
#include "applets/gp/content.h"

/* Table 11-86 */
enum {
    P1_TYPE = 0xE0,
    OF_CARD = 0x80,
    OF_APPLICATION = 0x40,
    OF_DOMAIN_AND_APPLICATIONS = 0x60,
};

/* Figure 5-1. The states' codes rise in the order of the card's life. */
static bool may_follow(enum card_state from, enum card_state to)
{
    if (to == CARD_LOCKED)
        return from == CARD_SECURED;
    return to > from || (from == CARD_LOCKED && to == CARD_SECURED);
}

static vusim_sw set_card(vusim_channel *channel, uint8_t to)
{
    enum card_state from = vusim_card_state(vusim_card_of(channel));
    if (!card_state_name(to))
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "P2 is %02X, but a card's life cycle is 01, 07, 0F, 7F or FF", to);
    if (!may_follow(from, to))
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the card's life cycle cannot go from %s to %s", card_state_name(from),
                      card_state_name(to));
    return vusim_card_set_state(channel, to);
}

static vusim_sw refuse_same_state(vusim_channel *channel, bytes_t aid, bool locks)
{
    return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED, "the application %s is %s", AID_TEXT(aid),
                  locks ? "already locked"
                        : "not locked, and a security domain can only lock and unlock it");
}

static vusim_sw set_application(vusim_channel *channel, bytes_t aid, bool locks)
{
    struct registry_entry entry;
    struct resident resident;
    if (!is_aid(aid))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the data must be the application's AID of 5 to 16 bytes, without a tag");
    if (registry_find(content_registry(channel), aid, &entry) && entry.kind == REGISTRY_INSTANCE) {
        if (locks == ((entry.life_cycle & STATE_LOCKED) != 0))
            return refuse_same_state(channel, aid, locks);
        entry.life_cycle ^= STATE_LOCKED;
        return vusim_registry_store(channel, &entry);
    }
    if (!vusim_resident_find(vusim_card_of(channel), aid, &resident))
        return REFUSE(channel, SW_DATA_NOT_FOUND, "no application has the AID %s", AID_TEXT(aid));
    if (resident.kind == RESIDENT_DOMAIN)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the AID is that of the %s, which has the card's life cycle; set that with "
                      "P1 80",
                      resident.name);
    return locks == resident.is_locked ? refuse_same_state(channel, aid, locks)
                                       : vusim_resident_lock(channel, aid, locks);
}

vusim_sw gp_set_status(vusim_channel *channel, const struct vusim_command *cmd,
                       struct vusim_buffer *rsp)
{
    struct content_state *state;
    vusim_sw sw = content_begin(channel, false, &state);
    if (sw != SW_OK)
        return sw;
    switch (cmd->p1 & P1_TYPE) {
    case OF_CARD:
        return set_card(channel, cmd->p2);
    case OF_APPLICATION:
        return set_application(channel, cmd->data, cmd->p2 & STATE_LOCKED);
    case OF_DOMAIN_AND_APPLICATIONS:
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "P1 60 locks a supplementary security domain, but the card has none");
    default:
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "P1 is %02X, but it must be 80 for the card or 40 for an application",
                      cmd->p1);
    }
}
