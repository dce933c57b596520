/*
 * This module gives the card's logical channels the numbers that they have in the capture. For a
 * capture without an ATR, it also makes up for what happened on them before the capture began.
 */
#ifndef TERMINAL_REPLAY_CHANNELS_H
#define TERMINAL_REPLAY_CHANNELS_H

#include "terminal/replay/answer.h"
#include "terminal/replay/recorded.h"

/* Each member has a bit for each channel. After an ATR, all bits are set. */
struct channel_history {
    uint32_t state_known;       /* The capture has shown whether the channel is open. */
    uint32_t application_known; /* The capture has shown which application the channel has. */
    uint32_t df_known;          /* Both cards have accepted a SELECT on the channel. */
};

/*
 * Call this before a command that the captured card answered with `sw`. It opens the channels that
 * the command needs, if they must have been open before the capture began. Returns true if it
 * opened any.
 */
bool channels_open_earlier(struct channel_history *history, vusim_card *card, bytes_t command,
                           vusim_sw sw);

/*
 * After a MANAGE CHANNEL with which the captured card opened a channel, this opens that same
 * channel on the card. Returns true if it changed the card's `answer` to match.
 */
bool channels_renumber(const struct channel_history *history, vusim_card *card, bytes_t command,
                       const struct answer *captured, struct answer *answer);

/*
 * Notes what a command that the captured card accepted shows of its channels. `sw` is the status
 * with which our card answered.
 */
void channels_observe(struct channel_history *history, bytes_t command,
                      const struct answer *captured, vusim_sw sw);

#endif
