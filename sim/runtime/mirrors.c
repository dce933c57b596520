/* The layouts are those that pySim documents in sysmocom_sja2.py. */
#include "runtime/mirrors.h"

#include <stdio.h>

#include "runtime/pin_object.h"

/* A PIN's file has a byte of state, and a code for the PIN. One for its PUK may follow. */
struct code {
    uint8_t tries, tries_max;
    uint8_t value[VUSIM_PIN_SIZE];
};

enum {
    STATE_DISABLED = 0x01,
    STATE_NOT_INITIALISED = 0x02,
    STATE_RESERVED = 0x0C,
    STATE_RIGHTS = 0x70, /* The PIN may be disabled, unblocked and changed. */
    STATE_VALID = 0x80,
};

/*
 * A record for OTA starts with a security domain and a key version. A counter follows, or else a
 * byte that describes a key, and that key. The keys that only open secure channels are the ISD's.
 */
enum {
    ISD_DOMAIN = 0x00,
    OTA_DOMAIN = 0xFE,
    RECORD_VERSION = 1,
    RECORD_COUNTER = 2,
    COUNTER_SIZE = 5,
    RECORD_DESCRIPTION = 2,
    RECORD_KEY = 3,

    DESCRIPTION_TYPE = 0x03,   /* The types 0 to 2 are the identifiers 1 to 3. */
    DESCRIPTION_LENGTH = 0x38, /* Where these bits stand, they are the key's length in bytes. */
    DESCRIPTION_AES = 0x40,
    DESCRIPTION_SHORT_MAC = 0x80,
};

static struct mirrored *add_object(struct mirror_reading *reading, bytes_t value)
{
    struct mirrored *object = &reading->objects[reading->count++];
    struct vusim_buffer room = BUFFER_OF(reading->room);
    room.len = reading->room_used;
    buffer_put(&room, value);
    object->value = bytes_from(buffer_bytes(&room), reading->room_used);
    reading->room_used = room.len;
    return object;
}

/* Returns the code of the PIN or of its PUK, or NULL if the file ends before it. */
static struct code *code_of(const struct mirror *mirror, bool is_puk)
{
    size_t offset = 1 + (is_puk ? sizeof(struct code) : 0);
    return offset + sizeof(struct code) <= mirror->content.len
               ? (struct code *)(mirror->content.data + offset)
               : NULL;
}

static void fill_code(struct code *code, const struct pin *pin)
{
    if (!code || !pin)
        return;
    *code = (struct code){.tries = pin->tries, .tries_max = pin->tries_max};
    memcpy(code->value, pin->value, sizeof code->value);
}

static void fill_pin(const struct mirror *mirror)
{
    const struct pin *pin = pin_on_card(mirror->fs, mirror->place->pin);
    uint8_t *state = mirror->content.data;
    if (!pin)
        return;
    uint8_t kept = *state == UNUSED_BYTE ? STATE_RIGHTS : *state & (STATE_RIGHTS | STATE_RESERVED);
    *state = STATE_VALID | kept | (pin->use == PIN_ENABLED ? 0 : STATE_DISABLED);
    fill_code(code_of(mirror, false), pin);
    fill_code(code_of(mirror, true), pin_on_card(mirror->fs, mirror->place->pin + VUSIM_PUK));
}

static void read_code(const struct code *code, unsigned key, enum pin_use use,
                      struct mirror_reading *reading)
{
    struct pin pin = {.tries = code->tries, .tries_max = code->tries_max, .use = (uint8_t)use};
    memcpy(pin.value, code->value, sizeof pin.value);
    pin_name(key, add_object(reading, BYTES_OF_STRUCT(pin))->name);
    if (pin.tries_max == 0 || pin.tries_max > PIN_TRIES_MAX || pin.tries > pin.tries_max)
        reading->refusal = "a code must allow 1 to 15 tries, and cannot have more than those left";
}

static void read_pin(const struct mirror *mirror, struct mirror_reading *reading)
{
    unsigned key = mirror->place->pin;
    uint8_t state = mirror->content.data[0];
    const struct pin *old = pin_on_card(mirror->fs, key);
    const struct code *puk = code_of(mirror, true);
    enum pin_use if_disabled = old && old->use == PIN_REPLACED ? PIN_REPLACED : PIN_DISABLED;
    read_code(code_of(mirror, false), key, state & STATE_DISABLED ? if_disabled : PIN_ENABLED,
              reading);
    if (puk && bytes_are_erased(BYTES_OF_STRUCT(*puk)))
        pin_name(key + VUSIM_PUK, add_object(reading, NO_BYTES)->name);
    else if (puk)
        read_code(puk, key + VUSIM_PUK, PIN_ENABLED, reading);
    if ((state & (STATE_VALID | STATE_NOT_INITIALISED)) != STATE_VALID)
        reading->refusal = "the first byte must mark the PIN as valid and initialised";
    if ((state & STATE_RIGHTS) != STATE_RIGHTS)
        reading->remark = "the bits that forbid changing, unblocking or disabling have no effect";
    if (key == VUSIM_ADM1 && (state & STATE_DISABLED))
        reading->remark = "ADM1 is disabled, so any terminal can read and change the keys";
}

static uint8_t domain_of(unsigned version)
{
    return version <= KEY_VERSION_COUNT ? OTA_DOMAIN : ISD_DOMAIN;
}

static bool holds(const uint8_t *record, enum key_part part, unsigned version)
{
    return record[0] == domain_of(version) && record[RECORD_VERSION] == version &&
           (part == KEY_COUNTER || (record[RECORD_DESCRIPTION] & DESCRIPTION_TYPE) == part);
}

#define EACH_RECORD(record, mirror)                                                                \
    uint8_t *record = (mirror)->content.data;                                                      \
    (record) < (mirror)->content.data + (mirror)->content.len;                                     \
    (record) += (mirror)->record_length

/* Returns the first record that holds this part, or NULL. */
static uint8_t *find_record(const struct mirror *mirror, enum key_part part, unsigned version)
{
    for (EACH_RECORD(record, mirror))
        if (holds(record, part, version))
            return record;
    return NULL;
}

/* This takes a free record if none holds the part, and returns NULL if there is no free one. */
static uint8_t *make_record(const struct mirror *mirror, enum key_part part, unsigned version)
{
    uint8_t *found = find_record(mirror, part, version);
    if (found)
        return found;
    for (EACH_RECORD(record, mirror))
        if (record[0] == UNUSED_BYTE)
            return memcpy(record,
                          (const uint8_t[]){domain_of(version), (uint8_t)version, (uint8_t)part},
                          RECORD_KEY);
    return NULL;
}

static bytes_t ota_object(const struct mirror *mirror, enum key_part part, unsigned version)
{
    char name[KEY_OBJECT_NAME_SIZE];
    return fs_object_value(mirror->fs, rfm_key_object(part, version, name));
}

static bytes_t key_in(const struct mirror *mirror, const uint8_t *record)
{
    return bytes_slice((bytes_t){record, mirror->record_length}, RECORD_KEY,
                       record[RECORD_DESCRIPTION] & DESCRIPTION_LENGTH);
}

/* Returns the identifier of the record's key, or 0 if the record stands for no key of the card. */
static unsigned key_id_in(const uint8_t *record)
{
    unsigned version = record[RECORD_VERSION];
    unsigned id = GP_KEY_ENC + (record[RECORD_DESCRIPTION] & DESCRIPTION_TYPE);
    bool is_key = gp_version_is_valid(version) && record[0] == domain_of(version);
    return is_key && id <= GP_KEY_DEK ? id : 0;
}

static bool has_place_in_file(const struct gp_key *key)
{
    return key->id >= GP_KEY_ENC && key->id <= GP_KEY_DEK;
}

static bool decode_key(const struct mirror *mirror, const uint8_t *record, struct gp_key *key)
{
    bytes_t value = key_in(mirror, record);
    uint8_t type = record[RECORD_DESCRIPTION] & DESCRIPTION_AES ? GP_KEY_AES : GP_KEY_DES;
    return value.len == (record[RECORD_DESCRIPTION] & DESCRIPTION_LENGTH) &&
           gp_key_make(key, record[RECORD_VERSION], key_id_in(record), type, value);
}

static bool fill_key(const struct mirror *mirror, const struct gp_key *key)
{
    enum key_part part = (enum key_part)(key->id - GP_KEY_ENC);
    if (!has_place_in_file(key) || key->len > mirror->record_length - RECORD_KEY)
        return true; /* No further record could hold it either. */
    uint8_t *record = make_record(mirror, part, key->version);
    if (!record)
        return false;
    struct gp_key old = {0};
    bool is_same = decode_key(mirror, record, &old) && old.type == key->type &&
                   bytes_equal(gp_key_bytes(&old), gp_key_bytes(key));
    explicit_bzero(&old, sizeof old);
    if (is_same)
        return true;
    uint8_t options = key->type == GP_KEY_AES
                          ? DESCRIPTION_AES | (record[RECORD_DESCRIPTION] & DESCRIPTION_SHORT_MAC)
                          : 0;
    record[RECORD_DESCRIPTION] = (uint8_t)(options | key->len | part);
    memset(record + RECORD_KEY, UNUSED_BYTE, mirror->record_length - RECORD_KEY);
    memcpy(record + RECORD_KEY, key->value, key->len);
    return true;
}

static bool fill_keys(const struct mirror *mirror)
{
    struct gp_keys keys;
    bool fits = true;
    key_objects_read(mirror->fs, ISD_PREFIX, &keys);
    for (EACH_RECORD(record, mirror))
        if (key_id_in(record) && !gp_keys_find(&keys, record[RECORD_VERSION], key_id_in(record)))
            memset(record, UNUSED_BYTE, mirror->record_length);
    for (size_t i = 0; i < keys.count; i++)
        fits &= fill_key(mirror, &keys.items[i]);
    explicit_bzero(keys.items, keys.count * sizeof keys.items[0]);
    return fits;
}

static bool fill_counter(const struct mirror *mirror, unsigned version)
{
    uint64_t counter = bytes_to_number(ota_object(mirror, KEY_COUNTER, version));
    bool has_key = ota_object(mirror, KEY_KIC, version).len > 0 ||
                   ota_object(mirror, KEY_KID, version).len > 0;
    bool is_needed = counter > 0 || (has_key && mirror->adds_counters);
    uint8_t *record = (is_needed ? make_record : find_record)(mirror, KEY_COUNTER, version);
    if (record)
        number_to_bytes(counter, record + RECORD_COUNTER, COUNTER_SIZE);
    return record || !is_needed;
}

static bool add_key_object(void *reading, const char *name, bytes_t value)
{
    snprintf(add_object(reading, value)->name, KEY_OBJECT_NAME_SIZE, "%s", name);
    return true;
}

/* The first record for a key counts. Keys of other identifiers stay as they are. */
static void read_keys(const struct mirror *mirror, struct mirror_reading *reading)
{
    struct gp_keys keys;
    struct gp_key key;
    key_objects_read(mirror->fs, ISD_PREFIX, &keys);
    for (size_t i = keys.count; i-- > 0;)
        if (has_place_in_file(&keys.items[i]))
            gp_keys_remove(&keys, keys.items[i].version, keys.items[i].id);
    for (EACH_RECORD(record, mirror)) {
        bool is_used =
            key_id_in(record) && !gp_keys_find(&keys, record[RECORD_VERSION], key_id_in(record));
        if (is_used && !decode_key(mirror, record, &key))
            reading->refusal = "a key must have 8, 16, 24 or 32 bytes, and fit its record";
        else if (is_used && !gp_keys_put(&keys, &key))
            reading->refusal = "the security domain cannot hold that many keys";
        if (record[0] != UNUSED_BYTE &&
            (!is_used || record[RECORD_DESCRIPTION] & DESCRIPTION_SHORT_MAC))
            reading->remark = "only the keys of domain FE in versions 1 to 15, and of domain 00 in "
                              "later versions, have an effect, and each packet chooses its MAC's "
                              "length";
    }
    key_objects_write(&keys, ISD_PREFIX, add_key_object, reading);
    explicit_bzero(&keys, sizeof keys);
    explicit_bzero(&key, sizeof key);
}

static void read_counter(const struct mirror *mirror, unsigned version,
                         struct mirror_reading *reading)
{
    const uint8_t *record = find_record(mirror, KEY_COUNTER, version);
    bytes_t counter = record ? (bytes_t){record + RECORD_COUNTER, COUNTER_SIZE} : NO_BYTES;
    rfm_key_object(KEY_COUNTER, version,
                   add_object(reading, bytes_to_number(counter) ? counter : NO_BYTES)->name);
}

bool mirror_fill(const struct mirror *mirror)
{
    if (mirror->place->kind == KEY_FILE_OTA_KEYS)
        return fill_keys(mirror);
    if (mirror->place->kind == KEY_FILE_PIN) {
        fill_pin(mirror);
        return true;
    }
    bool fits = true;
    for (unsigned version = 1; version <= KEY_VERSION_COUNT; version++)
        fits &= fill_counter(mirror, version);
    return fits;
}

void mirror_read(const struct mirror *mirror, struct mirror_reading *reading)
{
    *reading = (struct mirror_reading){0};
    if (mirror->place->kind == KEY_FILE_OTA_KEYS)
        read_keys(mirror, reading);
    else if (mirror->place->kind == KEY_FILE_PIN)
        read_pin(mirror, reading);
    else
        for (unsigned version = 1; version <= KEY_VERSION_COUNT; version++)
            read_counter(mirror, version, reading);
}
