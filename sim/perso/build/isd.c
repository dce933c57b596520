#include "perso/build/isd.h"

#include "apdu/error.h"
#include "applets/ara_m/ara_m.h"
#include "applets/gp/isd.h"
#include "document/tree.h"
#include "perso/build/build.h"
#include "perso/build/ota.h"
#include "runtime/card.h"
#include "runtime/isdp_store.h"
#include "runtime/key_objects.h"

/* GlobalPlatform's UICC configuration gives each protocol a range of versions, from these on. */
enum {
    FIRST_SCP02_VERSION = 0x20,
    FIRST_SCP03_VERSION = 0x30,
};

/* These are the objects of the domain whose keys the settings describe. */
struct domain {
    const char *prefix, *keys, *protocol, *key_version;
    bool has_ota_keys;
};

/* On an eUICC that is the ISD-R. An eSIM profile is built as a card of its own, with its ISD. */
static const struct domain *domain_of(bool is_euicc)
{
    static const struct domain issuers = {ISD_PREFIX, OBJECT_ISD_KEYS, OBJECT_ISD_PROTOCOL,
                                          OBJECT_ISD_KEY_VERSION, true};
    static const struct domain chips = {ISD_R_PREFIX, ISD_R_PREFIX ".keys", ISD_R_PREFIX ".scp",
                                        ISD_R_PREFIX ".key_version", false};
    return is_euicc ? &chips : &issuers;
}

static const struct domain *domain_to_build(const struct profile *profile, const struct fs *fs)
{
    return domain_of(fs_is_euicc(fs) || setting_layer(&profile->settings, SETTING_EID));
}

static enum setting setting_of_key(unsigned id)
{
    return (enum setting)(SETTING_ISD_ENC + id - GP_KEY_ENC);
}

static bool applies(const struct profile *profile, enum setting setting, const char *object)
{
    return setting_layer(&profile->settings, setting) &&
           settings_prevail(profile, setting, setting, object);
}

static bool fail_at_keys(const struct profile *profile, struct vusim_error *error)
{
    return settings_fail(profile, SETTING_SCP, SETTING_ISD_DEK, error);
}

bytes_t isd_aid_of(const struct fs *fs)
{
    static const uint8_t usual[] = {ISD_DEFAULT_AID};
    bytes_t stored = fs_object_value(fs, OBJECT_ISD_AID);
    if (bytes_to_number(fs_object_value(fs, OBJECT_GSM_ONLY)))
        return NO_BYTES;
    return stored.len > 0 ? stored : BYTES_OF(usual);
}

static bool store_aid(const struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    bytes_t aid = setting_bytes(&profile->settings, SETTING_ISD_AID);
    if (!applies(profile, SETTING_ISD_AID, OBJECT_ISD_AID))
        return true;
    if (bytes_equal(aid, ara_m_applet.aid))
        return FAIL(error, "isd_aid is the AID of the ARA-M; choose another") ||
               settings_fail(profile, SETTING_ISD_AID, SETTING_ISD_AID, error);
    bool is_usual = bytes_equal(aid, BYTES(ISD_DEFAULT_AID));
    return fs_set_object(fs, OBJECT_ISD_AID, is_usual ? NO_BYTES : aid) || FAIL_NO_MEMORY(error);
}

/* A version that has no keys yet takes those that the settings described before. Keys that packets
 * use stay under their old version too. */
static bool renumber(const struct domain *domain, struct gp_keys *keys, unsigned from, unsigned to)
{
    for (unsigned id = GP_KEY_ENC; id <= GP_KEY_DEK; id++)
        if (gp_keys_find(keys, to, id))
            return true;
    bool fits = true;
    for (unsigned id = GP_KEY_ENC; id <= GP_KEY_DEK && gp_keys_find(keys, from, id); id++) {
        struct gp_key key = *gp_keys_find(keys, from, id);
        key.version = (uint8_t)to;
        if (!domain->has_ota_keys || !is_ota_key(from, id))
            gp_keys_remove(keys, from, id);
        fits &= gp_keys_put(keys, &key);
        explicit_bzero(&key, sizeof key);
    }
    return fits;
}

/* In the versions 1 to 15, a key has two settings, such as isd_enc and kic1. The later one wins. */
static bool decide_key(const struct profile *profile, const struct domain *domain, unsigned version,
                       unsigned id, bool *is_given, struct vusim_error *error)
{
    const struct settings *settings = &profile->settings;
    enum setting own = setting_of_key(id);
    if (!domain->has_ota_keys || !is_ota_key(version, id)) {
        *is_given = applies(profile, own, domain->keys);
        return true;
    }
    char name[KEY_OBJECT_NAME_SIZE];
    enum key_part part = (enum key_part)(id - GP_KEY_ENC);
    enum setting other = ota_setting(part, version);
    *is_given = applies(profile, own, rfm_key_object(part, version, name)) &&
                setting_layer(settings, own) >= setting_layer(settings, other);
    return !*is_given || setting_layer(settings, own) > setting_layer(settings, other) ||
           bytes_equal(setting_bytes(settings, own), setting_bytes(settings, other)) ||
           FAIL(error, "%s and %s differ, but in key version %u they are one key; give one of them",
                setting_key(own), setting_key(other), version);
}

/* Sets `*is_changed` if a setting gives one of the keys. */
static bool take_keys(const struct profile *profile, const struct domain *domain,
                      struct gp_keys *keys, unsigned protocol, bool *is_changed,
                      struct vusim_error *error)
{
    unsigned version = keys->preferred_version;
    for (unsigned id = GP_KEY_ENC; id <= GP_KEY_DEK; id++) {
        bool is_given;
        if (!decide_key(profile, domain, version, id, &is_given, error))
            return false;
        *is_changed |= is_given;
        const struct gp_key *old = gp_keys_find(keys, version, id);
        bytes_t value = is_given ? setting_bytes(&profile->settings, setting_of_key(id))
                        : old    ? gp_key_bytes(old)
                                 : NO_BYTES;
        struct gp_key key;
        bool fits = true;
        if (gp_key_make(&key, version, id, protocol == SCP03 ? GP_KEY_AES : GP_KEY_DES, value))
            fits = gp_keys_put(keys, &key);
        else
            gp_keys_remove(keys, version, id);
        explicit_bzero(&key, sizeof key);
        if (!fits)
            return FAIL(error, "the security domain holds at most %d keys", GP_KEY_COUNT_MAX);
    }
    return true;
}

static bool check_key_set(const struct gp_keys *keys, unsigned protocol, struct vusim_error *error)
{
    unsigned version = keys->preferred_version;
    unsigned missing = 0;
    size_t count = 0;
    for (unsigned id = GP_KEY_DEK; id >= GP_KEY_ENC; id--) {
        if (gp_keys_find(keys, version, id))
            count++;
        else
            missing = id;
    }
    if (count == 0 || gp_keys_protocol(keys, version) == protocol)
        return true;
    if (missing)
        return FAIL(error,
                    "the security domain's key set lacks %s; give all of isd_enc, isd_mac "
                    "and isd_dek, or none",
                    setting_key(setting_of_key(missing)));
    if (protocol == SCP02)
        return FAIL(error, "for SCP02, isd_enc, isd_mac and isd_dek must have 32 hex digits each; "
                           "for longer AES keys, set scp to 03");
    return FAIL(error, "for SCP03, isd_enc, isd_mac and isd_dek must have the same length");
}

static bool set_object(void *fs, const char *name, bytes_t value)
{
    return (value.len == 0 && !fs_object(fs, name)) || fs_set_object(fs, name, value);
}

static bool store_keys(const struct profile *profile, struct fs *fs, struct gp_keys *keys,
                       struct vusim_error *error)
{
    const struct settings *settings = &profile->settings;
    const struct domain *domain = domain_to_build(profile, fs);
    /* SCP02 has no object of its own, so the version's tells if the card is newer than `scp`. */
    bool has_protocol = applies(profile, SETTING_SCP, domain->protocol) &&
                        applies(profile, SETTING_SCP, domain->key_version);
    unsigned protocol = (unsigned)setting_number(settings, SETTING_SCP);
    if (has_protocol &&
        !set_object(fs, domain->protocol, protocol == SCP03 ? BYTES(SCP03) : NO_BYTES))
        return FAIL_NO_MEMORY(error);
    if (!key_objects_read(fs, domain->prefix, keys))
        return FAIL(error, "the object %s is no list of up to %d DES and AES keys", domain->keys,
                    GP_KEY_COUNT_MAX);

    unsigned before = keys->preferred_version = (uint8_t)described_version(keys);
    bool had_key_set = gp_keys_protocol(keys, before);
    if (applies(profile, SETTING_ISD_KEY_VERSION, domain->key_version)) {
        keys->preferred_version = (uint8_t)setting_number(settings, SETTING_ISD_KEY_VERSION);
        if (had_key_set && !renumber(domain, keys, before, keys->preferred_version))
            return FAIL(error, "the security domain holds at most %d keys", GP_KEY_COUNT_MAX);
    }
    if (!has_protocol)
        protocol = gp_keys_protocol(keys, keys->preferred_version);
    protocol = protocol ? protocol : keys->protocol;

    bool is_unnumbered = keys->preferred_version == 0;
    if (is_unnumbered)
        keys->preferred_version = protocol == SCP03 ? FIRST_SCP03_VERSION : FIRST_SCP02_VERSION;
    bool is_changed = has_protocol && gp_keys_protocol(keys, keys->preferred_version);
    if (!take_keys(profile, domain, keys, protocol, &is_changed, error) ||
        (is_changed && !check_key_set(keys, protocol, error)))
        return fail_at_keys(profile, error);
    if (is_unnumbered && !gp_keys_protocol(keys, keys->preferred_version))
        keys->preferred_version = 0;
    return key_objects_write(keys, domain->prefix, set_object, fs) || FAIL_NO_MEMORY(error);
}

bool isd_store_settings(const struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    bool concerns_keys = fs_object_value(fs, domain_to_build(profile, fs)->keys).len > 0;
    for (enum setting setting = SETTING_SCP; setting <= SETTING_ISD_DEK; setting++)
        concerns_keys |= setting_layer(&profile->settings, setting) != 0;
    if (!store_aid(profile, fs, error))
        return false;
    if (!concerns_keys)
        return true;
    struct gp_keys keys;
    bool stored = store_keys(profile, fs, &keys, error);
    explicit_bzero(&keys, sizeof keys);
    return stored;
}

static void put_protocol(const struct fs *fs, json_t **map)
{
    bool is_scp03 =
        bytes_to_number(fs_object_value(fs, domain_of(fs_is_euicc(fs))->protocol)) == SCP03;
    tree_put(map, setting_key(SETTING_SCP), json_string(is_scp03 ? "03" : "02"));
}

void isd_read_identity(const struct fs *fs, json_t **map)
{
    if (isd_aid_of(fs).len == 0)
        return;
    tree_put(map, setting_key(SETTING_ISD_AID), tree_hex(isd_aid_of(fs)));
    put_protocol(fs, map);
}

void isd_read_settings(const struct fs *fs, json_t **map)
{
    bytes_t aid = fs_object_value(fs, OBJECT_ISD_AID);
    if (is_aid(aid))
        tree_put(map, setting_key(SETTING_ISD_AID), tree_hex(aid));
    const struct domain *domain = domain_of(fs_is_euicc(fs));
    bool has_version = fs_object_value(fs, domain->key_version).len > 0;
    if (has_version || fs_object_value(fs, domain->protocol).len > 0)
        put_protocol(fs, map);
    if (!has_version)
        return;
    struct gp_keys keys;
    key_objects_read(fs, domain->prefix, &keys);
    unsigned version = keys.preferred_version;
    if (gp_version_is_valid(version))
        tree_put(map, setting_key(SETTING_ISD_KEY_VERSION), json_integer(version));
    for (unsigned id = GP_KEY_ENC; id <= GP_KEY_DEK && gp_keys_protocol(&keys, version); id++)
        tree_put(map, setting_key(setting_of_key(id)),
                 tree_hex(gp_key_bytes(gp_keys_find(&keys, version, id))));
    explicit_bzero(&keys, sizeof keys);
}
