/* The card's life: start, change of memory, reset and close. */
#include "runtime/card.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "apdu/atr.h"
#include "apdu/error.h"
#include "fs/journal.h"
#include "fs/mirror.h"
#include "fs/store.h"
#include "runtime/channel.h"
#include "runtime/pin.h"
#include "runtime/registry.h"
#include "runtime/remote.h"
#include "runtime/second_session.h"
#include "runtime/suspend.h"

static void read_settings(vusim_card *card)
{
    pins_index(card);
    card->speaks_t1 = bytes_to_number(fs_object_value(&card->fs, OBJECT_PROTOCOL)) == 1;
    card->is_gsm_only = bytes_to_number(fs_object_value(&card->fs, OBJECT_GSM_ONLY)) != 0;
    card->quirks = (unsigned)bytes_to_number(fs_object_value(&card->fs, OBJECT_QUIRKS));
    card->memory_size = (size_t)bytes_to_number(fs_object_value(&card->fs, OBJECT_MEMORY));
}

bool card_start(vusim_card *card, const struct vusim_applet *const *applets,
                struct vusim_error *error)
{
    unsigned protocols;
    if (!atr_parse(vusim_atr(card), &protocols, error) || !pins_check(&card->fs, error))
        return false;
    read_settings(card);
    card->suspension = fs_make_object(&card->fs, OBJECT_SUSPENSION);
    if (!card->suspension)
        return FAIL_NO_MEMORY(error);
    vusim_reset(card);
    if (!registry_install(card, applets, error) || !journal_commit(&card->fs, error))
        return false;
    vusim_reset(card);
    return true;
}

bool card_replace_memory(vusim_card *card, const struct fs *model, struct vusim_error *error)
{
    if (!fs_mirror(&card->fs, model, error))
        return false;
    read_settings(card);
    channels_leave_deleted_files(card);
    card->exchange.file = fs_successor(&card->fs, card->exchange.file);
    fs_free_discarded(&card->fs);
    return true;
}

static vusim_card *start_copy(const struct fs *model, const struct vusim_applet *const *applets,
                              struct vusim_error *error)
{
    vusim_card *card = calloc(1, sizeof *card);
    if ((card || FAIL_NO_MEMORY(error)) && fs_copy(&card->fs, model, error) &&
        card_start(card, applets, error))
        return card;
    vusim_close(card);
    return NULL;
}

vusim_card *card_clone(const vusim_card *model, const struct vusim_applet *const *applets,
                       struct vusim_error *error)
{
    vusim_card *card = start_copy(&model->fs, applets, error);
    if (card)
        card->identify = model->identify;
    return card;
}

bool card_install(vusim_card *card, const struct fs *model,
                  const struct vusim_applet *const *applets, struct vusim_error *error)
{
    vusim_card *trial = start_copy(model, applets, error);
    bool done = trial && card_replace_memory(card, &trial->fs, error);
    vusim_close(trial);
    return done;
}

void vusim_reset(vusim_card *card)
{
    for (size_t i = 0; i < CHANNEL_COUNT; i++) {
        blob_free(&card->channels[i].transfer_bytes);
        card->channels[i] = (vusim_channel){.card = card};
        channel_reset(&card->channels[i]);
    }
    card->open_channels = 1;
    card->has_answered = false;
    card->verified = 0;
    card->verified_in_adfs = (struct local_pins){0};
    card->own_chains = 0;
    card->pending = (struct pending_response){0};
    proactive_reset(&card->toolkit);
    registry_clear_transient(card);
}

bytes_t vusim_atr(const vusim_card *card)
{
    return fs_object_value(&card->fs, OBJECT_ATR);
}

bool card_finish(vusim_card *card, struct vusim_error *warning)
{
    return store_finish(card->fs.store, warning);
}

void vusim_close(vusim_card *card)
{
    if (!card)
        return;
    second_session_close(card);
    vusim_reset(card);
    proactive_drop_injected(card);
    registry_free(card);
    fs_clear(&card->fs);
    free(card->notes);
    explicit_bzero(card, sizeof *card);
    free(card);
}

static vusim_sw commit(vusim_card *card)
{
    if (card->commits_left && card->fs.change_count > 0) {
        if (*card->commits_left == 0) {
            journal_rollback(&card->fs);
            return SW_MEMORY_PROBLEM;
        }
        --*card->commits_left;
    }
    if (journal_commit(&card->fs, &card->commit_error))
        return SW_OK;
    card->exchange.failure = card->commit_error.message;
    return SW_MEMORY_PROBLEM;
}

vusim_sw vusim_commit(vusim_channel *channel)
{
    if (vusim_is_remote(channel)) {
        remote_keep_changes(channel->card);
        return SW_OK;
    }
    vusim_sw sw = commit(channel->card);
    proactive_settle(channel->card, sw == SW_OK);
    return sw;
}

void vusim_note(vusim_channel *channel, const char *format, ...)
{
    vusim_card *card = channel->card;
    size_t used = card->exchange.notes ? strlen(card->notes) : 0;
    if (used + sizeof "; " > NOTES_SIZE || (!card->notes && !(card->notes = malloc(NOTES_SIZE))))
        return;
    char *end = stpcpy(card->notes + used, used > 0 ? "; " : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(end, (size_t)(card->notes + NOTES_SIZE - end), format, arguments);
    va_end(arguments);
    card->exchange.notes = card->notes;
}

bool vusim_has_quirk(const vusim_channel *channel, enum vusim_quirk quirk)
{
    return channel->card->quirks & quirk;
}
