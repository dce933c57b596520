#include "perso/euicc/entry.h"

#include <stdio.h>

#include "apdu/error.h"
#include "apdu/tlv.h"
#include "applets/builtin.h"
#include "codec/layout.h"
#include "document/tree.h"
#include "perso/base_cache.h"
#include "perso/build/from_card.h"
#include "perso/build/identity.h"
#include "perso/card_list.h"
#include "perso/euicc/metadata.h"
#include "perso/euicc/profiles.h"
#include "perso/profile/assignment.h"
#include "perso/profile/builtin.h"
#include "perso/profile/catalogue.h"
#include "perso/profile/lookup.h"
#include "perso/profile/setting_owners.h"
#include "runtime/card_memory.h"
#include "runtime/isdp_memory.h"

#define DEFAULT_PROVIDER "vusim"

enum {
    KEY_COUNT_MAX = 16,
    NAME_SIZE_MAX = 64,
    CLASS_OPERATIONAL = 2,
};

void workpiece_take_notes(const struct workpiece *euicc, json_t *notes)
{
    for (size_t i = 0; i < json_array_size(notes); i++)
        profile_note(euicc->owner, json_string_value(json_array_get(notes, i)));
    json_decref(notes);
}

struct document *workpiece_add_part(const struct workpiece *euicc, const struct document *whole,
                                    json_t *root, struct vusim_error *error)
{
    struct document *part =
        root || FAIL_NO_MEMORY(error) ? profile_share_document(euicc->owner, whole, error) : NULL;
    json_decref(part ? part->root : root);
    if (part)
        part->root = root;
    return part;
}

/* No eUICC may hold a profile on which the card would not start. */
static bool check_profile(const struct fs *plain, struct vusim_error *error)
{
    if (fs_is_euicc(plain))
        return FAIL(error, "an eUICC cannot be an eSIM profile; 'vusim export --esim' writes one "
                           "of its profiles as an ordinary card");
    if (bytes_to_number(fs_object_value(plain, OBJECT_GSM_ONLY)))
        return FAIL(error, "a 2G SIM cannot be an eSIM profile, as an eUICC is a UICC");
    vusim_card *trial = card_start_copy(plain, builtin_applets, error);
    card_close(trial);
    return trial != NULL;
}

/* Stores the profile's ProfileInfo, whose ICCID follows if that in EF.ICCID has changed. */
static bool store_changed(struct fs *euicc, unsigned number, const struct fs *before,
                          const struct fs *after, struct vusim_error *error)
{
    struct isdp isdp;
    if (!isdp_find_number(euicc_list(euicc), number, &isdp))
        return true;
    bool is_kept = bytes_equal(iccid_in_file(before), iccid_in_file(after));
    if (is_kept && after == euicc)
        return true;
    uint8_t storage[METADATA_SIZE_MAX];
    struct vusim_buffer info = BUFFER_OF(storage);
    for (struct tlv object; tlv_next(&isdp.info, &object);)
        tlv_put(&info, object.tag,
                object.tag == ISDP_TAG_ICCID && !is_kept ? iccid_in_file(after) : object.value);
    if (info.overflow)
        return FAIL(error, "the metadata has more than %d bytes", METADATA_SIZE_MAX);
    return euicc_store(euicc, number, buffer_bytes(&info), after == euicc ? NULL : after, error);
}

static bool change(const struct workpiece *euicc, const struct fs *fs, struct fs *changed,
                   const struct document *layer, const char *const *assignments,
                   struct vusim_error *error)
{
    json_t *notes = NULL;
    struct recipe recipe = {.assignments = assignments, .notes = &notes};
    bool done = plain_card_change(fs, changed, layer, &recipe, error);
    workpiece_take_notes(euicc, notes);
    return done;
}

bool workpiece_change(const struct workpiece *euicc, const struct document *layer,
                      const char *const *assignments, struct vusim_error *error)
{
    struct fs before = *euicc->fs;
    *euicc->fs = (struct fs){0};
    bool done = change(euicc, &before, euicc->fs, layer, assignments, error) &&
                euicc_check_growth(&before, euicc->fs, error) &&
                store_changed(euicc->fs, fs_enabled_isdp(&before), &before, euicc->fs, error);
    fs_clear(&before);
    return done;
}

/* Looks at the settings from `first` on. */
static bool check_no_chip_setting(enum setting first, const struct document *layer,
                                  const char *const *assignments, struct vusim_error *error)
{
    struct node settings = map_value((struct node){.json = layer ? layer->root : NULL}, "settings");
    for (enum setting setting = first; setting < SETTING_COUNT; setting++) {
        const char *key = setting_key(setting);
        if (setting_is_of_chip(setting) &&
            (assignments_value(assignments, key) || map_value(settings, key).json))
            return FAIL(error, "%s belongs to the eUICC itself, and not to one of its profiles",
                        key);
    }
    return true;
}

static void note_chip(const struct workpiece *euicc, const struct fs *plain)
{
    size_t index = 0;
    for (const char *name; (name = chip_next_difference(plain, euicc->fs, &index));) {
        struct vusim_error note;
        error_set(&note, "the eUICC keeps its own %s, and does not take the profile's", name);
        profile_note(euicc->owner, note.message);
    }
}

bool workpiece_change_profile(const struct workpiece *euicc, unsigned number,
                              const struct document *layer, const char *const *assignments,
                              struct vusim_error *error)
{
    struct fs before = {0};
    struct fs after = {0};
    bool done = check_no_chip_setting(0, layer, assignments, error) &&
                euicc_extract(euicc->fs, number, &before, error) &&
                change(euicc, &before, &after, layer, assignments, error) &&
                check_profile(&after, error) &&
                store_changed(euicc->fs, number, &before, &after, error);
    if (done)
        note_chip(euicc, &after);
    fs_clear(&before);
    fs_clear(&after);
    return done;
}

/* Gives the entry's `settings` as a layer, which is NULL if it has none. */
static bool read_settings(const struct workpiece *euicc, struct node entry, struct document **layer,
                          struct vusim_error *error)
{
    json_t *settings = map_value(entry, "settings").json;
    *layer = settings ? workpiece_add_part(euicc, entry.document,
                                           json_pack("{sO}", "settings", settings), error)
                      : NULL;
    return !settings || *layer;
}

static bool read_text(void *context, const char *key, struct node value, struct vusim_error *error)
{
    return node_text(value, context, error);
}

/* The chain starts with the entry's settings, and then the profile if that stands in the entry. */
static bool read_chain(const struct workpiece *euicc, struct node entry, struct order *order,
                       struct vusim_error *error)
{
    struct chain *chain = &order->chain;
    struct node profile = map_value(entry, "profile");
    const char *name = DEFAULT_PROFILE;
    if (!read_settings(euicc, entry, chain->documents, error))
        return false;
    chain->count = chain->documents[0] != NULL;
    if (json_is_object(profile.json)) {
        chain->documents[chain->count] =
            workpiece_add_part(euicc, entry.document, json_incref(profile.json), error);
        if (!chain->documents[chain->count++] ||
            !map_visit(profile, "extends", read_text, &name, error))
            return false;
    } else if (!map_visit(entry, "profile", read_text, &name, error)) {
        return false;
    }
    return chain_read_from(chain, &order->owner, name, entry.document, order->recipe->assignments,
                           error);
}

static bool make_profile(const struct workpiece *euicc, struct node entry,
                         const char *const *assignments, struct fs *plain,
                         struct vusim_error *error)
{
    json_t *notes = NULL;
    struct order order = {
        .recipe = &(struct recipe){.assignments = assignments, .notes = &notes},
        .chain.takes_no_pipes = euicc->takes_no_pipes,
    };
    /* An ordinary card may have the chip's other settings, which get a note. */
    bool done = read_chain(euicc, entry, &order, error) &&
                check_no_chip_setting(SETTING_EID, &(struct document){.root = entry.json},
                                      assignments, error) &&
                plain_card_make(&order, plain, error) && check_profile(plain, error);
    workpiece_take_notes(euicc, notes);
    profile_free(&order.owner);
    return done;
}

static json_t *spn_of(const struct profile *profile)
{
    const struct entry *file = profile_find_standard(profile, "ADF.USIM/EF.SPN");
    const struct layout *layout = file && !file->definition.secret ? entry_layout(file) : NULL;
    json_t *fields =
        layout ? layout_decode(layout, file_content(file->source_file), &(struct vusim_error){0})
               : NULL;
    json_t *name = json_object_get(fields, "name");
    name = json_string_length(name) > 0 ? json_incref(name) : json_string(DEFAULT_PROVIDER);
    json_decref(fields);
    return name;
}

/* The name is that of the profile's file, if that fits. Policy rules need an owner. */
static json_t *default_keys(struct node entry, const struct profile *profile)
{
    const char *path = json_string_value(map_value(entry, "profile").json);
    char stem[MEMBER_NAME_SIZE];
    name_of_file(path ? path : "", stem);
    json_t *map = json_object();
    tree_put(&map, "provider", spn_of(profile));
    tree_put(&map, "name",
             *stem && strlen(stem) <= NAME_SIZE_MAX ? json_string(stem) : spn_of(profile));
    struct identity identity = identity_of_files(profile);
    json_t *rules = map_value(entry, "policy_rules").json;
    if (identity.imsi[0] && json_array_size(rules) + json_string_length(rules) > 0)
        tree_put(&map, "owner",
                 json_sprintf("%.3s-%.*s", identity.imsi, (int)identity.mnc_length,
                              identity.imsi + MCC_LENGTH));
    return map;
}

static bool put_defaults(const struct fs *euicc, struct node entry, const struct fs *plain,
                         struct vusim_buffer *out, struct vusim_error *error)
{
    uint8_t storage[METADATA_SIZE_MAX];
    struct vusim_buffer fixed = BUFFER_OF(storage);
    tlv_put(&fixed, ISDP_TAG_ICCID, iccid_in_file(plain));
    size_t aid = tlv_begin(&fixed, ISDP_TAG_AID);
    isdp_put_free_aid(euicc_list(euicc), &fixed);
    tlv_end(&fixed, aid);
    tlv_put_number(&fixed, ISDP_TAG_CLASS, CLASS_OPERATIONAL, 1);

    struct profile profile = {0};
    struct document keys = {0};
    bool done = profile_from_card(&profile, plain, error) &&
                ((keys.root = default_keys(entry, &profile)) || FAIL_NO_MEMORY(error)) &&
                metadata_merge(buffer_bytes(&fixed), (struct node){&keys, keys.root}, out, error);
    document_free(&keys);
    profile_free(&profile);
    return done;
}

static bool store_metadata(struct fs *euicc, unsigned number, bytes_t former, struct node entry,
                           const struct fs *plain, struct vusim_error *error)
{
    uint8_t storage[METADATA_SIZE_MAX];
    struct vusim_buffer info = BUFFER_OF(storage);
    if (!metadata_merge(former, entry, &info, error))
        return false;
    node_visit(entry);
    return euicc_store(euicc, number, buffer_bytes(&info), plain, error);
}

static bool install(const struct workpiece *euicc, struct node entry,
                    const char *const *assignments, uint8_t *number, struct vusim_error *error)
{
    uint8_t storage[METADATA_SIZE_MAX];
    struct vusim_buffer defaults = BUFFER_OF(storage);
    struct fs plain = {0};
    bool done = isdp_check_room(euicc->fs, NULL, error) &&
                isdp_free_number(euicc_list(euicc->fs), number) &&
                make_profile(euicc, entry, assignments, &plain, error) &&
                put_defaults(euicc->fs, entry, &plain, &defaults, error) &&
                store_metadata(euicc->fs, *number, buffer_bytes(&defaults), entry, &plain, error);
    if (done)
        note_chip(euicc, &plain);
    fs_clear(&plain);
    return done;
}

static bool revise(const struct workpiece *euicc, struct node entry, const char *const *assignments,
                   uint8_t *number, struct vusim_error *error)
{
    const char *name = "";
    struct isdp isdp;
    struct document *layer;
    if (!map_visit(entry, "esim", read_text, &name, error) ||
        !euicc_find(euicc->fs, name, &isdp, error))
        return false;
    *number = isdp.number;
    return store_metadata(euicc->fs, *number, isdp.info, entry, NULL, error) &&
           read_settings(euicc, entry, &layer, error) &&
           ((!layer && !(assignments && *assignments)) ||
            workpiece_change_profile(euicc, *number, layer, assignments, error));
}

static bool check_key(void *context, const char *key, struct node value, struct vusim_error *error)
{
    static const char *const own[] = {"profile", "esim", "settings", "enabled", "remove"};
    const char *keys[KEY_COUNT_MAX];
    size_t count = COUNT_OF(own);
    memcpy(keys, own, sizeof own);
    while (count < KEY_COUNT_MAX && (keys[count] = metadata_key(count - COUNT_OF(own))))
        count++;
    if (setting_exists(key))
        return FAIL(error, "it belongs under 'settings:'");
    return parse_choice(key, keys, count, sizeof *keys, &(size_t){0}, error) &&
           (map_value(*(struct node *)context, key).json == value.json ||
            FAIL(error, "it is given twice"));
}

static bool read_flag(void *context, const char *key, struct node value, struct vusim_error *error)
{
    const char *text;
    return node_text(value, &text, error) && parse_bool(text, context, error);
}

bool entry_apply(const struct workpiece *euicc, struct node entry, const char *const *assignments,
                 struct vusim_error *error)
{
    bool enables = false;
    bool removes = false;
    if (!map_each(entry, check_key, &entry, error) ||
        !map_visit(entry, "enabled", read_flag, &enables, error) ||
        !map_visit(entry, "remove", read_flag, &removes, error))
        return false;
    node_visit(entry);
    bool is_new = map_value(entry, "profile").json != NULL;
    if (is_new == (map_value(entry, "esim").json != NULL))
        return FAIL(error, "give either profile, to install one, or esim, to change one");
    if (removes && (is_new || json_object_size(entry.json) > 2 || (assignments && *assignments)))
        return FAIL(error, "to delete a profile, name it with esim and give nothing else");
    uint8_t number;
    if (!(is_new ? install : revise)(euicc, entry, assignments, &number, error))
        return false;
    if ((removes || map_value(entry, "enabled").json) && !euicc_forget_switches(euicc->fs, error))
        return false;
    if (removes)
        return euicc_remove(euicc->fs, number, error);
    if (enables)
        return euicc_enable(euicc->fs, number, error);
    return !map_value(entry, "enabled").json || number != fs_enabled_isdp(euicc->fs) ||
           euicc_enable(euicc->fs, NO_ISDP, error);
}
