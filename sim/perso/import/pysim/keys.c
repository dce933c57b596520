/*
 * This file gives a clone its keys and PINs: the default card's values, in the state that the dump
 * shows.
 */
#include <stdio.h>

#include "apdu/error.h"
#include "apdu/gsm_header.h"
#include "document/tree.h"
#include "document/yaml_text.h"
#include "perso/import/pysim/dump.h"
#include "perso/profile/builtin.h"
#include "runtime/pin.h"

enum {
    PIN_TRIES = 3,
    PUK_TRIES = 10,
    LOCAL = 0x80, /* in a key reference */
};

/* In the order of header_codes */
static const struct {
    const char *setting, *tries_setting, *object;
    uint8_t tries;
} codes[] = {
    {"pin1", "pin1_tries", "pin.01", PIN_TRIES},
    {"puk1", "puk1_tries", "puk.01", PUK_TRIES},
    {"pin2", "pin2_tries", "pin.81", PIN_TRIES},
    {"puk2", "puk2_tries", "puk.81", PUK_TRIES},
};

struct keying {
    struct dump *dump;
    json_t *settings, *objects;
    const json_t *default_pins;
};

static void merge(struct pin_status *status, const struct dump_file *file)
{
    struct pin_status own =
        pin_status_decode(file->answer.len > 0 && file->kept ? file->fcp.pin_status : NO_BYTES);
    key_set fresh = own.listed & ~status->listed;
    status->listed |= fresh;
    status->enabled |= own.enabled & fresh;
    if (fresh & key_set_of(VUSIM_UNIVERSAL_PIN))
        status->universal_pin_used = own.universal_pin_used;
}

/* That of DF.GSM, or else the first of any DF; empty on a UICC. */
static bytes_t leading_header(const struct dump *dump)
{
    const struct dump_file *df = dump_child_named(dump, dump->files[0], "DF.GSM");
    bytes_t header = df && df->kept && dump_file_is_df(df) ? df->fcp.gsm_header : NO_BYTES;
    for (size_t i = 0; header.len == 0 && i < dump->count; i++)
        if (dump->files[i]->kept && dump_file_is_df(dump->files[i]))
            header = dump->files[i]->fcp.gsm_header;
    return header;
}

/* Where the DFs disagree, the card goes by its first ADF, and then by the MF. */
void dump_read_pin_status(struct dump *dump)
{
    const key_set pin1 = key_set_of(VUSIM_PIN1);
    for (size_t i = 0; i < dump->count; i++) {
        if (dump->files[i]->kept && dump->files[i]->fcp.info.aid.len > 0) {
            merge(&dump->pins, dump->files[i]);
            break;
        }
    }
    for (size_t i = 0; i < dump->count; i++)
        merge(&dump->pins, dump->files[i]);

    bytes_t header = leading_header(dump);
    if (header.len > HEADER_CHARACTERISTICS &&
        !(header.data[HEADER_CHARACTERISTICS] & HEADER_CHV1_DISABLED))
        dump->pins.enabled |= pin1;
    dump->pins.enabled |= ~dump->pins.listed & ~pin1 & ~key_set_of(VUSIM_UNIVERSAL_PIN);
    dump->pins.universal_pin_used &= !(dump->pins.enabled & pin1);
}

json_t *dump_settings_of(const struct dump *dump, const char *name, struct vusim_error *error)
{
    struct document *document = profile_add_document(dump->import->profile, name, error);
    if (!document || !yaml_read(document, builtin_named(name)->yaml, error))
        return NULL;
    return json_object_get(document->root, "settings");
}

static bool copy_setting(const struct keying *keying, const char *key, const json_t *from,
                         const char *from_key, struct vusim_error *error)
{
    return put_member(keying->settings, key, json_copy(json_object_get(from, from_key)), error);
}

/* For what no setting can say */
static bool put_pin(const struct keying *keying, const char *object, const char *value_setting,
                    uint8_t tries, enum pin_use use, struct vusim_error *error)
{
    const json_t *value = json_object_get(keying->default_pins, value_setting);
    struct pin pin = {.tries = tries, .tries_max = tries, .use = (uint8_t)use};
    memset(pin.value, 0xFF, sizeof pin.value);
    buffer_put(&BUFFER_OF(pin.value),
               (bytes_t){(const uint8_t *)json_string_value(value), json_string_length(value)});
    return put_member(keying->objects, object, tree_hex(BYTES_OF_STRUCT(pin)), error);
}

static enum pin_use use_of(const struct dump *dump, unsigned key)
{
    return (key & VUSIM_PUK) || ((dump->pins.enabled | ADM_KEYS) & key_set_of(key)) ? PIN_ENABLED
                                                                                    : PIN_DISABLED;
}

static bool put_use(const struct keying *keying, const char *setting, unsigned key,
                    struct vusim_error *error)
{
    return put_member(keying->settings, setting,
                      json_boolean(use_of(keying->dump, key) == PIN_ENABLED), error);
}

static bool put_tries(const struct keying *keying, struct vusim_error *error)
{
    bytes_t statuses = bytes_from(leading_header(keying->dump), HEADER_CODES);
    for (size_t i = 0; i < statuses.len && i < COUNT_OF(codes); i++) {
        uint8_t tries = statuses.data[i] & HEADER_CODE_TRIES;
        if (!(statuses.data[i] & HEADER_CODE_INITIALISED))
            continue;
        if (tries <= codes[i].tries
                ? !put_member(keying->settings, codes[i].tries_setting, json_integer(tries), error)
                : !put_pin(keying, codes[i].object, codes[i].setting, tries,
                           use_of(keying->dump, header_codes[i]), error))
            return false;
    }
    return true;
}

static bool put_user_pins(const struct keying *keying, struct vusim_error *error)
{
    struct dump *dump = keying->dump;
    bool has_universal = (dump->pins.listed | dump->needed_keys) & key_set_of(VUSIM_UNIVERSAL_PIN);
    if (!(dump->pins.listed & key_set_of(VUSIM_UNIVERSAL_PIN)))
        dump->pins.enabled |= key_set_of(VUSIM_UNIVERSAL_PIN); /* or rules would grant to anyone */
    if (has_universal && !(copy_setting(keying, "upin", keying->default_pins, "pin1", error) &&
                           copy_setting(keying, "upuk", keying->default_pins, "puk1", error) &&
                           put_use(keying, "upin_enabled", VUSIM_UNIVERSAL_PIN, error)))
        return false;
    return (dump->pins.universal_pin_used
                ? put_pin(keying, "pin.01", "pin1", PIN_TRIES, PIN_REPLACED, error)
                : put_use(keying, "pin1_enabled", VUSIM_PIN1, error)) &&
           put_use(keying, "pin2_enabled", VUSIM_PIN2, error) && put_tries(keying, error);
}

/* The keys that rules ask for, beyond those that every card has */
static bool put_further_keys(const struct keying *keying, struct vusim_error *error)
{
    key_set further = keying->dump->needed_keys & (USER_PINS | ADM_KEYS) &
                      ~(key_set_of(VUSIM_PIN1) | key_set_of(VUSIM_PIN2) | key_set_of(VUSIM_ADM1) |
                        key_set_of(VUSIM_UNIVERSAL_PIN));
    for (unsigned key = 0; key <= UINT8_MAX; key++) {
        if (!(further & key_set_of(key)))
            continue;
        char object[sizeof "pin.FF"];
        snprintf(object, sizeof object, "pin.%02X", key);
        const char *like = ADM_KEYS & key_set_of(key) ? "adm1" : key & LOCAL ? "pin2" : "pin1";
        if (!put_pin(keying, object, like, PIN_TRIES, use_of(keying->dump, key), error))
            return false;
        dump_remark(keying->dump, REMARK_KEY_MADE, object);
    }
    return true;
}

bool dump_put_keys(struct dump *dump, json_t *settings, json_t *objects, struct vusim_error *error)
{
    struct keying keying = {dump, settings, objects, dump_settings_of(dump, EMPTY_PROFILE, error)};
    const json_t *subscriber = dump_settings_of(dump, DEFAULT_PROFILE, error);
    return keying.default_pins && subscriber &&
           copy_setting(&keying, "k", subscriber, "k", error) &&
           copy_setting(&keying, "opc", subscriber, "opc", error) &&
           put_user_pins(&keying, error) && put_further_keys(&keying, error);
}
