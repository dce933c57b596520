/*
 * This module supplies what a replay sends where the recorded bytes would not work: in the place of
 * a masked PIN, and of the resume token that the captured card gave.
 */
#ifndef TERMINAL_REPLAY_STAND_IN_H
#define TERMINAL_REPLAY_STAND_IN_H

#include "terminal/replay/answer.h"
#include "terminal/replay/recorded.h"

struct stand_ins {
    uint8_t token[VUSIM_TOKEN_SIZE];
};

/*
 * Puts the stand-ins into a command that the captured card answered with `sw`. Returns false if the
 * command is best left out.
 */
bool stand_ins_apply(const struct stand_ins *stand_ins, vusim_card *card,
                     struct recorded_command *command, bool is_masked, vusim_sw sw);

/*
 * Returns whether every card answers this command with random bytes. It keeps the token from
 * SUSPEND UICC, which a later command needs.
 */
bool stand_ins_take_random(struct stand_ins *stand_ins, bytes_t command,
                           const struct answer *answer);

#endif
