#include "perso/build/ota.h"

#include <stdlib.h>

#include "apdu/tlv.h"
#include "applets/rfm/paths.h"
#include "auth/ota_packet.h"
#include "perso/build/build.h"
#include "perso/profile/definition.h"
#include "perso/profile/lookup.h"

/* What a terminal needs to see before it passes a packet on, and before it takes a REFRESH */
static const struct mark {
    const char *path;
    size_t index;
    uint8_t bits;
    bool is_only_for_ota;
} marks[] = {
    {"ADF.USIM/EF.UST", 3, 0x08, true},  /* service 28, data download via SMS-PP */
    {"DF.GSM/EF.SST", 6, 0x0C, true},    /* service 26, the same */
    {"DF.GSM/EF.SST", 7, 0x03, false},   /* service 29, proactive SIM */
    {"DF.GSM/EF.Phase", 0, 0x03, false}, /* profile download required */
};

static bool store(const struct profile *profile, struct fs *fs, enum setting setting,
                  const char *name, bytes_t value)
{
    return !setting_layer(&profile->settings, setting) ||
           !settings_prevail(profile, setting, setting, name) || fs_set_object(fs, name, value);
}

bool ota_store_settings(const struct profile *profile, struct fs *fs)
{
    const struct settings *settings = &profile->settings;
    for (unsigned version = 1; version <= KEY_VERSION_COUNT; version++) {
        for (enum key_part part = 0; part < KEY_PART_COUNT; part++) {
            char name[KEY_OBJECT_NAME_SIZE];
            enum setting setting = ota_setting(part, version);
            bytes_t value = setting_bytes(settings, setting);
            if (!setting_layer(settings, setting))
                continue;
            if (part == KEY_COUNTER) /* zero is as good as none */
                value = bytes_to_number(value) ? bytes_from(value, value.len - OTA_COUNTER_SIZE)
                                               : NO_BYTES;
            if (!store(profile, fs, setting, rfm_key_object(part, version, name), value))
                return false;
        }
    }
    bool is_usual = setting_number(settings, SETTING_OTA_MSL) == OTA_DEFAULT_LEVEL;
    return store(profile, fs, SETTING_OTA_TARS, OBJECT_TARS,
                 setting_bytes(settings, SETTING_OTA_TARS)) &&
           store(profile, fs, SETTING_OTA_MSL, OBJECT_OTA_LEVEL,
                 is_usual ? NO_BYTES : setting_bytes(settings, SETTING_OTA_MSL)) &&
           store(profile, fs, SETTING_OTA_REFRESH, OBJECT_OTA_NO_REFRESH,
                 setting_number(settings, SETTING_OTA_REFRESH) ? NO_BYTES : BYTES(1));
}

/* The layer that gave the card its first key, or else the one that took away its last; or 0. */
static unsigned deciding_layer(const struct settings *settings, bool *has_keys)
{
    unsigned first = 0;
    unsigned last = 0;
    for (enum setting setting = SETTING_KIC1; setting < SETTING_KIK1; setting++) {
        const struct setting_value *key = &settings->values[setting];
        if (key->len > 0 && (first == 0 || key->since < first))
            first = key->since;
        last = key->layer > last ? key->layer : last;
    }
    *has_keys = first > 0;
    return *has_keys ? first : last;
}

void ota_switch_services(const struct profile *profile, unsigned layer)
{
    bool has_keys;
    if (deciding_layer(&profile->settings, &has_keys) != layer)
        return;
    for (const struct mark *mark = marks; mark < marks + COUNT_OF(marks); mark++) {
        const struct entry *entry = profile_find_standard(profile, mark->path);
        const struct entry *body = entry ? entry_body(entry) : NULL;
        if (!body || body->definition.content_layer >= layer || mark->index >= body->content.len)
            continue;
        if (has_keys)
            body->content.data[mark->index] |= mark->bits;
        else if (mark->is_only_for_ota)
            body->content.data[mark->index] &= (uint8_t)~mark->bits;
    }
}

void ota_add_files(struct subset *set)
{
    for (const struct mark *mark = marks; mark < marks + COUNT_OF(marks); mark++)
        subset_add_standard(set, mark->path);
}

static enum advice standard_advice(const struct entry *entry)
{
    enum advice advice = entry->standard ? entry_body(entry->standard)->definition.advice : 0;
    return advice ? advice : ADVICE_YES;
}

/* The list leaves out "yes", but for the MF: a card without any list has the catalogue's advice. */
static void put_advice(struct vusim_buffer *list, const struct entry *entry)
{
    const struct entry *body = entry_body(entry);
    enum advice stated = body->definition.advice;
    enum advice advice = stated ? stated : standard_advice(entry);
    bool is_listed_already = entry != body && (stated || standard_advice(body) > ADVICE_YES);
    if (!is_listed_already && (advice > ADVICE_YES || !entry->parent))
        rfm_advice_put(list, entry->file, advice);
}

bool ota_store_advice(const struct profile *profile, struct fs *fs)
{
    struct vusim_buffer list = {.capacity = fs->files.count * ADVICE_SIZE_MAX};
    if (!(list.data = malloc(list.capacity)))
        return false;
    for (const struct entry *entry = profile->mf; entry; entry = entry->next)
        put_advice(&list, entry);
    bool stored = fs_set_object(fs, OBJECT_OTA_ADVICE, buffer_bytes(&list));
    free(list.data);
    return stored;
}

/* Whether the list of advice names the file by `place`, which for an EF ends with its id */
static bool is_at(const vusim_file *file, bytes_t place)
{
    uint8_t storage[RFM_PATH_SIZE_MAX];
    bool may_be_there =
        file_is_df(file) ||
        (place.len >= ID_SIZE &&
         bytes_to_number(bytes_from(place, place.len - ID_SIZE)) == file->fcp->info.id);
    return may_be_there && !file_is_link(file) && bytes_equal(rfm_place(file, storage), place);
}

bool ota_advice_is_as_built(const struct fs *fs)
{
    bytes_t list = fs_object_value(fs, OBJECT_OTA_ADVICE);
    size_t i = 0;
    for (bytes_t advice, place; list.len > 0; i++) {
        if (!bytes_take(&list, 1, &advice) || !lv_next(&list, &place) ||
            advice.data[0] < (i == 0 ? ADVICE_YES : ADVICE_CAUTION) || advice.data[0] > ADVICE_NO)
            return false;
        bool is_first = i == 0;
        while (i < fs->files.count && !is_at(fs->files.items[i], place))
            i++;
        if (i == fs->files.count || is_first != (i == 0))
            return false;
    }
    return i > 0;
}

const char *unusual_advice(const struct entry *entry)
{
    enum advice advice = entry->definition.advice;
    return advice && advice != standard_advice(entry) ? advice_name(advice) : NULL;
}
