/*
 * This module lets the card's application stand for the captured card's application of the same
 * kind. That is needed because each maker ends the AID of a USIM or an ISIM in its own way (TS 101
 * 220 §4), and a terminal uses the AID that it read from EF.DIR.
 */
#ifndef TERMINAL_REPLAY_APPLICATION_H
#define TERMINAL_REPLAY_APPLICATION_H

#include "terminal/replay/answer.h"
#include "terminal/replay/recorded.h"

enum {
    ALIASES_MAX = 16,
};

struct aid {
    uint8_t bytes[AID_SIZE_MAX];
    size_t len;
};

static inline bytes_t aid_bytes(const struct aid *aid)
{
    return (bytes_t){aid->bytes, aid->len};
}

struct alias {
    struct aid captured, own; /* `captured` may be only the start of an AID. */
    uint64_t packet;          /* The first packet that showed this pair */
};

struct aliases {
    struct alias items[ALIASES_MAX];
    size_t count;
};

/* Returns the card's ADF with this AID, or else its first ADF of the same kind, or NULL. */
vusim_file *application_like(const vusim_card *card, bytes_t aid);

/*
 * Puts the card's own AID into a SELECT by name that the captured card accepted. `selected` lists
 * the applications of this card session, so that two captured ones never share one of the card's.
 * If the command is changed, the pair of AIDs is added to `followed`.
 */
void application_redirect(const vusim_card *card, struct aliases *selected,
                          struct recorded_command *command, uint64_t packet,
                          struct aliases *followed);

/*
 * Returns whether two FCPs, DF names or records of EF.DIR differ in nothing but how an AID ends. If
 * so, the pair of AIDs is added to `followed`.
 */
bool application_explains(const struct answer *captured, const struct answer *replayed,
                          uint64_t packet, struct aliases *followed);

/* Returns the DF name in an answer to STATUS, or an empty span if it has none. */
bytes_t application_named_in(const struct answer *answer);

#endif
