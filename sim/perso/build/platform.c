#include "perso/build/platform.h"
#include "apdu/error.h"
#include "apdu/isdp.h"
#include "perso/build/build.h"
#include "perso/build/groups.h"
#include "perso/build/isd.h"
#include "perso/build/ota.h"

/* TS 102 221 §11.1.9 and §11.1.13. The tries of ADM1 are the issuer's choice. */
const struct pin_kind pin_kinds[PIN_KIND_COUNT] = {
    {SETTING_PIN1, SETTING_PIN1_TRIES, SETTING_PIN1_ENABLED, VUSIM_PIN1, 3},
    {SETTING_PUK1, SETTING_PUK1_TRIES, NO_SETTING, VUSIM_PIN1 + VUSIM_PUK, 10},
    {SETTING_PIN2, SETTING_PIN2_TRIES, SETTING_PIN2_ENABLED, VUSIM_PIN2, 3},
    {SETTING_PUK2, SETTING_PUK2_TRIES, NO_SETTING, VUSIM_PIN2 + VUSIM_PUK, 10},
    {SETTING_UPIN, SETTING_UPIN_TRIES, SETTING_UPIN_ENABLED, VUSIM_UNIVERSAL_PIN, 3},
    {SETTING_UPUK, SETTING_UPUK_TRIES, NO_SETTING, VUSIM_UNIVERSAL_PIN + VUSIM_PUK, 10},
    {SETTING_ADM1, SETTING_ADM1_TRIES, NO_SETTING, VUSIM_ADM1, 3},
};

const struct quirk_kind quirks[QUIRK_COUNT] = {
    {SETTING_QUIRK_SELECT_P2_00, VUSIM_QUIRK_SELECT_P2_00},
    {SETTING_QUIRK_EF_PIN_STATUS, VUSIM_QUIRK_EF_PIN_STATUS},
};

/* After TS 102 221 Annex D: voltage classes A, B and C, and eight or more channels that either
 * side may number. The one for T=1 offers nothing else, as vpcd never tells what pcscd chose. */
bytes_t own_atr(bool speaks_t1)
{
    static const uint8_t t0[] = {0x3B, 0x97, 0x96, 0x80, 0x1F, 0xC7, 0x80,
                                 0x31, 0xE0, 0x73, 0xFE, 0x21, 0x1F, 0xBB};
    static const uint8_t t1[] = {0x3B, 0x97, 0x96, 0x81, 0xB1, 0xFE, 0x45, 0x1F, 0xC7,
                                 0x80, 0x31, 0xE0, 0x73, 0xFE, 0x21, 0x1F, 0xB0};
    return speaks_t1 ? BYTES_OF(t1) : BYTES_OF(t0);
}

/* An eUICC adds 82 as the first TB after T=15, by which a phone knows it. */
bytes_t euicc_atr(bool speaks_t1)
{
    static const uint8_t t0[] = {0x3B, 0x97, 0x96, 0x80, 0x3F, 0xC7, 0x82, 0x80,
                                 0x31, 0xE0, 0x73, 0xFE, 0x21, 0x1F, 0x19};
    static const uint8_t t1[] = {0x3B, 0x97, 0x96, 0x81, 0xB1, 0xFE, 0x45, 0x3F, 0xC7,
                                 0x82, 0x80, 0x31, 0xE0, 0x73, 0xFE, 0x21, 0x1F, 0x12};
    return speaks_t1 ? BYTES_OF(t1) : BYTES_OF(t0);
}

static bool atr_offers(bytes_t atr, unsigned protocol)
{
    unsigned offered;
    return atr_parse(atr, &offered, &(struct vusim_error){0}) && (offered >> protocol & 1);
}

bool atr_needs_t1(bytes_t atr)
{
    return atr_offers(atr, 1) && !atr_offers(atr, 0);
}

bool settings_prevail(const struct profile *profile, enum setting first, enum setting last,
                      const char *object)
{
    const struct raw_object *raw = profile_object(profile, object);
    for (enum setting setting = first; raw && setting <= last; setting++)
        if (setting_layer(&profile->settings, setting) >= raw->layer)
            return true;
    return !raw;
}

static bool applies(const struct profile *profile, enum setting setting, const char *object)
{
    return setting != NO_SETTING && setting_layer(&profile->settings, setting) &&
           settings_prevail(profile, setting, setting, object);
}

/* A new value comes with all its tries. */
static bool store_pin(const struct profile *profile, const struct pin_kind *kind, struct fs *fs,
                      struct vusim_error *error)
{
    const struct settings *settings = &profile->settings;
    char name[PIN_NAME_SIZE];
    pin_name(kind->key, name);
    const struct pin *given = pin_on_card(fs, kind->key);
    struct pin pin =
        given ? *given : (struct pin){.tries_max = kind->tries_max, .use = PIN_ENABLED};
    bool has_value = applies(profile, kind->value, name);
    bool has_use = applies(profile, kind->enabled, name);
    bool has_tries = applies(profile, kind->tries, name) &&
                     setting_layer(settings, kind->tries) >= setting_layer(settings, kind->value);
    if (!given && !has_value)
        return (!has_use && !has_tries) ||
               FAIL(error, "setting %s: the card has no %s; set that too",
                    setting_key(has_use ? kind->enabled : kind->tries), setting_key(kind->value));

    if (has_value) {
        memcpy(pin.value, setting_bytes(settings, kind->value).data, sizeof pin.value);
        pin.tries = pin.tries_max;
    }
    if (has_use)
        pin.use = setting_number(settings, kind->enabled) ? PIN_ENABLED : PIN_DISABLED;
    if (has_tries)
        pin.tries = (uint8_t)setting_number(settings, kind->tries);
    if (pin.tries > pin.tries_max)
        return FAIL(error, "setting %s: expected a number from 0 to %u", setting_key(kind->tries),
                    pin.tries_max);
    return fs_set_object(fs, name, BYTES_OF_STRUCT(pin)) || FAIL_NO_MEMORY(error);
}

static bool store_pins(const struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    for (size_t i = 0; i < PIN_KIND_COUNT; i++)
        if (!store_pin(profile, &pin_kinds[i], fs, error))
            return settings_fail(profile, pin_kinds[i].value, pin_kinds[i].tries, error);
    return !setting_layer(&profile->settings, SETTING_UPUK) ||
           pin_on_card(fs, VUSIM_UNIVERSAL_PIN) ||
           FAIL(error, "upuk unblocks the universal PIN; set upin too") ||
           settings_fail(profile, SETTING_UPUK, SETTING_UPUK, error);
}

static bool store_behaviour(const struct profile *profile, struct fs *fs)
{
    const struct settings *settings = &profile->settings;
    bool gsm_only =
        setting_layer(settings, SETTING_UICC) && !setting_number(settings, SETTING_UICC);
    uint8_t bits = 0;
    for (size_t i = 0; i < QUIRK_COUNT; i++)
        if (setting_number(settings, quirks[i].setting))
            bits |= (uint8_t)quirks[i].quirk;
    return (!settings_prevail(profile, quirks[0].setting, quirks[QUIRK_COUNT - 1].setting,
                              OBJECT_QUIRKS) ||
            fs_set_object(fs, OBJECT_QUIRKS, BYTES(bits))) &&
           (!applies(profile, SETTING_UICC, OBJECT_GSM_ONLY) ||
            fs_set_object(fs, OBJECT_GSM_ONLY, gsm_only ? BYTES(1) : NO_BYTES));
}

static bool store_interface(const struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    const struct settings *settings = &profile->settings;
    bool speaks_t1 = setting_number(settings, SETTING_PROTOCOL);
    bool is_euicc = fs_object_value(fs, OBJECT_EID).len > 0 || setting_layer(settings, SETTING_EID);
    bytes_t atr = setting_layer(settings, SETTING_ATR) ? setting_bytes(settings, SETTING_ATR)
                  : is_euicc                           ? euicc_atr(speaks_t1)
                                                       : own_atr(speaks_t1);
    if (!setting_layer(settings, SETTING_PROTOCOL))
        speaks_t1 = atr_needs_t1(atr);
    if (!atr_offers(atr, speaks_t1))
        return FAIL(error, "the atr does not offer T=%d; change it, or the protocol", speaks_t1) ||
               settings_fail(profile, SETTING_ATR, SETTING_PROTOCOL, error);
    return ((!settings_prevail(profile, SETTING_ATR, SETTING_PROTOCOL, OBJECT_ATR) ||
             fs_set_object(fs, OBJECT_ATR, atr)) &&
            (!settings_prevail(profile, SETTING_ATR, SETTING_PROTOCOL, OBJECT_PROTOCOL) ||
             fs_set_object(fs, OBJECT_PROTOCOL, BYTES(speaks_t1)))) ||
           FAIL_NO_MEMORY(error);
}

bool build_platform(const struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    for (const struct raw_object *object = profile->objects; object; object = object->next)
        if (!fs_set_object(fs, object->name, object->value))
            return FAIL_NO_MEMORY(error);
    return store_interface(profile, fs, error) && store_pins(profile, fs, error) &&
           groups_store_keys(profile, fs, error) &&
           ((store_behaviour(profile, fs) && ota_store_settings(profile, fs)) ||
            FAIL_NO_MEMORY(error)) &&
           isd_store_settings(profile, fs, error);
}
