#include "terminal/replay/player.h"

#include "apdu/tlv.h"

enum {
    ID_DIR = 0x2F00,
    P2_NO_DATA = 0x0C, /* of SELECT */
};

/* Repeats a command that has no data, once, if the card names another Le. */
static bytes_t send_with_right_le(vusim_card *card, bytes_t command)
{
    bytes_t response = vusim_transmit(card, command);
    vusim_sw sw = response_sw(response);
    const uint8_t *c = command.data;
    if (command.len < HEADER_SIZE || command.len > T0_HEADER_SIZE || !asks_for_other_le(c[0], sw))
        return response;
    return vusim_transmit(card, BYTES(c[0], c[1], c[2], c[3], (uint8_t)sw));
}

/* As much as the recorded terminal would: all, unless it left some of its own answer behind. */
static void fetch(vusim_card *card, uint8_t cla, const struct answer *recorded,
                  struct answer *answer)
{
    size_t wanted = recorded->waiting > 0 ? recorded->len : SIZE_MAX;
    while (answer->may_go_on && answer->len < wanted &&
           (answer->waiting > 0 || recorded->has_gone_on || recorded->len > 0)) {
        size_t before = answer->len;
        size_t le = wanted - before < answer->waiting ? wanted - before : answer->waiting;
        bytes_t response =
            send_with_right_le(card, BYTES(cla, INS_GET_RESPONSE, 0, 0, (uint8_t)le));
        answer_go_on(answer, cla, response_data(response), response_sw(response));
        if (answer->len == before)
            break;
    }
    answer_cut(answer, wanted);
}

static bool has_same_data(const struct turn *turn, const struct answer *answer, bool is_random)
{
    bytes_t recorded = answer_data(&turn->answer);
    if (turn->answer.len != answer->len || turn->answer.waiting != answer->waiting)
        return false;
    for (size_t i = 0; i < recorded.len && !is_random; i++)
        if (recorded.data[i] != answer->data[i] &&
            !((turn->marks & MARK_MASKED_RESPONSE) && recorded.data[i] == MASK_BYTE))
            return false;
    return true;
}

/* Once only one of the cards has selected a file, the other cannot tell whether it is a secret. */
static void follow_selection(struct player *player, struct comparison *comparison)
{
    const struct turn *turn = &player->turn;
    vusim_sw sw = comparison->answer.sw;
    struct class_byte cla;
    if (!class_decode(turn->command.bytes[0], &cla))
        return;
    uint64_t *astray_since = &player->astray_since[cla.channel];
    if (turn->command.bytes[1] == INS_SELECT) {
        if (sw_is_error(sw) != sw_is_error(turn->answer.sw))
            *astray_since = turn->packet;
        else if (!sw_is_error(sw))
            *astray_since = 0;
    } else if (*astray_since && (player->card->session->command.exchange.file ||
                                 sw == SW_NO_EF_SELECTED || sw == SW_GSM_NO_EF_SELECTED)) {
        comparison->follows = *astray_since;
        comparison->secrets = VUSIM_SECRET_COMMAND | VUSIM_SECRET_RESPONSE;
    }
}

/* Shows `watch` a whole answer as if it were the response to `command`. */
static struct authentication_part follow_whole(struct authentication_watch *watch,
                                               const vusim_card *card, bytes_t command,
                                               const struct answer *answer)
{
    uint8_t room[ANSWER_SIZE_KEPT + SW_SIZE];
    struct vusim_buffer response = BUFFER_OF(room);
    buffer_put(&response, answer_data(answer));
    if (answer->sw != SW_NO_ANSWER)
        buffer_put_number(&response, answer->sw, SW_SIZE);
    return authentication_follow(watch, card->session, command, buffer_bytes(&response));
}

/* An answer that the capture lacks, or whose tag it has masked, does not tell how it ended. */
static struct authentication_part captured_authentication(const struct player *player,
                                                          bytes_t command)
{
    const struct answer *answer = &player->turn.answer;
    struct authentication_part part =
        follow_whole(&(struct authentication_watch){0}, player->card, command, answer);
    bool lacks_data = answer->len == 0 && answer->sw != SW_NO_ANSWER && !sw_is_error(answer->sw);
    bool is_masked = part.outcome == OUTCOME_MALFORMED && player->turn.marks & MARK_MASKED_RESPONSE;
    return lacks_data || is_masked ? (struct authentication_part){0} : part;
}

static void send_turn(const struct player *player, bytes_t command, struct comparison *comparison)
{
    const struct answer *recorded = &player->turn.answer;
    vusim_card *card = player->card;
    uint8_t cla = player->turn.command.bytes[0];
    bytes_t response = asks_for_other_le(cla, recorded->sw) ? vusim_transmit(card, command)
                                                            : send_with_right_le(card, command);
    exchange_subject(card->session, command, &comparison->subject);
    comparison->secrets = card->session->command.exchange.secrets;
    answer_start(&comparison->answer, command, response_data(response), response_sw(response));
    struct authentication_watch watch = {0};
    comparison->captured_authentication = captured_authentication(player, command);
    comparison->replayed_authentication =
        authentication_follow(&watch, card->session, command, response);
    fetch(card, cla, recorded, &comparison->answer);
    if (!watch.has_begun && comparison->answer.len > 0)
        comparison->replayed_authentication =
            follow_whole(&watch, card, BYTES(cla, INS_GET_RESPONSE), &comparison->answer);
}

/* Sends the command again with `adf` selected. If the card refuses it even so, and not just for a
 * PIN or a key, the channel and the comparison stay as they were. */
static bool try_within(struct player *player, vusim_file *adf, uint8_t channel, bytes_t command,
                       struct comparison *comparison)
{
    vusim_card *card = player->card;
    struct channel_state before = card->session->state.channels[channel].state;
    struct exchange refused = card->session->command.exchange;
    struct comparison again = *comparison;
    uint8_t room[T0_HEADER_SIZE + AID_SIZE_MAX];
    struct vusim_buffer select = BUFFER_OF(room);
    buffer_put(&select, BYTES(class_on_channel(VUSIM_CLASS_ISO, channel), INS_SELECT, P1_BY_AID,
                              P2_NO_DATA));
    lv_put(&select, adf->fcp->info.aid);
    if (sw_is_error(response_sw(vusim_transmit(card, buffer_bytes(&select)))))
        return false;
    if (player->history.df_known >> channel & 1) {
        struct vusim_selection *selection = &card->session->state.channels[channel].state.selection;
        *selection = before.selection;
        selection->adf = adf;
    }
    send_turn(player, command, &again);
    vusim_sw sw = again.answer.sw;
    bool lacks_only_key =
        sw != comparison->answer.sw && (sw == SW_SECURITY_NOT_SATISFIED || sw == SW_INCORRECT_MAC);
    if (sw_is_error(sw) && !lacks_only_key) {
        card->session->state.channels[channel].state = before;
        card->session->command.exchange = refused;
        return false;
    }
    *comparison = again;
    player->history.application_known |= 1U << channel;
    struct presumption *presumption = &player->allowances->applications[channel];
    if (!presumption->packet) {
        (void)file_path(adf, presumption->name);
        presumption->packet = player->turn.packet;
    }
    return true;
}

/* A capture without an ATR may begin after an application was selected. STATUS names it. Otherwise
 * it is the first under which the card takes the command. Phones keep the USIM, which is the first
 * ADF, on the basic channel, so other channels start with the second. */
static void presume_application(struct player *player, bytes_t command,
                                struct comparison *comparison)
{
    const struct answer *recorded = &player->turn.answer;
    const struct file_list *adfs = &player->card->fs.adfs;
    struct class_byte cla;
    if (command.len < HEADER_SIZE || !class_decode(command.data[0], &cla) ||
        cla.family == VUSIM_CLASS_GSM || player->history.application_known >> cla.channel & 1 ||
        sw_is_error(recorded->sw) || recorded->sw == SW_NO_ANSWER ||
        is_pin_instruction(command.data[1]) ||
        (command.data[1] == INS_SELECT && command.data[2] == P1_BY_AID))
        return;
    if (command.data[1] == INS_STATUS) {
        vusim_file *named = application_like(player->card, application_named_in(recorded));
        if (named)
            (void)try_within(player, named, cla.channel, command, comparison);
        return;
    }
    for (size_t i = 0; i < adfs->count && sw_is_error(comparison->answer.sw); i++)
        if (try_within(player, adfs->items[(i + (cla.channel > 0)) % adfs->count], cla.channel,
                       command, comparison))
            return;
}

static bool may_name_application(const vusim_card *card, uint8_t ins)
{
    const vusim_file *file = card->session->command.exchange.file;
    return ins == INS_SELECT || ins == INS_STATUS ||
           (ins == INS_READ_RECORD && file && file->fcp->info.id == ID_DIR);
}

static enum verdict play(struct player *player, struct comparison *comparison)
{
    const struct turn *turn = &player->turn;
    const struct answer *recorded = &turn->answer;
    struct allowances *allowances = player->allowances;
    struct answer *answer = &comparison->answer;
    vusim_card *card = player->card;
    struct recorded_command sent = turn->command;
    if (channels_open_earlier(&player->history, card, recorded_bytes(&sent), recorded->sw))
        tally_add(&allowances->earlier_channels, turn->packet);
    if (!stand_ins_apply(&player->stand_ins, card, &sent, turn->marks & MARK_MASKED_COMMAND,
                         recorded->sw))
        return VERDICT_LEFT_OUT;
    if (!sw_is_error(recorded->sw))
        application_redirect(card, &player->applications, &sent, turn->packet, &allowances->aids);

    bytes_t command = recorded_bytes(&sent);
    send_turn(player, command, comparison);
    presume_application(player, command, comparison);
    channels_observe(&player->history, command, recorded, answer->sw);
    if (channels_renumber(&player->history, card, command, recorded, answer))
        tally_add(&allowances->renumbered_channels, turn->packet);
    follow_selection(player, comparison);

    bool is_random = stand_ins_take_random(&player->stand_ins, command, answer);
    if (answer_outcome(answer) != answer_outcome(recorded))
        return VERDICT_STATUS;
    bool is_same = has_same_data(turn, answer, is_random) ||
                   (may_name_application(card, sent.bytes[1]) &&
                    application_explains(recorded, answer, turn->packet, &allowances->aids));
    return is_same ? VERDICT_SAME : VERDICT_DATA;
}

void player_finish(struct player *player)
{
    if (!player->has_turn)
        return;
    struct comparison comparison = {.card_number = player->card_number, .recorded = &player->turn};
    comparison.verdict = play(player, &comparison);
    player->compared(player->context, &comparison);
    player->has_turn = false;
}

void player_reset(struct player *player)
{
    player_finish(player);
    vusim_reset(player->card);
    player->applications.count = 0;
    player->history = (struct channel_history){UINT32_MAX, UINT32_MAX, UINT32_MAX};
    memset(player->astray_since, 0, sizeof player->astray_since);
}

static bool fetches(const struct turn *turn, const struct recorded_command *next)
{
    uint8_t first = turn->command.bytes[0];
    struct class_byte second;
    return turn->answer.may_go_on && next->len <= T0_HEADER_SIZE &&
           bytes_equal(bytes_slice(recorded_bytes(next), 1, 3), BYTES(INS_GET_RESPONSE, 0, 0)) &&
           (next->bytes[0] == first ||
            (class_decode(next->bytes[0], &second) && class_channel(first) == second.channel &&
             !second.secure_messaging));
}

static bool may_be_repeated(const struct turn *turn)
{
    return turn->command.len <= T0_HEADER_SIZE && !turn->answer.has_gone_on &&
           asks_for_other_le(turn->command.bytes[0], turn->answer.sw);
}

static bool repeats(const struct turn *turn, const struct recorded_command *next)
{
    const uint8_t *c = turn->command.bytes;
    return may_be_repeated(turn) &&
           bytes_equal(recorded_bytes(next),
                       BYTES(c[0], c[1], c[2], c[3], (uint8_t)turn->answer.sw));
}

void player_add(struct player *player, uint64_t packet, const struct recorded *recorded)
{
    struct turn *turn = &player->turn;
    const struct recorded_command *command = &recorded->command;
    if (player->has_turn && fetches(turn, command)) {
        answer_go_on(&turn->answer, command->bytes[0], recorded->data, recorded->sw);
    } else {
        if (!player->has_turn || !repeats(turn, command)) {
            player_finish(player);
            turn->packet = packet;
            turn->command = *command;
            turn->marks = 0;
        }
        answer_start(&turn->answer, recorded_bytes(command), recorded->data, recorded->sw);
    }
    turn->marks |= recorded->marks;
    player->has_turn = true;
    if (!turn->answer.may_go_on && !may_be_repeated(turn))
        player_finish(player);
}
