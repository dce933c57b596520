/* This file has STORE DATA (Card Specification 2.3.1 §11.11). */
#include "applets/gp/content.h"

enum {
    P1_RESPONSE_EXPECTED = 0x01, /* Table 11-89 */
};

static vusim_sw forward(vusim_channel *channel, const struct vusim_command *cmd, struct task *task,
                        struct vusim_buffer *rsp)
{
    bytes_t aid = kept_aid(&task->aid);
    if (cmd->p2 != task->next_block)
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "the block number (P2) is %02X, but %02X is next, so the personalisation "
                      "has ended",
                      cmd->p2, task->next_block);
    task->next_block++;
    vusim_sw sw = vusim_forward(channel, aid, cmd, rsp);
    if (sw_is_error(sw))
        return REFUSE(channel, sw,
                      "the application %s refused the data, so its personalisation has ended",
                      AID_TEXT(aid));
    if (rsp->len > 0 && !(cmd->p1 & P1_RESPONSE_EXPECTED))
        return REFUSE(channel, SW_INCORRECT_P1_P2,
                      "the application %s has response data, but bit 1 of P1 expects none",
                      AID_TEXT(aid));
    return sw;
}

vusim_sw gp_store_data(vusim_channel *channel, const struct vusim_command *cmd,
                       struct vusim_buffer *rsp)
{
    struct content_state *state;
    vusim_sw sw = content_begin(channel, true, &state);
    if (sw != SW_OK)
        return sw;
    if (state->task.kind != TASK_PERSONALISING)
        return REFUSE(channel, SW_DATA_NOT_FOUND,
                      "no INSTALL [for personalization] has named an application for the data");
    sw = forward(channel, cmd, &state->task, rsp);
    if (sw_is_error(sw) || cmd->p1 & P1_LAST_BLOCK)
        state->task.kind = NO_TASK;
    return sw;
}
