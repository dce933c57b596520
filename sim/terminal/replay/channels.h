/* Gives the card's logical channels the numbers that they have in the capture, and makes up for
 * what happened on them before a capture without an ATR began. */
#ifndef TERMINAL_REPLAY_CHANNELS_H
#define TERMINAL_REPLAY_CHANNELS_H

#include "terminal/replay/answer.h"
#include "terminal/replay/recorded.h"

/* Each has a bit for each channel. After an ATR, all is known. */
struct channel_history {
    uint32_t state_known;       /* the capture has shown whether it is open */
    uint32_t application_known; /* the capture has shown which application it has */
    uint32_t df_known;          /* both cards have taken a SELECT on it */
};

/* Before a command that the captured card answered with `sw`: opens the channels that the command
 * needs, if they must have been open before the capture began. True if it opened any. */
bool channels_open_earlier(struct channel_history *history, vusim_card *card, bytes_t command,
                           vusim_sw sw);

/* After a MANAGE CHANNEL with which the captured card opened a channel, opens that same channel on
 * the card. True if it changed the card's `answer` for that. */
bool channels_renumber(const struct channel_history *history, vusim_card *card, bytes_t command,
                       const struct answer *captured, struct answer *answer);

/* Notes what a command that the captured card took shows of its channels. `sw` is the card's. */
void channels_observe(struct channel_history *history, bytes_t command,
                      const struct answer *captured, vusim_sw sw);

#endif
