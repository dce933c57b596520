/* This file has the commands that concern the card session rather than a file (TS 102 221). */
#include "applets/uicc/uicc.h"

#include <openssl/rand.h>

#include "apdu/command.h"
#include "apdu/status.h"
#include "apdu/tlv.h"

enum {
    P1_OPEN = 0x00, /* table 11.19 */
    P1_CLOSE = 0x80,
    STANDARD_CHANNEL_COUNT = 4,

    TAG_TERMINAL_CAPABILITY = 0xA9, /* §11.1.19.2 */
    TAG_EXTENDED_CHANNELS = 0x81,

    P1_SUSPEND = 0x00, /* table 11.34a */
    DURATION_SIZE = 2,
};

/* §11.1.17. The standard leaves the number to the card; pySim and ISO/IEC 7816-4 let P2 name it. */
vusim_sw uicc_manage_channel(vusim_channel *channel, const struct vusim_command *cmd,
                             struct vusim_buffer *rsp)
{
    if ((cmd->p1 != P1_OPEN && cmd->p1 != P1_CLOSE) || cmd->p2 >= VUSIM_CHANNEL_COUNT)
        return SW_INCORRECT_P1_P2;
    if (cmd->p1 == P1_CLOSE)
        return vusim_channel_close(channel, cmd->p2);

    const struct uicc_session *session = vusim_transient(channel);
    unsigned number = cmd->p2;
    while (cmd->p2 == 0 && vusim_channel_is_open(channel, number))
        number++;
    if (number >= (session->extended_channels ? VUSIM_CHANNEL_COUNT : STANDARD_CHANNEL_COUNT))
        return SW_FUNCTION_NOT_SUPPORTED;
    if (cmd->p2 == 0)
        buffer_put_number(rsp, number, 1);
    return vusim_channel_open(channel, number);
}

/* §11.1.18 */
vusim_sw uicc_get_challenge(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return SW_INCORRECT_P1_P2;
    uint8_t *challenge = buffer_extend(rsp, cmd->le);
    return challenge && RAND_bytes(challenge, (int)cmd->le) == 1 ? SW_OK : SW_TECHNICAL_PROBLEM;
}

/* §11.1.19 */
vusim_sw uicc_terminal_capability(vusim_channel *channel, const struct vusim_command *cmd,
                                  struct vusim_buffer *rsp)
{
    bytes_t rest;
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return SW_INCORRECT_P1_P2;
    if (cmd->data.len == 0)
        return SW_WRONG_LENGTH;
    if (!tlv_unwrap(cmd->data, TAG_TERMINAL_CAPABILITY, &rest))
        return SW_INCORRECT_DATA;

    bool extended_channels = false;
    for (struct tlv capability; tlv_next(&rest, &capability);)
        extended_channels |= capability.tag == TAG_EXTENDED_CHANNELS;
    if (rest.len > 0)
        return SW_INCORRECT_DATA;
    struct uicc_session *session = vusim_transient(channel);
    session->extended_channels = extended_channels;
    return SW_OK;
}

/* §11.1.22.2.3; negative for an unknown unit */
static long seconds_of(const uint8_t duration[DURATION_SIZE])
{
    static const long units[] = {1, 60, 3600, 86400, 864000};
    return duration[0] < COUNT_OF(units) ? units[duration[0]] * duration[1] : -1;
}

/* The card keeps no time, so it grants the longest duration that the terminal proposes. */
static vusim_sw suspend(vusim_channel *channel, bytes_t data, struct vusim_buffer *rsp)
{
    uint8_t token[VUSIM_TOKEN_SIZE];
    if (data.len != (size_t)2 * DURATION_SIZE)
        return SW_WRONG_LENGTH;
    bytes_t longest = bytes_from(data, DURATION_SIZE);
    if (seconds_of(data.data) < 0 || seconds_of(data.data) > seconds_of(longest.data))
        return SW_INCORRECT_DATA;
    if (vusim_toolkit_is_busy(channel))
        return SW_CONDITIONS_NOT_SATISFIED;
    if (RAND_bytes(token, sizeof token) != 1)
        return SW_TECHNICAL_PROBLEM;
    buffer_put(rsp, longest);
    buffer_put(rsp, BYTES_OF(token));
    return vusim_suspend(channel, token);
}

/* §11.1.22 */
vusim_sw uicc_suspend(vusim_channel *channel, const struct vusim_command *cmd,
                      struct vusim_buffer *rsp)
{
    if (cmd->cla != VUSIM_CLASS_UICC) /* table 10.5: on the basic channel only */
        return SW_CLASS_NOT_SUPPORTED;
    if (cmd->p1 > P1_RESUME || cmd->p2 != 0)
        return SW_INCORRECT_P1_P2;
    if (cmd->p1 == P1_SUSPEND)
        return suspend(channel, cmd->data, rsp);
    return cmd->data.len == VUSIM_TOKEN_SIZE ? vusim_resume(channel, cmd->data.data)
                                             : SW_WRONG_LENGTH;
}
