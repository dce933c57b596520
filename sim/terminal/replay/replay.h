/*
 * This module plays a capture. For each recorded card it makes a card with `new_card`, and it
 * closes those cards at the end.
 */
#ifndef TERMINAL_REPLAY_REPLAY_H
#define TERMINAL_REPLAY_REPLAY_H

#include "terminal/replay/player.h"
#include "terminal/replay/tpdu.h"

enum {
    REPLAY_CARDS_MAX = 1024,
};

struct replay {
    vusim_card *(*new_card)(void *context, struct vusim_error *error);
    comparison_handler *compared;
    void *context;

    struct reader reader; /* The caller starts it, with reader_start. */
    struct player *players[REPLAY_CARDS_MAX];
    size_t player_count;
    struct tpdu tpdu;
    struct tally unreadable, of_further_cards, other_atrs, stray_parts;
    struct allowances allowances;
};

/* Plays as far as the reader goes. Returns false only if a card cannot be made. */
bool replay_run(struct replay *replay, struct vusim_error *error);

#endif
