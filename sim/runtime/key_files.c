#include "runtime/key_files.h"

#include "runtime/mirrors.h"
#include "runtime/session.h"

static struct mirror mirror_of(const vusim_card *card, const vusim_file *file, struct blob content)
{
    return (struct mirror){.place = key_place_of(file),
                           .content = content,
                           .record_length = file->fcp->info.record_length,
                           .fs = &card->fs};
}

/* Clears `*fits` if the file has too few records for the objects. */
static bool refresh(vusim_card *card, vusim_file *file, bool *fits)
{
    struct blob content;
    if (!blob_copy(file_content(file), &content))
        return false;
    struct mirror mirror = mirror_of(card, file, content);
    *fits &= mirror_fill(&mirror);
    bool done = bytes_equal(blob_bytes(content), file_content(file)) ||
                journal_set_content(&card->journal, file, blob_bytes(content));
    blob_free(&content);
    return done;
}

static vusim_sw refresh_all_but(vusim_card *card, const vusim_file *written)
{
    const vusim_file *df = file_child(card->fs.mf, ID_DF_SYSTEM);
    const struct file_list files = df ? file_children(df) : (struct file_list){0};
    for (size_t i = 0; i < files.count; i++)
        if (files.items[i] != written && key_place_is_mirror(key_place_of(files.items[i])) &&
            !refresh(card, files.items[i], &(bool){true}))
            return SW_MEMORY_PROBLEM;
    return SW_OK;
}

vusim_sw key_files_follow_objects(vusim_card *card)
{
    return card->is_programmable ? refresh_all_but(card, NULL) : SW_OK;
}

/* A key that the file could not hold would be lost with the file's next write. */
vusim_sw key_files_follow_keys(vusim_channel *channel)
{
    vusim_card *card = channel->card;
    vusim_file *file =
        card->is_programmable ? vusim_key_file(card->fs.mf, NULL, KEY_FILE_OTA_KEYS) : NULL;
    bool fits = true;
    if (file && !refresh(card, file, &fits))
        return SW_MEMORY_PROBLEM;
    if (!fits)
        return REFUSE(channel, SW_NOT_ENOUGH_MEMORY,
                      "%s has no free record for the keys; delete a key set, or resize the file",
                      file->name);
    return key_files_follow_objects(card);
}

/* The card's index of PINs is made when it starts, so no command may add one. */
static vusim_sw take_mirror(vusim_channel *channel, const vusim_file *file)
{
    vusim_card *card = channel->card;
    struct blob content;
    struct mirror_reading reading;
    if (!blob_copy(file_content(file), &content))
        return SW_MEMORY_PROBLEM;
    struct mirror mirror = mirror_of(card, file, content);
    mirror_read(&mirror, &reading);
    blob_free(&content);
    if (mirror.place->pin && !(card->present_keys & key_set_of(mirror.place->pin)))
        reading.refusal = "the card does not have this key";
    if (reading.refusal) {
        vusim_note(channel, "the write to %s is refused: %s", file->name, reading.refusal);
        return SW_INCORRECT_DATA;
    }
    if (reading.remark)
        vusim_note(channel, "%s: %s", file->name, reading.remark);
    for (const struct mirrored *each = reading.objects; each < reading.objects + reading.count;
         each++)
        if (!bytes_equal(each->value, fs_object_value(&card->fs, each->name)) &&
            !journal_set_object(&card->journal, &card->fs, each->name, each->value))
            return SW_MEMORY_PROBLEM;
    return refresh_all_but(card, file);
}

/* A terminal may have deleted a key file, and created a smaller one in its place. */
static bool is_too_short(const vusim_file *file)
{
    const struct vusim_file_info *info = &file->fcp->info;
    const vusim_file *df = file->parent;
    return df->parent && !df->parent->parent && !key_place_of(file) &&
           key_place_in(&df->fcp->info, info->id, info->structure, SIZE_MAX);
}

vusim_sw key_files_take_write(vusim_channel *channel, const vusim_file *file)
{
    if (channel->card->is_programmable && is_too_short(file))
        vusim_note(channel, "the write to %s has no effect, as it is too short for a key file",
                   file->name);
    if (vusim_key_file_kind(file) == NO_KEY_FILE)
        return SW_OK;
    if (!channel->card->is_programmable) {
        vusim_note(channel, "the write to %s " NO_KEY_FILE_EFFECT, file->name);
        return SW_OK;
    }
    return key_place_is_mirror(key_place_of(file->original)) ? take_mirror(channel, file->original)
                                                             : SW_OK;
}

/* Without a link for 2G or for the constants, an application uses the file in DF.SYSTEM. */
static const char *effect_of_deletion(const vusim_file *file)
{
    const struct key_place *place = key_place_of(file);
    if (!place ||
        (file != file->original && place->kind != KEY_FILE_3G && place->kind != KEY_FILE_SQN))
        return NULL;
    return key_place_is_mirror(place)         ? "the PIN or the OTA keys stay as they are"
           : place->kind == KEY_FILE_MILENAGE ? "Milenage has its standard constants"
                                              : "the card cannot authenticate where it was used";
}

void key_files_note_deletion(vusim_channel *channel, const vusim_file *deleted)
{
    const struct file_list *files = &channel->card->fs.files;
    if (!channel->card->is_programmable || file_is_adf(deleted))
        return;
    for (size_t i = 0; i < files->count; i++) {
        const vusim_file *file = files->items[i];
        const char *effect = journal_removal_takes(deleted, file) ? effect_of_deletion(file) : NULL;
        if (effect)
            vusim_note(channel, "without %s, %s", file->name, effect);
    }
}

void key_files_note_life_cycle(vusim_channel *channel, const vusim_file *file)
{
    if (channel->card->is_programmable && vusim_key_file_kind(file) != NO_KEY_FILE &&
        file->fcp->info.life_cycle != VUSIM_ACTIVATED)
        vusim_note(channel, "the card goes on using %s, whatever its life cycle", file->name);
}
