#include "runtime/saved_session.h"

#include <stdlib.h>

#include "runtime/instances.h"
#include "runtime/toolkit/proactive.h"
#include "runtime/toolkit/system_commands.h"

/* The bytes are, in this order:
 * - the verified keys;
 * - the layout and the open channels, which share a number;
 * - the session's chains of scripts (1 byte) and the local PINs of ADFs, except in the first
 * layout;
 * - for each channel its fields, those of its transfer, and the bytes of that;
 * - the toolkit's state;
 * - for each place, a mark of its applet, and the size and the bytes of its transient memory.
 *   The first layout has only the channels' areas of each applet, end to end.
 * Numbers have NUMBER_SIZE bytes. */
enum field {
    FIELD_DF, /* files by their row, and the applet by its place from 1; 0 for none */
    FIELD_EF,
    FIELD_ADF,
    FIELD_RECORD,
    FIELD_APPLET,
    FIELD_COUNT,
};

enum transfer_field {
    TRANSFER_TAG,
    TRANSFER_WRITING,
    TRANSFER_SIZE,
    TRANSFER_DONE,
    TRANSFER_BLOCK_START,
    TRANSFER_FIELD_COUNT,
};

enum {
    NUMBER_SIZE = 8,
    LAYOUT_SHIFT = 32,
    BUILTIN_COUNT_OF_0_1 = 9,
};

enum layout {
    LAYOUT_OF_0_1,
    LAYOUT_CURRENT,
};

static uint64_t row_of(const vusim_file *file)
{
    return file ? (uint64_t)file->row : 0;
}

static void put_numbers(struct vusim_buffer *out, const uint64_t *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        buffer_put_number(out, numbers[i], NUMBER_SIZE);
}

size_t session_transfer_size(const vusim_channel *channel)
{
    return (size_t)TRANSFER_FIELD_COUNT * NUMBER_SIZE + channel->state.transfer.size;
}

void session_put_transfer(const vusim_channel *channel, struct vusim_buffer *out)
{
    const struct transfer *transfer = &channel->state.transfer;
    const uint64_t fields[TRANSFER_FIELD_COUNT] = {
        [TRANSFER_TAG] = transfer->tag,
        [TRANSFER_WRITING] = transfer->writing,
        [TRANSFER_SIZE] = transfer->size,
        [TRANSFER_DONE] = transfer->done,
        [TRANSFER_BLOCK_START] = transfer->block_start,
    };
    put_numbers(out, fields, TRANSFER_FIELD_COUNT);
    buffer_put(out, bytes_slice(blob_bytes(channel->transfer_bytes), 0, transfer->size));
}

static void put_channel(const vusim_channel *channel, struct vusim_buffer *out)
{
    const struct channel_state *state = &channel->state;
    const uint64_t fields[FIELD_COUNT] = {
        [FIELD_DF] = row_of(state->selection.df),
        [FIELD_EF] = row_of(state->selection.ef),
        [FIELD_ADF] = row_of(state->selection.adf),
        [FIELD_RECORD] = state->selection.record,
        [FIELD_APPLET] = state->applet ? state->applet->place + 1U : 0,
    };
    put_numbers(out, fields, FIELD_COUNT);
    session_put_transfer(channel, out);
}

static size_t transient_size(const struct session *session)
{
    size_t size = 0;
    for (size_t i = 0; i < APPLET_PLACE_COUNT; i++)
        size += (size_t)2 * NUMBER_SIZE + session_transient(session, i).len;
    return size;
}

/* This stands for the applet in a place, to tell whether a later vusim has the same one there. */
static uint64_t mark_of(const vusim_card *card, size_t place)
{
    const struct installed_applet *installed = card_bound_at(card, place);
    return installed ? transient_size_of_channels(installed->applet) + 1 : 0;
}

static void put_transients(const struct session *session, struct vusim_buffer *out)
{
    for (size_t i = 0; i < APPLET_PLACE_COUNT; i++) {
        struct blob areas = session_transient(session, i);
        put_numbers(out, (uint64_t[]){mark_of(session->card, i), areas.len}, 2);
        buffer_put(out, blob_bytes(areas));
    }
}

bool session_save(const struct session *session, bytes_t prefix, struct blob *saved)
{
    struct vusim_buffer out = {.capacity = prefix.len + (size_t)2 * NUMBER_SIZE};
    out.capacity += sizeof session->state.grants.own_chains +
                    sizeof session->state.grants.verified_in_adfs + sizeof session->state.toolkit +
                    sizeof(struct toolkit_setup) + transient_size(session);
    for (size_t i = 0; i < CHANNEL_COUNT; i++)
        out.capacity +=
            (size_t)FIELD_COUNT * NUMBER_SIZE + session_transfer_size(&session->state.channels[i]);
    out.data = malloc(out.capacity);
    if (!out.data)
        return false;

    buffer_put(&out, prefix);
    buffer_put_number(&out, session->state.grants.verified, NUMBER_SIZE);
    buffer_put_number(
        &out, (uint64_t)LAYOUT_CURRENT << LAYOUT_SHIFT | session->state.grants.open_channels,
        NUMBER_SIZE);
    buffer_put_number(&out, session->state.grants.own_chains, 1);
    local_pins_save(&session->state.grants.verified_in_adfs, &out);
    for (size_t i = 0; i < CHANNEL_COUNT; i++)
        put_channel(&session->state.channels[i], &out);
    proactive_save(&session->state.toolkit, &out);
    put_transients(session, &out);
    *saved = (struct blob){out.data, out.len};
    return true;
}

static bool take_numbers(bytes_t *rest, uint64_t *numbers, size_t count)
{
    bytes_t taken;
    if (!bytes_take(rest, count * NUMBER_SIZE, &taken))
        return false;
    for (size_t i = 0; i < count; i++)
        numbers[i] = bytes_to_number(bytes_slice(taken, i * NUMBER_SIZE, NUMBER_SIZE));
    return true;
}

bool session_take_transfer(bytes_t *rest, struct transfer *transfer, bytes_t *bytes)
{
    uint64_t fields[TRANSFER_FIELD_COUNT];
    if (!take_numbers(rest, fields, TRANSFER_FIELD_COUNT) ||
        fields[TRANSFER_DONE] > fields[TRANSFER_SIZE] ||
        fields[TRANSFER_BLOCK_START] > fields[TRANSFER_DONE] || fields[TRANSFER_SIZE] > rest->len ||
        !bytes_take(rest, (size_t)fields[TRANSFER_SIZE], bytes))
        return false;
    *transfer = (struct transfer){
        .tag = (uint32_t)fields[TRANSFER_TAG],
        .writing = fields[TRANSFER_WRITING],
        .size = bytes->len,
        .done = (size_t)fields[TRANSFER_DONE],
        .block_start = (size_t)fields[TRANSFER_BLOCK_START],
    };
    return true;
}

/* Release 0.1 had fewer built-in applets before the added ones. Both numbers count from 1. */
static size_t present_place(const vusim_card *card, uint64_t layout, uint64_t saved)
{
    bool has_moved = layout == LAYOUT_OF_0_1 && saved > BUILTIN_COUNT_OF_0_1;
    return (size_t)(has_moved ? saved + card->builtin_count - BUILTIN_COUNT_OF_0_1 : saved);
}

static bool take_channel(bytes_t *rest, uint64_t layout, vusim_channel *channel)
{
    const vusim_card *card = channel->card;
    uint64_t fields[FIELD_COUNT];
    struct transfer transfer;
    bytes_t transfer_bytes;
    if (!take_numbers(rest, fields, FIELD_COUNT) || fields[FIELD_APPLET] > APPLET_PLACE_COUNT ||
        !session_take_transfer(rest, &transfer, &transfer_bytes))
        return false;

    size_t place = present_place(card, layout, fields[FIELD_APPLET]);
    struct channel_state *state = &channel->state;
    *state = (struct channel_state){
        .selection.df = fs_file_at_row(&card->fs, (int64_t)fields[FIELD_DF]),
        .selection.ef = fs_file_at_row(&card->fs, (int64_t)fields[FIELD_EF]),
        .selection.adf = fs_file_at_row(&card->fs, (int64_t)fields[FIELD_ADF]),
        .selection.record = (uint8_t)fields[FIELD_RECORD],
        .applet = place > 0 ? card_bound_at(card, place - 1) : NULL,
        .transfer = transfer,
    };
    return state->selection.df && (state->applet || place == 0) &&
           blob_copy(transfer_bytes, &channel->transfer_bytes);
}

/* Release 0.1 had one chain, and did not note where a local PIN was verified. A session that it
 * suspended keeps that chain, and keeps such a PIN in every ADF. */
static void assume_additions(struct session *session)
{
    session->state.grants.own_chains = 1;
    for (size_t i = 0; i < session->card->fs.adfs.count; i++)
        local_pins_grant(&session->state.grants.verified_in_adfs,
                         session->card->fs.adfs.items[i]->fcp->info.aid,
                         session->state.grants.verified & LOCAL_PINS);
}

static bool take_additions(struct session *session, uint64_t layout, bytes_t *rest)
{
    bytes_t chains;
    if (layout == LAYOUT_OF_0_1) {
        assume_additions(session);
        return true;
    }
    if (layout != LAYOUT_CURRENT || !bytes_take(rest, 1, &chains))
        return false;
    session->state.grants.own_chains = chains.data[0];
    return local_pins_restore(&session->state.grants.verified_in_adfs, rest);
}

static bool take_areas(struct session *session, size_t place, size_t len, bytes_t *rest)
{
    struct blob areas = session_transient(session, place);
    bytes_t saved;
    if (len > areas.len || !bytes_take(rest, len, &saved))
        return false;
    buffer_put(&(struct vusim_buffer){.data = areas.data, .capacity = areas.len}, saved);
    return true;
}

/* These two fail if the applets are not the same ones. */
static bool take_transients(struct session *session, bytes_t rest)
{
    for (size_t i = 0; i < APPLET_PLACE_COUNT; i++) {
        uint64_t numbers[2];
        if (!take_numbers(&rest, numbers, COUNT_OF(numbers)) ||
            numbers[0] != mark_of(session->card, i) || numbers[1] > rest.len ||
            !take_areas(session, i, (size_t)numbers[1], &rest))
            return false;
    }
    return rest.len == 0;
}

static bool take_transients_of_0_1(struct session *session, bytes_t rest)
{
    const vusim_card *card = session->card;
    struct proactive_queue *queue = &session->state.toolkit.queue;
    for (size_t i = 0; i < queue->count; i++)
        queue->items[i].sender =
            (uint8_t)present_place(card, LAYOUT_OF_0_1, queue->items[i].sender);
    for (size_t i = 0; i < card->applet_count; i++)
        if ((i < BUILTIN_COUNT_OF_0_1 || i >= card->builtin_count) &&
            !take_areas(session, i, transient_size_of_channels(card->applets[i].applet), &rest))
            return false;
    return rest.len == 0;
}

/* Release 0.1 did not note what the terminal has. That is taken to be what the built-in applets
 * send at TERMINAL PROFILE, which they show in a copy of the session. */
static bool assume_toolkit_setup(struct session *session)
{
    struct toolkit_setup *setup = session->state.toolkit.setup;
    struct session *copy = setup ? session_copy(session) : NULL;
    if (!copy)
        return !setup;
    struct toolkit_session *trial = &copy->state.toolkit;
    const struct vusim_toolkit_event event = {.kind = VUSIM_TERMINAL_PROFILE,
                                              .data = {trial->profile, trial->profile_length}};
    copy->command.exchange = (struct exchange){0};
    trial->queue.count = 0;
    for (size_t place = 0; place < session->card->builtin_count; place++)
        (void)proactive_inform(copy->state.channels, place, &event);
    for (size_t i = 0; i < trial->queue.count; i++)
        system_commands_assume_sent(setup, &trial->queue.items[i]);
    session_close(copy);
    return true;
}

static bool restore(struct session *session, bytes_t rest)
{
    uint64_t numbers[2];
    if (!take_numbers(&rest, numbers, COUNT_OF(numbers)))
        return false;
    session->state.grants.verified = numbers[0];
    session->state.grants.open_channels = (uint32_t)numbers[1] | 1;
    uint64_t layout = numbers[1] >> LAYOUT_SHIFT;
    if (!take_additions(session, layout, &rest))
        return false;
    for (size_t i = 0; i < CHANNEL_COUNT; i++)
        if (!take_channel(&rest, layout, &session->state.channels[i]))
            return false;
    if (!proactive_restore(session, &rest))
        return false;
    return layout == LAYOUT_OF_0_1
               ? take_transients_of_0_1(session, rest) && assume_toolkit_setup(session)
               : take_transients(session, rest);
}

bool session_prepare_restore(struct session *session)
{
    for (size_t i = 0; i < APPLET_PLACE_COUNT; i++) {
        const struct installed_applet *installed = card_bound_at(session->card, i);
        if (installed && !session_need_transient(session, installed))
            return false;
    }
    return true;
}

bool session_restore(struct session *session, bytes_t saved)
{
    session_reset(session);
    if (restore(session, saved))
        return true;
    session_reset(session);
    return false;
}
