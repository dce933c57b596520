/* This file carries the ES10 functions in STORE DATA commands. */
#include "applets/isd_r/es10.h"

enum {
    P1_MORE_BLOCKS = 0x11,
    P1_LAST_BLOCK = 0x91,
};

static const struct {
    uint16_t tag;
    const char *name;
    es10_function *call;
} functions[] = {
    {0xBF20, "GetEUICCInfo1", es10_get_info1},
    {0xBF21, "PrepareDownload", es10_prepare_download},
    {0xBF22, "GetEUICCInfo2", es10_get_info2},
    {0xBF28, "ListNotification", es10_list_notifications},
    {0xBF29, "SetNickname", es10_set_nickname},
    {0xBF2B, "RetrieveNotificationsList", es10_retrieve_notifications},
    {0xBF2D, "GetProfilesInfo", es10_get_profiles_info},
    {0xBF2E, "GetEUICCChallenge", es10_get_challenge},
    {0xBF30, "RemoveNotificationFromList", es10_remove_notification},
    {0xBF31, "EnableProfile", es10_enable_profile},
    {0xBF32, "DisableProfile", es10_disable_profile},
    {0xBF33, "DeleteProfile", es10_delete_profile},
    {0xBF34, "eUICCMemoryReset", es10_reset_memory},
    {0xBF35, "LoadCRL", es10_load_crl},
    {0xBF38, "AuthenticateServer", es10_authenticate_server},
    {0xBF3C, "GetEuiccConfiguredAddresses", es10_get_addresses},
    {0xBF3E, "GetEID", es10_get_eid},
    {0xBF3F, "SetDefaultDpAddress", es10_set_default_address},
    {0xBF41, "CancelSession", es10_cancel_session},
    {0xBF43, "GetRAT", es10_get_rat},
};

static vusim_sw call(vusim_channel *channel, bytes_t bytes, struct vusim_buffer *rsp)
{
    if (es10_is_package_segment(bytes))
        return es10_load_package(channel, bytes, rsp);
    struct tlv request;
    if (!tlv_take_tag(&(bytes_t){bytes.data, bytes.len}, &request.tag))
        return REFUSE(channel, SW_INCORRECT_DATA, "the request does not start with a tag");
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        if (functions[i].tag != request.tag)
            continue;
        if (!tlv_unwrap(bytes, request.tag, &request.value))
            return REFUSE(channel, SW_INCORRECT_DATA, "the request is not one BER-TLV object");
        size_t response = tlv_begin(rsp, request.tag);
        vusim_sw sw = functions[i].call(channel, request.value, rsp);
        tlv_end(rsp, response);
        return sw;
    }
    return REFUSE(channel, SW_DATA_NOT_FOUND, "the ISD-R has no function with the tag %02X",
                  request.tag);
}

/* Block 0 starts anew. A refused block ends its request. */
vusim_sw es10_store_data(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    struct es10_session *session = vusim_session_memory(channel);
    if (!session)
        return SW_MEMORY_PROBLEM;
    struct es10_blocks *blocks = &session->blocks;
    unsigned expected = blocks->next_number;
    blocks->next_number = 0;
    if (cmd->p1 != P1_MORE_BLOCKS && cmd->p1 != P1_LAST_BLOCK)
        return REFUSE(channel, SW_INCORRECT_P1_P2, "P1 is %02X, but must be 11 or 91", cmd->p1);
    if (cmd->p2 != 0 && cmd->p2 != expected)
        return REFUSE(channel, SW_INCORRECT_P1_P2, "P2 numbers the block %u, but %u is next",
                      cmd->p2, expected);

    struct vusim_buffer request = BUFFER_OF(blocks->bytes);
    request.len = cmd->p2 == 0 ? 0 : blocks->len;
    buffer_put(&request, cmd->data);
    blocks->len = request.len;
    if (request.overflow)
        return REFUSE(channel, SW_NOT_ENOUGH_MEMORY, "the request has more than %d bytes",
                      ES10_REQUEST_SIZE_MAX);
    if (cmd->p1 == P1_LAST_BLOCK)
        return call(channel, buffer_bytes(&request), rsp);
    blocks->next_number = cmd->p2 + 1U;
    return SW_OK;
}
