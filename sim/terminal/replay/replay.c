#include "terminal/replay/replay.h"

#include <stdlib.h>

#include "apdu/error.h"

/* Gives NULL if there is no room for another. */
static bool find_player(struct replay *replay, unsigned card_number, struct player **found,
                        struct vusim_error *error)
{
    for (size_t i = 0; i < replay->player_count; i++) {
        *found = replay->players[i];
        if ((*found)->card_number == card_number)
            return true;
    }
    *found = NULL;
    if (replay->player_count == REPLAY_CARDS_MAX)
        return true;
    struct player *player = calloc(1, sizeof *player);
    if (!player)
        return FAIL_NO_MEMORY(error);
    *found = replay->players[replay->player_count++] = player;
    player->card_number = card_number;
    player->compared = replay->compared;
    player->context = replay->context;
    player->allowances = &replay->allowances;
    player->card = replay->new_card(replay->context, error);
    return player->card;
}

static bool play_frame(struct replay *replay, const struct frame *frame, struct vusim_error *error)
{
    struct datagram datagram;
    struct sim_packet packet;
    struct player *player;
    struct recorded recorded;
    enum sim_packet_kind kind =
        datagram_of(frame, &datagram) ? sim_packet_of(&datagram, &packet) : SIM_NONE;
    uint64_t number = frame->number;
    if (kind == SIM_PART && !tpdu_join(&replay->tpdu, &packet, &number, &replay->stray_parts))
        return true;
    if (kind != SIM_NONE && kind != SIM_PART)
        tpdu_abandon(&replay->tpdu, &replay->stray_parts);
    if (kind == SIM_UNREADABLE)
        tally_add(&replay->unreadable, number);
    if (kind == SIM_NONE || kind == SIM_UNREADABLE)
        return true;
    if (!find_player(replay, packet.card, &player, error))
        return false;

    if (!player) {
        tally_add(&replay->of_further_cards, number);
    } else if (kind == SIM_ATR) {
        player_reset(player);
        if (!datagram.is_cut && !bytes_start_with(packet.body, vusim_atr(player->card)))
            tally_add(&replay->other_atrs, number);
    } else if (recorded_of(&packet, player->card, &recorded)) {
        player_add(player, number, &recorded);
    } else {
        tally_add(&replay->unreadable, number);
    }
    return true;
}

bool replay_run(struct replay *replay, struct vusim_error *error)
{
    bool has_cards = true;
    for (struct frame frame; has_cards && reader_next(&replay->reader, &frame);)
        has_cards = play_frame(replay, &frame, error);
    tpdu_abandon(&replay->tpdu, &replay->stray_parts);
    for (size_t i = 0; i < replay->player_count; i++) {
        player_finish(replay->players[i]);
        vusim_close(replay->players[i]->card);
        free(replay->players[i]);
        replay->players[i] = NULL;
    }
    return has_cards;
}
