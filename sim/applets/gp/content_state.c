/* This file has what the commands for card content check first, and their state between commands.
 */
#include "applets/gp/content.h"

static struct content_state *state_of(vusim_channel *channel)
{
    struct content_session *session = vusim_session_memory(channel);
    if (!session)
        return NULL;
    return vusim_is_remote(channel) ? &session->of_scripts : &session->of_terminal;
}

vusim_sw content_begin(vusim_channel *channel, bool changes_content, struct content_state **state)
{
    *state = state_of(channel);
    if (!*state)
        return SW_MEMORY_PROBLEM;
    if (!(vusim_security_level(channel) & VUSIM_AUTHENTICATED))
        return REFUSE(channel, SW_SECURITY_NOT_SATISFIED,
                      "the command needs a secure channel; open one with INITIALIZE UPDATE and "
                      "EXTERNAL AUTHENTICATE");
    enum card_state card =
        vusim_runs_for_chip(channel) ? CARD_SECURED : vusim_card_state(vusim_card_of(channel));
    if (card == CARD_TERMINATED)
        return REFUSE(channel, SW_FUNCTION_NOT_SUPPORTED,
                      "the card's life cycle is TERMINATED, so it answers only GET DATA");
    if (card == CARD_LOCKED && changes_content)
        return REFUSE(
            channel, SW_FUNCTION_NOT_SUPPORTED,
            "the card's life cycle is CARD_LOCKED, so its content and keys cannot change");
    if (changes_content)
        (*state)->listing = (struct listing){0};
    return SW_OK;
}

void content_forget(vusim_channel *channel)
{
    struct content_state *state = state_of(channel);
    if (state)
        memset(state, 0, sizeof *state);
}

vusim_sw content_check_domain(vusim_channel *channel, bytes_t aid)
{
    bytes_t own = vusim_instance_aid(channel);
    if (aid.len == 0 || bytes_equal(aid, own))
        return SW_OK;
    return REFUSE(channel, SW_DATA_NOT_FOUND,
                  "the security domain AID is %s, but the only domain that takes content is %s",
                  AID_TEXT(aid), AID_TEXT(own));
}

const char *content_owner_of(const vusim_channel *channel, bytes_t aid)
{
    struct registry_entry entry;
    struct resident resident;
    if (registry_find(content_registry(channel), aid, &entry))
        return entry.kind == REGISTRY_INSTANCE ? "an instance" : "a load file";
    if (vusim_chip_keeps_aid(vusim_card_of(channel), aid))
        return "one of the eUICC's own security domains";
    if (bytes_equal(aid, NATIVE_LOAD_FILE))
        return "the load file of the card's C modules";
    return vusim_resident_find(vusim_card_of(channel), aid, &resident) ? resident.name : NULL;
}
