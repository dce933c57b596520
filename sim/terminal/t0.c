#include "terminal/t0.h"

#include "apdu/command.h"
#include "apdu/status.h"

enum {
    FOLLOW_UPS_MAX = 1024, /* a fault may answer 61xx for ever */
};

static bool offers_data(const struct terminal *terminal, vusim_sw sw)
{
    return (sw & SW1_MASK) == (terminal->has_sim ? SW_GSM_MORE_DATA : SW_MORE_DATA);
}

static bool names_le(const struct terminal *terminal, vusim_sw sw)
{
    return (sw & SW1_MASK) == (terminal->has_sim ? SW_WRONG_LENGTH : SW_WRONG_LE) &&
           sw != SW_WRONG_LENGTH;
}

/* Repeats a command that has no data, once, if the card names another Le. */
static bool send_command(const struct terminal *terminal, bytes_t command,
                         struct vusim_buffer *answer, vusim_sw *sw)
{
    bytes_t response = terminal->transmit(terminal->context, command);
    if (response.len > 0 && names_le(terminal, response_sw(response)) &&
        command.len >= HEADER_SIZE && command.len <= HEADER_SIZE + 1) {
        const uint8_t *c = command.data;
        response = terminal->transmit(
            terminal->context, BYTES(c[0], c[1], c[2], c[3], (uint8_t)response_sw(response)));
    }
    if (response.len == 0)
        return false;
    buffer_put(answer, response_data(response));
    *sw = response_sw(response);
    return true;
}

static bool get_response(const struct terminal *terminal, bytes_t command, uint8_t le,
                         struct vusim_buffer *answer, vusim_sw *sw)
{
    return send_command(terminal, BYTES(command.data[0], INS_GET_RESPONSE, 0, 0, le), answer, sw);
}

void terminal_exchange(const struct terminal *terminal, bytes_t command,
                       struct vusim_buffer *answer)
{
    vusim_sw sw = 0;
    bool answered = send_command(terminal, command, answer, &sw);
    for (int i = 0; answered && offers_data(terminal, sw) && i < FOLLOW_UPS_MAX; i++)
        answered = get_response(terminal, command, (uint8_t)sw, answer, &sw) && !answer->overflow;
    /* The error or the warning stays the status. */
    if (answered && terminal->has_sim && (sw & SW1_MASK) == SW_GSM_DOWNLOAD_ERROR)
        answered = get_response(terminal, command, (uint8_t)sw, answer, &(vusim_sw){0});
    if (answered && (sw & SW1_MASK) == SW_WARNING && command.len > HEADER_SIZE + 1 &&
        answer->len == 0)
        answered = get_response(terminal, command, 0, answer, &(vusim_sw){0});
    if (answered)
        buffer_put_number(answer, sw, SW_SIZE);
    else
        answer->len = 0;
}
