/* This file lets the ISD-R change an eUICC's profiles, within a command. */
#include "runtime/euicc.h"

#include "apdu/error.h"
#include "fs/mirror.h"
#include "privileged/euicc.h"
#include "runtime/applets.h"
#include "runtime/card_memory.h"
#include "runtime/isdp_store.h"

enum {
    SEQUENCE_NUMBER_SIZE = 4,
    WAITING_SWITCH_SIZE = 1 + 2 * SEQUENCE_NUMBER_SIZE,
};

bool vusim_runs_for_chip(const vusim_channel *channel)
{
    return applet_is_of_chip(channel->command->running);
}

bool vusim_chip_keeps_aid(const vusim_card *card, bytes_t aid)
{
    return card->is_euicc && aid_is_for_euicc(aid);
}

bytes_t vusim_isdps(const vusim_card *card)
{
    return fs_object_value(&card->fs, OBJECT_ISDPS);
}

unsigned vusim_enabled_isdp(const vusim_card *card)
{
    return fs_enabled_isdp(&card->fs);
}

vusim_sw vusim_isdp_describe(vusim_channel *channel, unsigned number, bytes_t info)
{
    vusim_card *card = channel->card;
    return isdp_set_info(&card->journal, &card->fs, number, info) ? SW_OK : SW_MEMORY_PROBLEM;
}

vusim_sw vusim_isdp_remove(vusim_channel *channel, unsigned number)
{
    vusim_card *card = channel->card;
    bool is_displaced =
        bytes_to_number(fs_object_value(&card->fs, OBJECT_DISPLACED_ISDP)) == number;
    if (is_displaced &&
        !journal_set_object(&card->journal, &card->fs, OBJECT_DISPLACED_ISDP, NO_BYTES))
        return SW_MEMORY_PROBLEM;
    return isdp_set_image(&card->journal, &card->fs, number, NULL)
               ? vusim_isdp_describe(channel, number, NO_BYTES)
               : SW_MEMORY_PROBLEM;
}

static bool has_class(const vusim_card *card, unsigned number, enum isdp_class wanted)
{
    struct isdp isdp;
    return isdp_find_number(vusim_isdps(card), number, &isdp) && isdp_class(&isdp) == wanted;
}

unsigned vusim_displaced_isdp(const vusim_card *card)
{
    unsigned number = (unsigned)bytes_to_number(fs_object_value(&card->fs, OBJECT_DISPLACED_ISDP));
    return has_class(card, vusim_enabled_isdp(card), ISDP_TEST) &&
                   has_class(card, number, ISDP_OPERATIONAL)
               ? number
               : NO_ISDP;
}

static bool record_switch(const vusim_card *card, unsigned number, struct fs *switched)
{
    unsigned former = vusim_enabled_isdp(card);
    unsigned displaced =
        has_class(card, former, ISDP_OPERATIONAL) ? former : vusim_displaced_isdp(card);
    bool displaces = displaced != NO_ISDP && has_class(card, number, ISDP_TEST);
    return fs_set_object(switched, OBJECT_WAITING_SWITCH, NO_BYTES) &&
           fs_set_object(switched, OBJECT_DISPLACED_ISDP,
                         displaces ? BYTES((uint8_t)displaced) : NO_BYTES);
}

/* The applets first meet the profile on a trial card, as they do any memory that is new to them. */
static vusim_card *start_trial(const vusim_card *card, unsigned number, struct vusim_error *error)
{
    struct fs switched = {0};
    struct applet_list applets = applets_list(card);
    vusim_card *trial = isdp_switch(&card->fs, number, &switched, error) &&
                                (record_switch(card, number, &switched) || FAIL_NO_MEMORY(error))
                            ? card_start_copy(&switched, applets.items, error)
                            : NULL;
    fs_clear(&switched);
    return trial;
}

static vusim_sw refuse_profile(vusim_channel *channel, const struct vusim_error *error)
{
    vusim_note(channel, "the profile cannot be enabled: %s", error->message);
    return error_is_no_memory(error) ? SW_MEMORY_PROBLEM : SW_CONDITIONS_NOT_SATISFIED;
}

vusim_sw vusim_isdp_enable(vusim_channel *channel, unsigned number, enum switch_notice notice)
{
    vusim_card *card = channel->card;
    struct vusim_error error;
    vusim_card *trial = start_trial(card, number, &error);
    bool done = trial && card_prepare_for(card, &trial->fs, &error) &&
                (fs_follow(&card->journal, &card->fs, &trial->fs) || FAIL_NO_MEMORY(&error));
    card_close(trial);
    channel->session->needs_tidying = true;
    channel->session->knows_of_switch = notice == TERMINAL_KNOWS;
    return done ? SW_OK : refuse_profile(channel, &error);
}

/* A switch to a profile that has since left the card's list counts for nothing. */
bool vusim_waiting_switch(const vusim_card *card, struct waiting_switch *waiting)
{
    bytes_t stored = card->is_euicc ? fs_object_value(&card->fs, OBJECT_WAITING_SWITCH) : NO_BYTES;
    if (stored.len != WAITING_SWITCH_SIZE)
        return false;
    *waiting = (struct waiting_switch){
        stored.data[0], (uint32_t)bytes_to_number(bytes_slice(stored, 1, SEQUENCE_NUMBER_SIZE)),
        (uint32_t)bytes_to_number(bytes_from(stored, 1 + SEQUENCE_NUMBER_SIZE))};
    return waiting->number == NO_ISDP ||
           isdp_find_number(vusim_isdps(card), waiting->number, &(struct isdp){0});
}

vusim_sw vusim_set_waiting_switch(vusim_channel *channel, const struct waiting_switch *waiting)
{
    vusim_card *card = channel->card;
    uint8_t room[WAITING_SWITCH_SIZE];
    struct vusim_buffer stored = BUFFER_OF(room);
    if (waiting) {
        struct vusim_error error;
        vusim_card *trial = start_trial(card, waiting->number, &error);
        if (!trial)
            return refuse_profile(channel, &error);
        card_close(trial);
        buffer_put_number(&stored, waiting->number, 1);
        buffer_put_number(&stored, waiting->first_notification, SEQUENCE_NUMBER_SIZE);
        buffer_put_number(&stored, waiting->notification_limit, SEQUENCE_NUMBER_SIZE);
    }
    return journal_set_object(&card->journal, &card->fs, OBJECT_WAITING_SWITCH,
                              buffer_bytes(&stored))
               ? SW_OK
               : SW_MEMORY_PROBLEM;
}

void euicc_finish_switch(vusim_card *card)
{
    struct waiting_switch waiting;
    struct vusim_error error;
    if (!vusim_waiting_switch(card, &waiting))
        return;
    vusim_card *trial = start_trial(card, waiting.number, &error);
    if (trial)
        (void)card_replace_memory(card, &trial->fs, &error);
    card_close(trial);
}
