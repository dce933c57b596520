#include "perso/build/key_files.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "applets/aka/key_files.h"
#include "perso/build/build.h"
#include "perso/build/key_settings.h"
#include "perso/build/subscription_of_card.h"
#include "perso/profile/catalogue.h"
#include "perso/profile/lookup.h"
#include "runtime/key_files.h"
#include "runtime/mirrors.h"

/* A link has no content of its own to write. */
static const struct key_place *place_of_original(const struct entry *entry)
{
    return entry->definition.original ? NULL : key_place_of_entry(entry);
}

/* Returns the latest layer up to `last` that gave the file a content or changed it, or else 0. */
static unsigned content_layer_until(const struct entry *entry, unsigned last)
{
    const struct definition *definition = &entry->definition;
    const struct edit *edit = definition->edits;
    while (edit && edit->layer > last)
        edit = edit->earlier;
    return edit && edit->layer > definition->content_layer ? edit->layer
                                                           : definition->content_layer;
}

/* The content that a card's own file has is no news. */
static bool is_written_in(const struct entry *entry, unsigned layer)
{
    return content_layer_until(entry, layer) == layer &&
           !(entry->definition.stored && entry->definition.content_layer == layer);
}

/* Says whether a layer of the span gives one of these settings. */
static bool has_setting_among(const struct profile *profile, enum setting first, enum setting last,
                              struct layer_span span)
{
    for (enum setting setting = first; setting <= last; setting++)
        if (span_has(span, setting_layer(&profile->settings, setting)))
            return true;
    return false;
}

/* Keys that are newer than the file's content bring their counters into it. */
static struct mirror mirror_of(const struct profile *profile, const struct entry *entry,
                               const struct fs *fs)
{
    struct layer_span later = {entry->definition.content_layer, profile->layer};
    return (struct mirror){
        place_of_original(entry), entry->content, entry->definition.record_length, fs,
        has_setting_among(profile, SETTING_KIC1, SETTING_LAST_OTA_COUNTER, later)};
}

/* The file gains records if the settings give more keys than it has room for. */
static bool fill_mirror(const struct profile *profile, struct entry *entry, const struct fs *fs,
                        struct vusim_error *error)
{
    struct definition *definition = &entry->definition;
    for (struct mirror mirror = mirror_of(profile, entry, fs); !mirror_fill(&mirror);
         mirror = mirror_of(profile, entry, fs)) {
        if (definition->records == RECORD_COUNT_MAX)
            return FAIL(error, "it has no free record for the card's OTA keys") ||
                   entry_fail(entry, error);
        size_t size = entry->content.len + definition->record_length;
        struct blob grown = {malloc(size), size};
        if (!grown.data)
            return FAIL_NO_MEMORY(error);
        memcpy(memset(grown.data, UNUSED_BYTE, size), entry->content.data, entry->content.len);
        blob_free(&entry->content);
        entry->content = grown;
        definition->records++;
    }
    return true;
}

/* A clone has always taken TUAK, for 2G too, even where its original has no room for it. */
void key_files_grow(struct profile *profile, const struct fs *fs)
{
    unsigned layer = setting_layer(&profile->settings, SETTING_ALGORITHM);
    if (!fs_is_programmable(fs) ||
        aka_algorithm_named(fs_object_value(fs, OBJECT_ALGORITHM)) != &aka_tuak)
        return;
    bool is_for_2g = fs_object_value(fs, OBJECT_ALGORITHM_2G).len == 0;
    for (struct entry *entry = profile->mf; entry; entry = entry->next) {
        const struct key_place *place = place_of_original(entry);
        if (!place || !(place->kind == KEY_FILE_3G || (place->kind == KEY_FILE_2G && is_for_2g)) ||
            entry->definition.fcp.len == 0 || entry->layer >= layer ||
            entry->definition.size >= AUTH_KEY_SIZE_MAX)
            continue;
        entry->definition.size = AUTH_KEY_SIZE_MAX;
        key_file_note(profile, entry, "it grows to hold TUAK's keys, which the original cannot");
    }
}

/* A setting holds only its last value, so the settings go into a file at the last moment: before
 * an edit of its fields or records, and after the last layer. */
bool key_files_before_layer(struct profile *profile, struct fs *fs, unsigned layer,
                            struct vusim_error *error)
{
    if (!fs_is_programmable(fs))
        return true;
    for (struct entry *entry = profile->mf; entry; entry = entry->next) {
        const struct key_place *place = place_of_original(entry);
        if (!place || entry->definition.content_layer >= layer ||
            (layer < profile->layer && !is_written_in(entry, layer)))
            continue;
        struct layer_span span = {content_layer_until(entry, layer - 1), layer};
        if (key_place_is_mirror(place)
                ? !fill_mirror(profile, entry, fs, error)
                : !key_settings_write(profile, fs, entry, place->kind, span, error))
            return false;
    }
    return true;
}

static bool has_setting_for(const struct profile *profile, const struct key_place *place,
                            unsigned layer)
{
    enum setting first = place->pin == VUSIM_PIN1   ? SETTING_PIN1
                         : place->pin == VUSIM_PIN2 ? SETTING_PIN2
                         : place->pin               ? SETTING_ADM1
                                                    : SETTING_KIC1;
    enum setting last = place->pin == VUSIM_PIN1   ? SETTING_PUK1_TRIES
                        : place->pin == VUSIM_PIN2 ? SETTING_PUK2_TRIES
                        : place->pin               ? SETTING_ADM1_TRIES
                                                   : SETTING_ISD_DEK;
    return has_setting_among(profile, first, last, (struct layer_span){layer - 1, layer});
}

/* The object counts as the next layer's, so that only the settings of later layers change it. */
static bool give_object(struct profile *profile, const struct mirrored *object, unsigned layer,
                        struct vusim_error *error)
{
    const char *name = profile_keep(profile, object->name, error);
    size_t len = object->value.len;
    uint8_t *value = name ? profile_alloc(profile, len + 1, error) : NULL;
    if (value && len > 0)
        memcpy(value, object->value.data, len);
    if (!value || !profile_set_object(profile, name, (bytes_t){value, len}, error))
        return false;
    profile_object(profile, name)->layer = layer + 1;
    return true;
}

static bool take_mirror(struct profile *profile, struct fs *fs, const struct entry *entry,
                        unsigned layer, struct vusim_error *error)
{
    struct mirror mirror = mirror_of(profile, entry, fs);
    struct mirror_reading reading;
    mirror_read(&mirror, &reading);
    if (reading.refusal)
        return FAIL(error, "content: %s", reading.refusal) || entry_fail(entry, error);
    if (reading.remark && mirror.place->pin)
        key_file_note(profile, entry, reading.remark);
    for (const struct mirrored *each = reading.objects; each < reading.objects + reading.count;
         each++) {
        const struct raw_object *given = profile_object(profile, each->name);
        bytes_t before = fs_object_value(fs, each->name);
        if (given && given->layer > layer)
            continue;
        if (before.len > 0 && !bytes_equal(before, each->value) &&
            has_setting_for(profile, mirror.place, layer))
            key_file_note(profile, entry, CONTENT_WINS);
        if (!give_object(profile, each, layer, error))
            return false;
    }
    return build_platform(profile, fs, error);
}

bool key_files_after_layer(struct profile *profile, struct fs *fs, unsigned layer,
                           struct vusim_error *error)
{
    if (!fs_is_programmable(fs))
        return true;
    for (const struct entry *entry = profile->mf; entry; entry = entry->next) {
        const struct key_place *place = place_of_original(entry);
        if (!place || !is_written_in(entry, layer))
            continue;
        if (!key_place_is_mirror(place))
            key_settings_note_conflict(profile, fs, entry, place->kind, layer);
        else if (!take_mirror(profile, fs, entry, layer, error))
            return false;
    }
    return true;
}

/* A clone that vusim 0.1.0 made of a sysmoISIM has the files, but its keys are objects. */
static void note_idle_files(struct profile *profile)
{
    for (const struct entry *entry = profile->mf; entry; entry = entry->next)
        if (entry->source_file && entry->definition.secret && place_of_original(entry) &&
            !bytes_equal(blob_bytes(entry->content), file_content(entry->source_file)))
            key_file_note(profile, entry, "its new content " NO_KEY_FILE_EFFECT);
}

static bool is_news(const struct entry *entry)
{
    return !entry->source_file ||
           !bytes_equal(blob_bytes(entry->content), file_content(entry->source_file));
}

static bool has_key_file(const struct entry *df, enum key_file kind)
{
    for (const struct entry *file = df ? df->first_child : NULL; file; file = file->next_sibling) {
        const struct key_place *place = key_place_of_entry(file);
        if (place && place->kind == kind)
            return true;
    }
    return false;
}

static const struct entry *df_system(const struct profile *profile)
{
    const struct entry *df = profile->mf ? profile->mf->first_child : NULL;
    while (df && df->definition.id != ID_DF_SYSTEM)
        df = df->next_sibling;
    return df;
}

/* A setting that only a missing file could hold would otherwise be lost without a word. */
static void note_missing_files(struct profile *profile)
{
    static const char paths[][sizeof "ADF.USIM"] = {"ADF.USIM", "ADF.ISIM"};
    const struct entry *system = df_system(profile);
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        const struct entry *adf = profile_find_standard(profile, paths[i]);
        if (!adf)
            continue;
        if (!has_key_file(adf, KEY_FILE_3G) || !has_key_file(adf, KEY_FILE_SQN))
            key_file_note(profile, adf,
                          "it cannot authenticate, as the card is programmable and this "
                          "application has no key file AF20 or no file AF30 for sequence numbers");
        else if (!has_key_file(adf, KEY_FILE_MILENAGE) &&
                 !has_key_file(system, KEY_FILE_MILENAGE) &&
                 has_setting_among(profile, SETTING_R1, SETTING_C5,
                                   (struct layer_span){0, profile->layer}))
            key_file_note(profile, adf,
                          "the settings r1 to r5 and c1 to c5 have no effect on it, as the card is "
                          "programmable and has no EF.MILENAGE_CFG");
    }
    const struct entry *gsm = profile_find_standard(profile, "DF.GSM");
    if (gsm && !has_key_file(system, KEY_FILE_2G))
        key_file_note(profile, gsm,
                      "it cannot authenticate, as the card is programmable and has no "
                      "DF.SYSTEM/EF.SIM_AUTH_KEY");
}

void key_files_drop_objects(struct fs *fs)
{
    const char *names[SUBSCRIPTION_OBJECT_COUNT];
    subscription_object_names(names);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct object *object = fs_object(fs, names[i]);
        if (object)
            blob_free(&object->value);
    }
}

bool key_files_finish(struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    if (!fs_is_programmable(fs)) {
        note_idle_files(profile);
        return true;
    }
    for (struct entry *entry = profile->mf; entry; entry = entry->next) {
        const struct key_place *place = key_place_of_entry(entry);
        struct vusim_error remark;
        if (!place)
            continue;
        entry_body(entry)->definition.secret = true;
        if (entry->definition.original)
            continue;
        if (key_place_is_mirror(place) && !fill_mirror(profile, entry, fs, error))
            return false;
        if (is_news(entry) && key_file_review(place->kind, blob_bytes(entry->content), &remark))
            key_file_note(profile, entry, remark.message);
    }
    note_missing_files(profile);
    key_files_drop_objects(fs);
    return true;
}
