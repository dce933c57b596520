/* This file starts a card, changes its memory, and closes it. */
#include "runtime/card_memory.h"

#include <stdlib.h>

#include "apdu/atr.h"
#include "apdu/error.h"
#include "fs/journal.h"
#include "fs/mirror.h"
#include "fs/store.h"
#include "runtime/applets.h"
#include "runtime/channel.h"
#include "runtime/installation.h"
#include "runtime/instances.h"
#include "runtime/isdp_store.h"
#include "runtime/key_places.h"
#include "runtime/life_cycle.h"
#include "runtime/pin.h"
#include "runtime/profile_switch.h"
#include "runtime/suspend.h"
#include "runtime/toolkit/proactive.h"

static void read_settings(vusim_card *card)
{
    pins_index(card);
    life_cycle_read(card);
    card->speaks_t1 = bytes_to_number(fs_object_value(&card->fs, OBJECT_PROTOCOL)) == 1;
    card->is_gsm_only = bytes_to_number(fs_object_value(&card->fs, OBJECT_GSM_ONLY)) != 0;
    card->is_programmable = fs_is_programmable(&card->fs);
    card->is_euicc = fs_is_euicc(&card->fs);
    card->quirks = (unsigned)bytes_to_number(fs_object_value(&card->fs, OBJECT_QUIRKS));
    card->memory_size = (size_t)bytes_to_number(fs_object_value(&card->fs, OBJECT_MEMORY));
}

bool card_prepare_for(vusim_card *card, const struct fs *memory, struct vusim_error *error)
{
    bytes_t registry = fs_object_value(memory, OBJECT_REGISTRY);
    if (!life_cycle_check(memory, error) || !isdps_check(memory, error))
        return false;
    return (registry.len == 0 && fs_object_value(memory, OBJECT_LOCKED_AIDS).len == 0 &&
            fs_object_value(memory, OBJECT_DELETED_APPLETS).len == 0) ||
           (registry_check(registry, error) && (instances_prepare(card) || FAIL_NO_MEMORY(error)));
}

bool card_start(vusim_card *card, const struct vusim_applet *const *applets,
                struct vusim_error *error)
{
    unsigned protocols;
    if (!atr_parse(card_atr(card), &protocols, error) || !pins_check(&card->fs, error) ||
        !card_prepare_for(card, &card->fs, error))
        return false;
    read_settings(card);
    card->enabled_isdp = (uint8_t)fs_enabled_isdp(&card->fs);
    card->suspension = fs_make_object(&card->fs, OBJECT_SUSPENSION);
    if (!card->suspension || !session_open(card))
        return FAIL_NO_MEMORY(error);
    if (!applets_install(card, applets, error) || !journal_commit(&card->journal, error))
        return false;
    session_reset(card->session);
    return true;
}

void card_free_deleted_files(vusim_card *card)
{
    for (struct session *session = card->session; session; session = session->next) {
        struct exchange *exchange = &session->command.exchange;
        exchange->file = fs_successor(&card->fs, exchange->file);
    }
    fs_free_discarded(&card->fs);
    card->file_epoch++;
}

void card_settle(vusim_card *card)
{
    read_settings(card);
    channels_leave_deleted_files(card);
    instances_settle(card);
    sessions_follow_switch(card);
}

bool card_replace_memory(vusim_card *card, const struct fs *model, struct vusim_error *error)
{
    if (!card_prepare_for(card, model, error) ||
        !fs_mirror(&card->journal, &card->fs, model, error))
        return false;
    card_settle(card);
    card_free_deleted_files(card);
    return true;
}

vusim_card *card_start_copy(const struct fs *model, const struct vusim_applet *const *applets,
                            struct vusim_error *error)
{
    vusim_card *card = calloc(1, sizeof *card);
    if ((card || FAIL_NO_MEMORY(error)) && fs_copy(&card->fs, model, error) &&
        card_start(card, applets, error))
        return card;
    card_close(card);
    return NULL;
}

vusim_card *card_clone(const vusim_card *model, const struct vusim_applet *const *applets,
                       struct vusim_error *error)
{
    vusim_card *card = card_start_copy(&model->fs, applets, error);
    if (card) {
        card->identify = model->identify;
        card->build_package = model->build_package;
    }
    return card;
}

bool card_install(vusim_card *card, const struct fs *model,
                  const struct vusim_applet *const *applets, struct vusim_error *error)
{
    vusim_card *trial = card_start_copy(model, applets, error);
    bool done = trial && card_replace_memory(card, &trial->fs, error);
    card_close(trial);
    return done;
}

bool card_finish(vusim_card *card, struct vusim_error *warning)
{
    return store_finish(card->journal.store, warning);
}

void card_close(vusim_card *card)
{
    if (!card)
        return;
    while (card->session)
        session_close(card->session);
    proactive_drop_injected(card);
    free(card->instances);
    journal_close(&card->journal);
    fs_clear(&card->fs);
    explicit_bzero(card, sizeof *card);
    free(card);
}

bool vusim_has_quirk(const vusim_channel *channel, enum vusim_quirk quirk)
{
    return channel->card->quirks & quirk;
}
