/* Clauses are those of TS 102 221. */
#include "terminal/replay/channels.h"

enum {
    P1_OPEN = 0x00, /* §11.1.17.2 */
    P1_CLOSE = 0x80,
};

static bool is_open(const vusim_card *card, unsigned number)
{
    return card->session->state.grants.open_channels >> number & 1;
}

/* The card itself opens channels beyond 3 only after a TERMINAL CAPABILITY (§11.1.19.2.2), which
 * may have been sent before the capture began. */
static bool open_earlier(struct channel_history *history, vusim_card *card, unsigned number)
{
    if (number >= CHANNEL_COUNT || history->state_known >> number & 1)
        return false;
    history->state_known |= 1U << number;
    return !is_open(card, number) &&
           vusim_channel_open(&card->session->state.channels[0], number) == SW_OK;
}

static bool parse(bytes_t command, struct vusim_command *cmd, struct class_byte *cla)
{
    return command_parse(command, cmd) && class_decode(cmd->cla, cla);
}

bool channels_open_earlier(struct channel_history *history, vusim_card *card, bytes_t command,
                           vusim_sw sw)
{
    struct vusim_command cmd;
    struct class_byte cla;
    if (!parse(command, &cmd, &cla) || sw == SW_CHANNEL_NOT_SUPPORTED ||
        sw == SW_CLASS_NOT_SUPPORTED || sw == SW_NO_ANSWER)
        return false;
    bool opened = open_earlier(history, card, cla.channel);
    if (cmd.ins == INS_MANAGE_CHANNEL && cmd.p1 == P1_CLOSE && !sw_is_error(sw))
        opened |= open_earlier(history, card, cmd.p2);
    return opened;
}

/* The channel that a command opened on the captured card; 0 if it opened none. */
static unsigned opened_by(const struct vusim_command *cmd, const struct answer *captured)
{
    if (cmd->ins != INS_MANAGE_CHANNEL || cmd->p1 != P1_OPEN || answer_outcome(captured) != SW_OK)
        return 0;
    unsigned number = cmd->p2 == 0 && captured->len == 1 ? captured->data[0] : cmd->p2;
    return number < CHANNEL_COUNT ? number : 0;
}

/* Where the card has that channel open already, the capture has missed its closing. Where the card
 * refuses a channel beyond 3, that is one difference, unless the terminal may have asked for such
 * channels before the capture began. */
bool channels_renumber(const struct channel_history *history, vusim_card *card, bytes_t command,
                       const struct answer *captured, struct answer *answer)
{
    struct vusim_command cmd;
    struct class_byte cla;
    unsigned wanted = parse(command, &cmd, &cla) ? opened_by(&cmd, captured) : 0;
    bool is_refused = answer->sw == SW_FUNCTION_NOT_SUPPORTED;
    bool is_other = answer->sw == SW_OK && answer->len == 1 && answer->data[0] != wanted;
    if (wanted == 0 || wanted == cla.channel || !(is_refused || is_other))
        return false;
    vusim_channel *origin = &card->session->state.channels[cla.channel];
    if (is_other)
        (void)vusim_channel_close(origin, answer->data[0]);
    if (is_open(card, wanted))
        (void)vusim_channel_close(origin, wanted);
    vusim_sw sw = vusim_channel_open(origin, wanted);
    if (is_refused && history->state_known == UINT32_MAX)
        return false;
    answer_start(answer, command, sw == SW_OK ? answer_data(captured) : NO_BYTES, sw);
    return true;
}

/* §8.7: a channel that is opened from another than the basic one takes over its application. */
void channels_observe(struct channel_history *history, bytes_t command,
                      const struct answer *captured, vusim_sw sw)
{
    struct vusim_command cmd;
    struct class_byte cla;
    if (!parse(command, &cmd, &cla) || sw_is_error(captured->sw))
        return;
    unsigned opened = opened_by(&cmd, captured);
    if (opened)
        history->state_known |= 1U << opened;
    if (opened && (cla.channel == 0 || history->application_known >> cla.channel & 1))
        history->application_known |= 1U << opened;
    if (cmd.ins == INS_SELECT && !sw_is_error(sw))
        history->df_known |= 1U << cla.channel;
    if (cmd.ins == INS_SELECT && cmd.p1 == P1_BY_AID)
        history->application_known |= 1U << cla.channel;
}
