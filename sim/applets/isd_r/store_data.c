/* This file carries the ES10 functions in STORE DATA commands. */
#include "applets/isd_r/es10.h"

enum {
    P1_MORE_BLOCKS = 0x11,
    P1_LAST_BLOCK = 0x91,
};

/* apdu/es10_functions.c has their names and their errors. */
static const struct {
    uint16_t tag;
    es10_function *call;
} functions[] = {
    {0xBF20, es10_get_info1},
    {0xBF21, es10_prepare_download},
    {0xBF22, es10_get_info2},
    {0xBF28, es10_list_notifications},
    {0xBF29, es10_set_nickname},
    {0xBF2B, es10_retrieve_notifications},
    {0xBF2D, es10_get_profiles_info},
    {0xBF2E, es10_get_challenge},
    {0xBF30, es10_remove_notification},
    {0xBF31, es10_enable_profile},
    {0xBF32, es10_disable_profile},
    {0xBF33, es10_delete_profile},
    {0xBF34, es10_reset_memory},
    {0xBF35, es10_load_crl},
    {0xBF38, es10_authenticate_server},
    {0xBF3C, es10_get_addresses},
    {0xBF3E, es10_get_eid},
    {0xBF3F, es10_set_default_address},
    {0xBF41, es10_cancel_session},
    {0xBF43, es10_get_rat},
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
        vusim_sw sw = vusim_injected_result(channel) == ES10_OK
                          ? functions[i].call(channel, request.value, rsp)
                          : es10_give_injected_error(channel, request, rsp);
        tlv_end(rsp, response);
        return sw;
    }
    return REFUSE(channel, SW_DATA_NOT_FOUND, "the ISD-R has no function with the tag %02X",
                  request.tag);
}

/* Tells traces and faults which function the request that starts with these bytes is for. */
static const struct es10_definition *name_call(vusim_channel *channel, bytes_t start)
{
    bool is_segment = es10_is_package_segment(start);
    uint32_t tag;
    if (!tlv_take_tag(&start, &tag))
        return NULL;
    const struct es10_definition *function = es10_find(is_segment ? ES10_LOAD_PACKAGE : tag);
    vusim_es10_call(channel)->tag = function ? function->tag : 0;
    if (is_segment)
        es10_name_segment(channel, tag);
    return function;
}

static vusim_sw call_and_record(vusim_channel *channel, const struct es10_definition *function,
                                bytes_t request, struct vusim_buffer *rsp)
{
    vusim_sw sw = call(channel, request, rsp);
    if (!function)
        return sw;
    struct es10_call *record = vusim_es10_call(channel);
    record->is_whole = true;
    record->result = es10_result_of(function, buffer_bytes(rsp));
    if (function->has_secret && record->result == ES10_OK)
        vusim_mask(channel, VUSIM_SECRET_RESPONSE);
    return sw;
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
    bool has_wrong_p1 = cmd->p1 != P1_MORE_BLOCKS && cmd->p1 != P1_LAST_BLOCK;
    bool is_out_of_turn = cmd->p2 != 0 && cmd->p2 != expected;
    if (has_wrong_p1 || is_out_of_turn) /* The block may be from any request. */
        vusim_mask(channel, VUSIM_SECRET_COMMAND);
    if (has_wrong_p1)
        return REFUSE(channel, SW_INCORRECT_P1_P2, "P1 is %02X, but must be 11 or 91", cmd->p1);
    if (is_out_of_turn)
        return REFUSE(channel, SW_INCORRECT_P1_P2, "P2 numbers the block %u, but %u is next",
                      cmd->p2, expected);

    struct vusim_buffer request = BUFFER_OF(blocks->bytes);
    request.len = cmd->p2 == 0 ? 0 : blocks->len;
    buffer_put(&request, cmd->data);
    blocks->len = request.len;
    const struct es10_definition *function = name_call(channel, buffer_bytes(&request));
    if (function && function->has_secret)
        vusim_mask(channel, VUSIM_SECRET_COMMAND);
    if (request.overflow)
        return REFUSE(channel, SW_NOT_ENOUGH_MEMORY, "the request has more than %d bytes",
                      ES10_REQUEST_SIZE_MAX);
    if (cmd->p1 == P1_LAST_BLOCK)
        return call_and_record(channel, function, buffer_bytes(&request), rsp);
    blocks->next_number = cmd->p2 + 1U;
    return SW_OK;
}
