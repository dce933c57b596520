/* This file has DELETE (Card Specification 2.3.1 §11.2 and §9.5). */
#include "apdu/tlv.h"
#include "applets/gp/content.h"
#include "applets/gp/keys.h"

/* Tables 11-21 and 11-22 */
enum {
    P1_MORE = 0x80,
    P2_RELATED = 0x80,
    P2_OF_DOMAIN = 0x60,
};

static vusim_sw delete_instance(vusim_channel *channel, const struct registry_entry *instance)
{
    if (vusim_instance_is_selected(channel, instance->number))
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the instance %s cannot be deleted while a logical channel has it selected",
                      AID_TEXT(instance->aid));
    struct kept_aid aid = keep_aid(instance->aid);
    return vusim_registry_remove(channel, kept_aid(&aid));
}

/* Finds an instance of the load file, or a load file that imports it. */
static bool find_user(const vusim_channel *channel, bytes_t aid, struct registry_entry *user)
{
    for (bytes_t rest = content_registry(channel); registry_next(&rest, user);)
        if (bytes_equal(user->load_file, aid) || aid_list_has(user->imports, aid))
            return true;
    return false;
}

static vusim_sw delete_load_file(vusim_channel *channel, bytes_t aid, bool with_instances)
{
    for (struct registry_entry user; find_user(channel, aid, &user);) {
        if (user.kind == REGISTRY_LOAD_FILE)
            return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                          "the load file %s is imported by the load file %s; delete that first",
                          AID_TEXT(aid), AID_TEXT(user.aid));
        if (!with_instances)
            return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                          "the load file %s still has the instance %s; delete that first, or set "
                          "P2 to 80",
                          AID_TEXT(aid), AID_TEXT(user.aid));
        vusim_sw sw = delete_instance(channel, &user);
        if (sw != SW_OK)
            return sw;
    }
    return vusim_registry_remove(channel, aid);
}

static vusim_sw delete_resident(vusim_channel *channel, const struct resident *resident)
{
    if (!resident->is_added)
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the AID is that of %s, which INSTALL did not make and DELETE cannot remove",
                      resident->name);
    vusim_sw sw = vusim_resident_delete(channel, resident->aid);
    if (sw == SW_CONDITIONS_NOT_SATISFIED)
        return REFUSE(channel, sw,
                      "the %s applet cannot be deleted while a logical channel has it selected",
                      resident->name);
    if (sw == SW_OK)
        vusim_note(channel,
                   "the %s applet is deleted with its data; its C module stays for INSTALL",
                   resident->name);
    return sw;
}

static vusim_sw delete_unregistered(vusim_channel *channel, bytes_t aid)
{
    struct resident resident;
    if (bytes_equal(aid, NATIVE_LOAD_FILE))
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "the load file %s has the card's C modules, and cannot be deleted",
                      AID_TEXT(aid));
    if (vusim_resident_find(vusim_card_of(channel), aid, &resident))
        return delete_resident(channel, &resident);
    return REFUSE(channel, SW_DATA_NOT_FOUND, "no application or load file has the AID %s",
                  AID_TEXT(aid));
}

static vusim_sw delete_content(vusim_channel *channel, const struct vusim_command *cmd)
{
    bytes_t rest = cmd->data, aid;
    struct registry_entry entry;
    if (vusim_runs_for_chip(channel))
        return REFUSE(channel, SW_CONDITIONS_NOT_SATISFIED,
                      "DELETE removes only keys from the ISD-R; use DeleteProfile for a profile");
    if (cmd->p2 & P2_OF_DOMAIN)
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "P2 %02X deletes a security domain, but the card has none that can go",
                      cmd->p2);
    if (!tlv_take(&rest, TAG_REGISTRY_AID, &aid) || !is_aid(aid))
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "the data must be an AID of 5 to 16 bytes under the tag 4F");
    if (rest.len > 0 || cmd->p1 & P1_MORE)
        return REFUSE(channel, SW_INCORRECT_DATA,
                      "more data follows the AID, but the card has no delegated management, and "
                      "takes no token");
    if (!registry_find(content_registry(channel), aid, &entry))
        return delete_unregistered(channel, aid);
    return entry.kind == REGISTRY_INSTANCE ? delete_instance(channel, &entry)
                                           : delete_load_file(channel, aid, cmd->p2 & P2_RELATED);
}

vusim_sw gp_delete(vusim_channel *channel, const struct vusim_command *cmd,
                   struct vusim_buffer *rsp)
{
    struct content_state *state;
    vusim_sw sw = content_begin(channel, true, &state);
    if (sw != SW_OK)
        return sw;
    state->task.kind = NO_TASK;
    bool names_keys = bytes_start_with(cmd->data, BYTES(TAG_KEY_IDENTIFIER)) ||
                      bytes_start_with(cmd->data, BYTES(TAG_KEY_VERSION));
    sw = names_keys ? domain_delete_keys(channel, cmd->data) : delete_content(channel, cmd);
    if (sw == SW_OK)
        buffer_put(rsp, BYTES(NO_CONFIRMATION));
    return sw;
}
