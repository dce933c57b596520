/* The summary describes a card on one screen: its applications, identity, keys, PINs and faults. */
#include <stdio.h>
#include <strings.h>

#include "apdu/tlv.h"
#include "applets/isim/isim.h"
#include "applets/usim/usim.h"
#include "document/tree.h"
#include "inspect/euicc.h"
#include "inspect/key_files.h"
#include "inspect/registry.h"
#include "inspect/view.h"
#include "perso/build/from_card.h"
#include "perso/build/identity.h"
#include "perso/build/isd.h"
#include "perso/build/platform.h"
#include "perso/build/subscription_of_card.h"
#include "perso/profile/ara_m_rules.h"
#include "perso/profile/lookup.h"
#include "privileged/content.h"
#include "runtime/isdp_store.h"

static const struct {
    const char *name, *adf;
    const struct aka_application *application;
} applications[] = {
    {"usim", "ADF.USIM", &usim_application},
    {"isim", "ADF.ISIM", &isim_application},
};

/* Each of these settings is a field of the first of two files that the card has. */
static const struct place {
    enum setting setting;
    const char *field, *paths[2];
} places[] = {
    {SETTING_ICCID, "iccid", {"EF.ICCID"}},
    {SETTING_IMSI, "imsi", {"ADF.USIM/EF.IMSI", "DF.GSM/EF.IMSI"}},
    {SETTING_MNC_LENGTH, NULL, {"ADF.USIM/EF.AD", "DF.GSM/EF.AD"}},
    {SETTING_MSISDN, "number", {"ADF.USIM/EF.MSISDN", "DF.TELECOM/EF.MSISDN"}},
    {SETTING_SPN, "name", {"ADF.USIM/EF.SPN", "DF.GSM/EF.SPN"}},
};

static void put_field(json_t **map, const struct view *view, const struct place *place)
{
    const struct entry *entry = profile_find_standard(&view->profile, place->paths[0]);
    if (!entry && place->paths[1])
        entry = profile_find_standard(&view->profile, place->paths[1]);
    json_t *fields = entry && !view_masks(view, entry) ? view_fields(entry, 1) : NULL;
    json_t *value = json_object_get(fields, place->field);
    if (value)
        tree_put(map, setting_key(place->setting), json_incref(value));
    json_decref(fields);
}

static void put_home_network(json_t **map, const struct view *view)
{
    struct identity identity = identity_of_files(&view->profile);
    if (identity.imsi[0] && json_object_get(*map, "imsi"))
        tree_put(
            map, "home_network",
            json_sprintf("%.3s-%.*s", identity.imsi, (int)identity.mnc_length, identity.imsi + 3));
}

static void put_identity(json_t **map, const struct view *view)
{
    for (const struct place *place = places; place < places + COUNT_OF(places); place++)
        if (place->field)
            put_field(map, view, place);
        else
            put_home_network(map, view);
}

void summary_add_files(struct subset *set, const char *key)
{
    bool needs_imsi = strcasecmp(key, setting_key(SETTING_MNC_LENGTH)) == 0;
    for (const struct place *place = places; place < places + COUNT_OF(places); place++)
        if (strcasecmp(key, setting_key(place->setting)) == 0 ||
            (needs_imsi && place->setting == SETTING_IMSI))
            for (size_t i = 0; i < COUNT_OF(place->paths); i++)
                subset_add_standard(set, place->paths[i]);
    if (strcasecmp(key, setting_key(SETTING_SQN)) == 0)
        subset_add_standard(set, applications->adf);
}

static json_t *list_applications(const struct view *view)
{
    json_t *names = json_array();
    for (const struct entry *entry = view->profile.mf; entry; entry = entry->next)
        if (entry->parent == view->profile.mf &&
            (entry->definition.aid.len > 0 || entry == profile_find(&view->profile, "DF.GSM")))
            tree_append(&names, json_string(entry->name));
    return names;
}

static json_t *masked(const struct view *view, json_t *secret)
{
    if (view->shows_secrets)
        return secret;
    json_decref(secret);
    return json_string(MASK);
}

static void put_subscription(json_t **map, const struct view *view)
{
    struct card_objects objects;
    card_objects_open(&objects, view->fs);
    const struct aka_algorithm *algorithm =
        aka_algorithm_named(card_object(&objects, OBJECT_ALGORITHM));
    const struct aka_algorithm *for_2g =
        aka_algorithm_named(card_object(&objects, OBJECT_ALGORITHM_2G));
    bytes_t k = card_object(&objects, OBJECT_K);
    bytes_t opc = card_object(&objects, OBJECT_OPC);
    if (algorithm)
        tree_put(map, "algorithm", json_string(algorithm->name));
    if (for_2g)
        tree_put(map, "algorithm_2g", json_string(for_2g->name));
    tree_put(map, "k", k.len > 0 ? masked(view, tree_hex(k)) : json_null());
    if (opc.len > 0)
        tree_put(map, algorithm == &aka_tuak ? "topc" : "opc", masked(view, tree_hex(opc)));
    tree_put_any(map, "sqn", summary_of_sqns(view, false));
    bytes_t check = bytes_slice(card_object(&objects, OBJECT_SQN_POLICY), 0, 1);
    tree_put(map, "sqn_check", json_boolean(bytes_to_number(check)));
}

static json_t *sqn_at(const uint8_t bytes[SQN_SIZE])
{
    return json_integer((json_int_t)bytes_to_number((bytes_t){bytes, SQN_SIZE}));
}

static json_t *describe_history(const struct sqn_history *history)
{
    json_t *slots = json_object();
    for (unsigned ind = 0; ind < IND_COUNT; ind++) {
        char key[SCALAR_TEXT_SIZE];
        snprintf(key, sizeof key, "%u", ind);
        tree_put(&slots, key, sqn_at(history->seq[ind]));
    }
    json_t *map = json_object();
    tree_put(&map, "highest", sqn_at(history->highest));
    tree_put(&map, "slots", slots);
    return map;
}

json_t *summary_of_sqns(const struct view *view, bool with_slots)
{
    struct card_objects objects;
    card_objects_open(&objects, view->fs);
    json_t *map = json_object();
    for (size_t i = 0; i < COUNT_OF(applications); i++) {
        bytes_t bytes = card_object(&objects, applications[i].application->sqn_object);
        const struct sqn_history *history = (const struct sqn_history *)bytes.data;
        if (bytes.len == sizeof *history &&
            (with_slots || profile_find_standard(&view->profile, applications[i].adf)))
            tree_put(&map, applications[i].name,
                     with_slots ? describe_history(history) : sqn_at(history->highest));
    }
    return map;
}

static json_t *describe_pin(const struct view *view, const struct pin *pin)
{
    static const char *const uses[] = {
        [PIN_DISABLED] = "disabled", [PIN_ENABLED] = "enabled", [PIN_REPLACED] = "replaced"};
    const char *state =
        pin->tries == 0 ? "blocked" : uses[pin->use < COUNT_OF(uses) ? pin->use : PIN_DISABLED];
    json_t *map =
        json_pack("{ss si si}", "state", state, "tries", pin->tries, "max_tries", pin->tries_max);
    if (view->shows_secrets)
        tree_put(&map, "value", tree_pin(BYTES_OF(pin->value)));
    return map;
}

/* That of its setting, or else of its object */
static const char *name_of_pin(unsigned key, char storage[PIN_NAME_SIZE])
{
    for (size_t i = 0; i < PIN_KIND_COUNT; i++)
        if (pin_kinds[i].key == key)
            return setting_key(pin_kinds[i].value);
    pin_name(key, storage);
    return storage;
}

static void put_pin(json_t **map, const struct view *view, unsigned key)
{
    char storage[PIN_NAME_SIZE];
    const struct pin *pin = pin_on_card(view->fs, key);
    if (pin)
        tree_put(map, name_of_pin(key, storage), describe_pin(view, pin));
}

static json_t *list_pins(const struct view *view)
{
    json_t *map = json_object();
    for (size_t i = 0; i < PIN_KIND_COUNT; i++)
        put_pin(&map, view, pin_kinds[i].key);
    for (unsigned key = 1; key <= UINT8_MAX; key++) {
        put_pin(&map, view, key);
        put_pin(&map, view, key + VUSIM_PUK);
    }
    return map;
}

/* Returns those of the settings from `first` to `last` that the card has. */
static json_t *describe_settings(const struct view *view, enum setting first, enum setting last)
{
    json_t *settings = settings_of_card(view->fs);
    json_t *map = settings ? json_object() : NULL;
    for (enum setting setting = first; setting <= last; setting++) {
        const char *key = setting_key(setting);
        json_t *value = json_incref(json_object_get(settings, key));
        if (value)
            tree_put(&map, key, setting_is_secret(key) ? masked(view, value) : value);
    }
    json_decref(settings);
    return map;
}

static json_t *number_in(const struct view *view, const char *object)
{
    return json_integer((json_int_t)bytes_to_number(fs_object_value(view->fs, object)));
}

static void put_interface(json_t **map, const struct view *view)
{
    bool speaks_t1 = bytes_to_number(fs_object_value(view->fs, OBJECT_PROTOCOL)) == 1;
    tree_put(map, "atr", tree_hex(fs_object_value(view->fs, OBJECT_ATR)));
    tree_put(map, "protocol", json_string(speaks_t1 ? "t1" : "t0"));
}

json_t *summary_of_settings(const struct view *view)
{
    json_t *map = json_object();
    put_identity(&map, view);
    put_subscription(&map, view);
    put_interface(&map, view);
    isd_read_identity(view->fs, &map);
    return map;
}

static json_t *list_aids(const struct view *view, const char *object)
{
    json_t *aids = json_array();
    for (bytes_t rest = fs_object_value(view->fs, object), aid; lv_next(&rest, &aid);)
        tree_append(&aids, tree_hex(aid));
    return aids;
}

/* A card that is SECURED and has nothing locked or deleted shows none of these keys. */
static void put_life_cycles(json_t **map, const struct view *view)
{
    bytes_t state = fs_object_value(view->fs, OBJECT_LIFE_CYCLE);
    const char *name = state.len == 1 ? card_state_name(state.data[0]) : NULL;
    if (name)
        tree_put(map, "life_cycle", json_string(name));
    tree_put_any(map, "locked_applications", list_aids(view, OBJECT_LOCKED_AIDS));
    tree_put_any(map, "deleted_applets", list_aids(view, OBJECT_DELETED_APPLETS));
}

json_t *view_summary(const struct view *view)
{
    const struct fs *fs = view->fs;
    bool is_sim = bytes_to_number(fs_object_value(fs, OBJECT_GSM_ONLY));
    bool is_euicc = fs_is_euicc(fs);
    json_t *map = json_pack("{ss}", "card", is_euicc ? "eUICC" : is_sim ? "2G SIM" : "UICC");
    if (is_euicc)
        put_euicc(&map, view->card);
    bool has_subscriber = esim_check_enabled(view->card, &(struct vusim_error){0});
    tree_put(&map, "applications", list_applications(view));
    put_identity(&map, view);
    if (has_subscriber)
        put_subscription(&map, view);
    tree_put_any(&map, "groups", describe_settings(view, SETTING_VGCS_KEYS, SETTING_VGCS_OP));
    tree_put_any(&map, "key_files", summary_of_key_files(view));
    if (has_subscriber)
        tree_put(&map, "pins", list_pins(view));
    tree_put_any(&map, "ota", describe_settings(view, SETTING_OTA_MSL, SETTING_LAST_OTA_COUNTER));
    tree_put_any(&map, "security_domain",
                 describe_settings(view, SETTING_ISD_AID, SETTING_ISD_DEK));
    put_interface(&map, view);
    tree_put(&map, "files",
             json_pack("{sI sI so}", "count", (json_int_t)fs->files.count, "bytes",
                       (json_int_t)fs->memory_used, "memory", number_in(view, OBJECT_MEMORY)));
    bytes_t rules = fs_object_value(fs, OBJECT_ARA_M_RULES);
    if (rules.len > 0)
        tree_put(&map, OBJECT_ARA_M_RULES, ara_m_rules_describe(rules));
    put_life_cycles(&map, view);
    put_registry(&map, view, registry_form_of(view));
    tree_put_any(&map, KEY_MISSING_APPLETS, missing_applets(view->card));
    tree_put_any(&map, "faults", export_faults(view));
    return map;
}
