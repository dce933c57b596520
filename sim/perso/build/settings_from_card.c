/* This file reads settings back from a card's objects, and so is the inverse of platform.c and
 * subscription.c. It leaves out what no setting can say. */
#include <limits.h>

#include "apdu/atr.h"
#include "apdu/isdp.h"
#include "applets/isim/isim.h"
#include "applets/usim/usim.h"
#include "document/tree.h"
#include "perso/build/from_card.h"
#include "perso/build/groups.h"
#include "perso/build/isd.h"
#include "perso/build/ota.h"
#include "perso/build/platform.h"
#include "perso/build/subscription_of_card.h"
#include "perso/profile/group_keys.h"
#include "perso/profile/tar_list.h"
#include "runtime/isdp_memory.h"

struct reader {
    const struct fs *fs;
    json_t *settings; /* NULL once memory was short */
    struct card_objects objects;
};

/* Takes `value`, and keeps it if the setting accepts it. */
static void put(struct reader *reader, enum setting setting, json_t *value)
{
    struct vusim_error unused;
    char storage[SCALAR_TEXT_SIZE];
    const char *text;
    if (value && !(scalar_text(value, storage, &text, &unused) && setting_accepts(setting, text)))
        json_decref(value);
    else
        tree_put(&reader->settings, setting_key(setting), value);
}

static void put_number(struct reader *reader, enum setting setting, uint64_t number)
{
    put(reader, setting, json_integer((json_int_t)number));
}

static bytes_t object(const struct reader *reader, const char *name)
{
    return card_object(&reader->objects, name);
}

static void put_parameter(struct reader *reader, enum setting setting, unsigned unit, uint8_t value,
                          uint8_t usual)
{
    if (value != usual)
        put_number(reader, setting, (uint64_t)value * unit);
}

static void read_parameters(struct reader *reader, const struct aka_algorithm *algorithm)
{
    const struct aka_parameters *usual = &algorithm->defaults;
    bytes_t bytes = object(reader, OBJECT_PARAMETERS);
    const struct aka_parameters *own = (const struct aka_parameters *)bytes.data;
    if (bytes.len != sizeof *own)
        return;
    put_parameter(reader, SETTING_RES_BITS, CHAR_BIT, own->res_size, usual->res_size);
    put_parameter(reader, SETTING_MAC_BITS, CHAR_BIT, own->mac_size, usual->mac_size);
    put_parameter(reader, SETTING_CK_BITS, CHAR_BIT, own->ck_size, usual->ck_size);
    put_parameter(reader, SETTING_IK_BITS, CHAR_BIT, own->ik_size, usual->ik_size);
    put_parameter(reader, SETTING_KECCAK_ITERATIONS, 1, own->keccak_iterations,
                  usual->keccak_iterations);
    for (unsigned i = 0; i < MILENAGE_OUTPUTS; i++) {
        put_parameter(reader, SETTING_R1 + i, 1, own->r[i], usual->r[i]);
        if (!bytes_equal(BYTES_OF(own->c[i]), BYTES_OF(usual->c[i])))
            put(reader, SETTING_C1 + i, tree_hex(BYTES_OF(own->c[i])));
    }
}

/* Once a card has authenticated, its slots differ and one number no longer says it all. */
static void read_sqn(struct reader *reader, const struct aka_algorithm *algorithm)
{
    bytes_t usim = object(reader, usim_application.sqn_object);
    uint64_t highest = bytes_to_number(bytes_slice(usim, 0, SQN_SIZE));
    struct sqn_history fresh;
    sqn_start(&fresh, highest);
    if (bytes_equal(usim, BYTES_OF_STRUCT(fresh)) &&
        bytes_equal(usim, object(reader, isim_application.sqn_object)))
        put_number(reader, SETTING_SQN, highest);

    bytes_t bytes = object(reader, OBJECT_SQN_POLICY);
    const struct sqn_policy *policy = (const struct sqn_policy *)bytes.data;
    if (bytes.len == sizeof *policy) {
        if (policy->check ||
            !algorithm->resynchronises_on_request) /* else it is the algorithm's doing */
            put(reader, SETTING_SQN_CHECK, json_boolean(policy->check));
        put_number(reader, SETTING_SQN_DELTA, bytes_to_number(BYTES_OF(policy->delta)));
    }
}

static void read_subscription(struct reader *reader)
{
    const struct aka_algorithm *algorithm = aka_algorithm_named(object(reader, OBJECT_ALGORITHM));
    if (!algorithm)
        return;
    put(reader, SETTING_ALGORITHM, json_string(algorithm->name));
    const struct aka_algorithm *for_2g = aka_algorithm_named(object(reader, OBJECT_ALGORITHM_2G));
    if (for_2g)
        put(reader, SETTING_ALGORITHM_2G, json_string(for_2g->name));
    put(reader, SETTING_K, tree_hex(object(reader, OBJECT_K)));
    if (aka_is_2g_only(algorithm))
        return;
    put(reader, algorithm == &aka_tuak ? SETTING_TOPC : SETTING_OPC,
        tree_hex(object(reader, OBJECT_OPC)));
    read_parameters(reader, algorithm);
    read_sqn(reader, algorithm);
}

static void read_groups(struct reader *reader)
{
    bytes_t op = object(reader, OBJECT_GROUP_OP);
    if (op.len != AKA_SIZE)
        return;
    for (enum group_call call = 0; call < GROUP_CALL_COUNT; call++) {
        bytes_t keys = object(reader, group_services[call].keys_object);
        if (keys.len > 0 && group_keys_are_sound(keys))
            put(reader, group_files[call].setting, group_keys_describe(keys));
    }
    put(reader, SETTING_VGCS_OP, tree_hex(op));
}

static void read_pin(struct reader *reader, const struct pin_kind *kind)
{
    const struct pin *pin = pin_on_card(reader->fs, kind->key);
    if (!pin || pin->tries_max != kind->tries_max)
        return;
    put(reader, kind->value, tree_pin(BYTES_OF(pin->value)));
    if (!json_object_get(reader->settings, setting_key(kind->value)))
        return;
    if (kind->enabled != NO_SETTING && pin->use != PIN_REPLACED)
        put(reader, kind->enabled, json_boolean(pin->use == PIN_ENABLED));
    put_number(reader, kind->tries, pin->tries);
}

static void read_euicc(struct reader *reader, bytes_t eid)
{
    bytes_t address = object(reader, OBJECT_DEFAULT_DP_ADDRESS);
    bytes_t memory = object(reader, OBJECT_EUICC_MEMORY);
    put(reader, SETTING_EID, tree_hex(eid));
    if (address.len > 0 && !memchr(address.data, '\0', address.len))
        put(reader, SETTING_DEFAULT_SMDP,
            json_stringn_nocheck((const char *)address.data, address.len));
    if (memory.len == sizeof(uint64_t))
        put_number(reader, SETTING_EUICC_MEMORY, bytes_to_number(memory));
}

static void read_platform(struct reader *reader)
{
    bytes_t atr = object(reader, OBJECT_ATR);
    bool speaks_t1 = bytes_to_number(object(reader, OBJECT_PROTOCOL)) == 1;
    bytes_t eid = object(reader, OBJECT_EID);
    bool has_own_atr = bytes_equal(atr, eid.len > 0 ? euicc_atr(speaks_t1) : own_atr(speaks_t1));
    if (eid.len == EID_SIZE)
        read_euicc(reader, eid);
    if (!has_own_atr)
        put(reader, SETTING_ATR, tree_hex(atr));
    if (speaks_t1 != (!has_own_atr && atr_needs_t1(atr)))
        put(reader, SETTING_PROTOCOL, json_string(speaks_t1 ? "t1" : "t0"));
    if (bytes_to_number(object(reader, OBJECT_GSM_ONLY)))
        put(reader, SETTING_UICC, json_false());
    put_number(reader, SETTING_MEMORY, bytes_to_number(object(reader, OBJECT_MEMORY)));
    for (size_t i = 0; i < QUIRK_COUNT; i++)
        if (bytes_to_number(object(reader, OBJECT_QUIRKS)) & quirks[i].quirk)
            put(reader, quirks[i].setting, json_true());
}

static void read_key_version(struct reader *reader, unsigned version)
{
    char name[KEY_OBJECT_NAME_SIZE];
    bool exists = false;
    for (enum key_part part = KEY_KIC; part <= KEY_KIK; part++) {
        bytes_t key = object(reader, rfm_key_object(part, version, name));
        exists |= key.len > 0;
        if (key.len > 0)
            put(reader, ota_setting(part, version), tree_hex(key));
    }
    uint64_t counter = bytes_to_number(object(reader, rfm_key_object(KEY_COUNTER, version, name)));
    if (exists || counter > 0)
        put_number(reader, ota_setting(KEY_COUNTER, version), counter);
}

/* Most cards have no key or counter, and this spares them a search for each of the 60. */
static bool has_ota_objects(const struct fs *fs)
{
    char name[KEY_OBJECT_NAME_SIZE];
    size_t prefix_length = strcspn(rfm_key_object(KEY_KIC, 1, name), ".");
    for (const struct object *object = fs->objects; object; object = object->next)
        if (strncmp(object->name, name, prefix_length) == 0 &&
            strcmp(object->name, OBJECT_OTA_ADVICE) != 0)
            return true;
    return false;
}

static void read_ota(struct reader *reader)
{
    size_t count_before = json_object_size(reader->settings);
    bool has_keys = has_ota_objects(reader->fs);
    for (unsigned version = 1; has_keys && version <= KEY_VERSION_COUNT; version++)
        read_key_version(reader, version);
    bytes_t level = object(reader, OBJECT_OTA_LEVEL);
    bool refreshes = !bytes_to_number(object(reader, OBJECT_OTA_NO_REFRESH));
    bool is_in_use = json_object_size(reader->settings) > count_before;
    if (is_in_use || !refreshes)
        put(reader, SETTING_OTA_REFRESH, json_boolean(refreshes));
    if (is_in_use || object(reader, OBJECT_TARS).len > 0)
        put(reader, SETTING_OTA_TARS, tar_list_describe(object(reader, OBJECT_TARS)));
    if (is_in_use || level.len > 0)
        put(reader, SETTING_OTA_MSL, tree_hex(level.len > 0 ? level : BYTES(OTA_DEFAULT_LEVEL)));
}

json_t *settings_of_card(const struct fs *fs)
{
    struct reader reader = {.fs = fs, .settings = json_object()};
    card_objects_open(&reader.objects, fs);
    read_subscription(&reader);
    for (size_t i = 0; i < PIN_KIND_COUNT; i++)
        read_pin(&reader, &pin_kinds[i]);
    read_groups(&reader);
    read_platform(&reader);
    read_ota(&reader);
    isd_read_settings(fs, &reader.settings);
    return reader.settings;
}
