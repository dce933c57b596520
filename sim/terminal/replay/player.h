/* This module plays one terminal's recorded commands against one card, and compares the answers. */
#ifndef TERMINAL_REPLAY_PLAYER_H
#define TERMINAL_REPLAY_PLAYER_H

#include "terminal/replay/application.h"
#include "terminal/replay/channels.h"
#include "terminal/replay/stand_in.h"
#include "terminal/replay/tally.h"
#include "trace/authentication.h"
#include "trace/instruction.h"

/* A turn is a command together with the exchanges that completed its answer. */
struct turn {
    uint64_t packet;
    struct recorded_command command;
    struct answer answer;
    unsigned marks; /* Bits of `enum gsmtap_mark` */
};

enum verdict {
    VERDICT_SAME,
    VERDICT_STATUS, /* The status differs. */
    VERDICT_DATA,   /* The data differs. */
    VERDICT_LEFT_OUT,
    VERDICT_COUNT,
};

struct comparison {
    enum verdict verdict;
    unsigned card_number;
    const struct turn *recorded;
    /* These members are not filled for a command that was left out. */
    struct answer answer;
    struct subject subject;
    struct authentication_part captured_authentication, replayed_authentication;
    unsigned secrets; /* Bits of `enum vusim_secrets` */
    uint64_t follows; /* The packet of a SELECT that left the cards on different files, or 0 */
};

typedef void comparison_handler(void *context, const struct comparison *comparison);

/* Allowances are what the replay did to follow the captured card. The user is told of them. */
struct allowances {
    struct aliases aids;
    struct tally renumbered_channels, earlier_channels;
    /*
     * For each channel, this names the application that was presumed to be selected before the
     * capture began.
     */
    struct presumption {
        char name[FILE_PATH_SIZE];
        uint64_t packet; /* It is 0 if none was presumed. */
    } applications[CHANNEL_COUNT];
};

struct player {
    vusim_card *card;
    unsigned card_number;
    comparison_handler *compared;
    void *context;
    struct allowances *allowances;

    bool has_turn;
    struct turn turn;
    struct stand_ins stand_ins;
    struct aliases applications;
    struct channel_history history;
    uint64_t astray_since[CHANNEL_COUNT]; /* Each channel's `follows`, as in a comparison */
};

/*
 * Adds a recorded exchange. A turn is played once it is known to be complete, at the latest by
 * player_finish.
 */
void player_add(struct player *player, uint64_t packet, const struct recorded *recorded);
void player_finish(struct player *player);
void player_reset(struct player *player);

#endif
