/* This file lets the ISD-R change an eUICC's profiles, within a command. */
#include "privileged/euicc.h"

#include "apdu/error.h"
#include "fs/mirror.h"
#include "runtime/applets.h"
#include "runtime/card_memory.h"
#include "runtime/isdp_store.h"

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
    return isdp_set_image(&card->journal, &card->fs, number, NULL)
               ? vusim_isdp_describe(channel, number, NO_BYTES)
               : SW_MEMORY_PROBLEM;
}

/* The applets first meet the profile on a trial card, as they do any memory that is new to them. */
vusim_sw vusim_isdp_enable(vusim_channel *channel, unsigned number)
{
    vusim_card *card = channel->card;
    struct vusim_error error;
    struct fs switched = {0};
    struct applet_list applets = applets_list(card);
    vusim_card *trial = isdp_switch(&card->fs, number, &switched, &error)
                            ? card_start_copy(&switched, applets.items, &error)
                            : NULL;
    bool done = trial && card_prepare_for(card, &trial->fs, &error) &&
                (fs_follow(&card->journal, &card->fs, &trial->fs) || FAIL_NO_MEMORY(&error));
    card_close(trial);
    fs_clear(&switched);
    channel->session->needs_tidying = true;
    if (done)
        return SW_OK;
    vusim_note(channel, "the profile cannot be enabled: %s", error.message);
    return error_is_no_memory(&error) ? SW_MEMORY_PROBLEM : SW_CONDITIONS_NOT_SATISFIED;
}
