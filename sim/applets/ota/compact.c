/*
 * This file runs a script in the compact format (TS 102 226 §5.1), whose commands are coded as in
 * T=0.
 */
#include "apdu/status.h"
#include "applets/ota/script.h"

enum {
    TPDU_HEADER_SIZE = HEADER_SIZE + 1,
    RESPONSE_HEADER_SIZE = 1 + SW_SIZE, /* Table 5.1 */
};

/* Of the latest command */
struct answer {
    uint8_t bytes[POR_SIZE_MAX];
    size_t capacity;
    bytes_t data, pending;
    vusim_sw final_sw; /* The status that comes with the last of the pending data */
};

static bool take_command(enum target_kind kind, bytes_t *rest, struct vusim_command *cmd)
{
    if (rest->len < TPDU_HEADER_SIZE)
        return false;
    size_t data_length = command_is_outgoing(kind, rest->data) ? 0 : rest->data[HEADER_SIZE];
    bytes_t tpdu;
    return bytes_take(rest, TPDU_HEADER_SIZE + data_length, &tpdu) && command_parse(tpdu, cmd);
}

static vusim_sw more_data(bool is_gsm, size_t len)
{
    return sw_with(is_gsm ? SW_GSM_MORE_DATA : SW_MORE_DATA, len < RESPONSE_DATA_MAX ? len : 0);
}

/* TS 102 221 §12.1.1 and TS 51.011 §9.2.18 */
static vusim_sw get_response(const struct vusim_command *cmd, struct answer *answer)
{
    bool is_gsm = cmd->cla == VUSIM_CLASS_GSM;
    size_t wanted = cmd->le == RESPONSE_DATA_MAX ? answer->pending.len : cmd->le;
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return is_gsm ? SW_WRONG_PARAMETERS : SW_INCORRECT_P1_P2;
    if (answer->pending.len == 0)
        return SW_TECHNICAL_PROBLEM;
    if (!bytes_take(&answer->pending, wanted, &answer->data))
        return sw_with(is_gsm ? SW_WRONG_LENGTH : SW_WRONG_LE, answer->pending.len);
    return answer->pending.len > 0 && !is_gsm ? more_data(false, answer->pending.len)
                                              : answer->final_sw;
}

static vusim_sw run_next(struct script *script, bytes_t *rest, struct answer *answer)
{
    struct vusim_command cmd;
    const uint8_t *header = rest->data;
    answer->data = NO_BYTES;
    if (!take_command(script->kind, rest, &cmd))
        return SW_WRONG_LENGTH;
    if (cmd.ins == INS_GET_RESPONSE)
        return get_response(&cmd, answer);

    struct vusim_buffer rsp = {.data = answer->bytes, .capacity = answer->capacity};
    vusim_sw sw = command_run(script, &cmd, &rsp);
    bool is_outgoing = command_is_outgoing(script->kind, header);
    answer->data = is_outgoing ? buffer_bytes(&rsp) : NO_BYTES;
    answer->pending = is_outgoing ? NO_BYTES : buffer_bytes(&rsp);
    /* A security domain's warning, such as that more entries follow, must reach the sender. */
    answer->final_sw = script->kind == TARGET_APPLETS ? sw : SW_OK;
    return sw == SW_OK && answer->pending.len > 0
               ? more_data(cmd.cla == VUSIM_CLASS_GSM, answer->pending.len)
               : sw;
}

void script_run_compact(struct script *script, bytes_t commands, struct vusim_buffer *out)
{
    /* GET STATUS stops at an entry's end if it knows how much the response can hold. */
    struct answer answer = {.capacity = script->kind == TARGET_APPLETS
                                            ? buffer_room(out) - RESPONSE_HEADER_SIZE
                                            : sizeof answer.bytes};
    for (; commands.len > 0 && !sw_is_error(script->last_sw); script->command_count++)
        script->last_sw = run_next(script, &commands, &answer);

    /* Table 5.1 */
    buffer_put_number(out, script->command_count < UINT8_MAX ? script->command_count : UINT8_MAX,
                      1);
    if (answer.data.len > buffer_room(out) - SW_SIZE)
        script->last_sw = SW_MORE_BLOCKS_AVAILABLE;
    buffer_put_number(out, script->last_sw, SW_SIZE);
    buffer_put(out, bytes_slice(answer.data, 0, buffer_room(out)));
}
