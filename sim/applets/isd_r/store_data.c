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
    {0xBF3E, "GetEID", es10_get_eid},
};

static vusim_sw call(vusim_channel *channel, bytes_t bytes, struct vusim_buffer *rsp)
{
    struct tlv request;
    if (!tlv_next(&bytes, &request) || bytes.len > 0)
        return REFUSE(channel, SW_INCORRECT_DATA, "the request is not one BER-TLV object");
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        if (functions[i].tag != request.tag)
            continue;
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
