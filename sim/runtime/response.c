#include "runtime/response.h"

#include <stdlib.h>

static bool is_gsm(const struct vusim_command *cmd)
{
    return cmd->cla == VUSIM_CLASS_GSM;
}

/* Whether the exchange is one of T=0, which class A0 has in any protocol. */
static bool is_one_way(const vusim_channel *channel)
{
    return !channel->card->speaks_t1 || is_gsm(&channel->command->apdu);
}

/* Whether the command counts as one with data. A SELECT by name does even if the name is empty,
 * because a 6Cxx would come too late to keep the channel's application selected. */
static bool sends_data(const struct vusim_command *cmd)
{
    return cmd->data.len > 0 || (cmd->ins == INS_SELECT && cmd->p1 == P1_BY_AID);
}

static vusim_sw wrong_le(bool gsm, size_t len)
{
    return sw_with(gsm ? SW_WRONG_LENGTH : SW_WRONG_LE, len);
}

/* §7.3.1.1.5.1 */
vusim_sw response_check_le(const vusim_channel *channel, enum vusim_case iso_case, size_t len)
{
    const struct vusim_command *cmd = &channel->command->apdu;
    if (sends_data(cmd))
        return SW_OK;
    if (len > 0 && len < cmd->le)
        return is_one_way(channel) ? wrong_le(is_gsm(cmd), len) : SW_OK;
    /* A P3 that cannot be Le is the Lc of data that did not come. */
    bool data_missing = iso_case == VUSIM_CASE_4 && cmd->le != RESPONSE_DATA_MAX && len != cmd->le;
    return data_missing ? SW_WRONG_LENGTH : SW_OK;
}

bool vusim_le_suits(const vusim_channel *channel, size_t len)
{
    return response_check_le(channel, VUSIM_CASE_2, len) == SW_OK;
}

bool response_make_room(struct session *session, size_t size, struct vusim_buffer *rsp)
{
    struct blob *room = &session->long_response;
    if (size <= rsp->capacity)
        return true;
    if (room->len < size) {
        blob_free(room);
        room->data = calloc(1, size);
        room->len = room->data ? size : 0;
    }
    *rsp = (struct vusim_buffer){.data = room->data, .capacity = size};
    return room->data != NULL;
}

void response_take(struct vusim_buffer answer, struct vusim_buffer *rsp)
{
    if (answer.data == rsp->data || answer.len > rsp->capacity)
        *rsp = answer;
    else
        buffer_put(rsp, buffer_bytes(&answer));
}

/* SW2 is 00 for 256 bytes, and for any more. */
static size_t next_part(size_t len)
{
    return len < RESPONSE_DATA_MAX ? len : RESPONSE_DATA_MAX;
}

static vusim_sw announce(const struct pending_response *pending)
{
    return sw_with(pending->is_gsm ? SW_GSM_MORE_DATA : SW_MORE_DATA, next_part(pending->len));
}

vusim_sw response_deliver(vusim_channel *channel, struct vusim_buffer *rsp, vusim_sw sw)
{
    const struct vusim_command *cmd = &channel->command->apdu;
    if (!sends_data(cmd) && rsp->len <= cmd->le)
        return sw;
    /* In T=1, hostap and srsUE send no Le and then insist on 61xx. */
    bool all_waits = sends_data(cmd) && (is_one_way(channel) || !cmd->has_le);
    size_t now = all_waits ? 0 : cmd->le;
    bool is_long = rsp->len > RESPONSE_DATA_MAX;
    if (is_long)
        memcpy(channel->session->response, rsp->data, now);
    /* TS 51.011 §9.1: what the terminal did not ask for is not offered again. */
    if (is_gsm(cmd) && !all_waits && !is_long && rsp->len > now)
        rsp->len = now;
    if (rsp->len <= now)
        return sw;

    struct pending_response *pending = &channel->session->state.pending;
    pending->channel = channel_number(channel);
    pending->is_long = is_long;
    pending->start = is_long ? now : 0;
    pending->len = rsp->len - now;
    size_t later = next_part(pending->len);
    if (!is_long)
        memcpy(pending->data, rsp->data + now, later);
    pending->is_gsm = is_gsm(cmd);
    rsp->len = now;
    /* After a warning, terminals fetch only one part, and none if they sent no data. So the warning
     * comes last for a long response, and for a SELECT with an empty name. */
    bool warns_last = is_long || (all_waits && cmd->data.len == 0);
    pending->sw = warns_last ? sw : SW_OK;
    if (warns_last)
        return announce(pending);
    if (is_gsm(cmd) && cmd->ins == INS_ENVELOPE && sw != SW_OK) {
        bool tells_error = toolkit_allows_download_error(&channel->session->state.toolkit);
        return sw_with(tells_error ? SW_GSM_DOWNLOAD_ERROR : SW_GSM_MORE_DATA, later);
    }
    /* After a warning, the terminal asks for the data unprompted (§7.3.1.1.4). */
    return sw == SW_OK ? announce(pending) : sw;
}

vusim_sw response_deliver_before(vusim_channel *channel, struct vusim_buffer *rsp, vusim_sw sw)
{
    vusim_sw first = response_deliver(channel, rsp, SW_OK);
    if (first == SW_OK)
        return sw;
    channel->session->state.pending.sw = sw;
    return first;
}

/* §12.1.1 */
vusim_sw response_get(vusim_channel *channel, const struct vusim_command *cmd,
                      struct vusim_buffer *rsp)
{
    struct pending_response *pending = &channel->session->state.pending;
    if (cmd->data.len > 0)
        return SW_WRONG_LENGTH;
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return is_gsm(cmd) ? SW_WRONG_PARAMETERS : SW_INCORRECT_P1_P2;
    if (pending->len == 0 || pending->channel != channel_number(channel))
        return SW_TECHNICAL_PROBLEM;
    if (cmd->le > pending->len && is_one_way(channel))
        return wrong_le(pending->is_gsm, pending->len);

    bytes_t part = bytes_slice(session_pending(channel->session), 0, cmd->le);
    buffer_put(rsp, part);
    pending->start += part.len;
    pending->len = pending->is_gsm && !pending->is_long ? 0 : pending->len - part.len;
    return pending->len > 0 ? announce(pending) : pending->sw;
}
