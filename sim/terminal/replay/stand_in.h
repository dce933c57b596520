/* What a replay sends where the recorded bytes would not do: for a masked PIN, and for the token
 * that another card gave. */
#ifndef TERMINAL_REPLAY_STAND_IN_H
#define TERMINAL_REPLAY_STAND_IN_H

#include "terminal/replay/answer.h"
#include "terminal/replay/recorded.h"

struct stand_ins {
    uint8_t token[VUSIM_TOKEN_SIZE];
};

/* Changes a command that was answered with `sw`. False if it is best left out. */
bool stand_ins_apply(const struct stand_ins *stand_ins, vusim_card *card,
                     struct recorded_command *command, bool is_masked, vusim_sw sw);

/* Whether any card answers the command with random bytes. Keeps those that are needed later. */
bool stand_ins_take_random(struct stand_ins *stand_ins, bytes_t command,
                           const struct answer *answer);

#endif
