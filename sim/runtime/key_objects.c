#include "runtime/key_objects.h"

#include <stdio.h>

#include "apdu/tlv.h"

enum {
    ENTRY_HEADER_SIZE = 3, /* The version, the identifier and the type */
};

static const char *name_in(const char *prefix, const char *part, char name[KEY_OBJECT_NAME_SIZE])
{
    snprintf(name, KEY_OBJECT_NAME_SIZE, "%s.%s", prefix, part);
    return name;
}

const char *rfm_key_object(enum key_part part, unsigned version, char name[KEY_OBJECT_NAME_SIZE])
{
    static const char *const parts[KEY_PART_COUNT] = {"kic", "kid", "kik", "counter"};
    snprintf(name, KEY_OBJECT_NAME_SIZE, "ota.%s%u", parts[part], version);
    return name;
}

const char *domain_counter_object(const char *prefix, unsigned version,
                                  char name[KEY_OBJECT_NAME_SIZE])
{
    snprintf(name, KEY_OBJECT_NAME_SIZE, "%s.counter%u", prefix, version);
    return name;
}

const char *domain_data_object(const char *prefix, uint32_t tag, char name[KEY_OBJECT_NAME_SIZE])
{
    snprintf(name, KEY_OBJECT_NAME_SIZE, "%s.data.%02X", prefix, tag);
    return name;
}

static bool has_ota_keys(const char *prefix)
{
    return strcmp(prefix, ISD_PREFIX) == 0;
}

/* An OTA key without a stated type has that of the domain's protocol, where its size allows. */
static uint8_t usual_type(unsigned protocol)
{
    return protocol == SCP03 ? GP_KEY_AES : GP_KEY_DES;
}

static void read_ota_keys(const struct fs *fs, struct gp_keys *keys)
{
    char name[KEY_OBJECT_NAME_SIZE];
    struct gp_key key;
    for (unsigned version = 1; version <= KEY_VERSION_COUNT; version++)
        for (enum key_part part = KEY_KIC; part <= KEY_KIK; part++)
            if (gp_key_make(&key, version, GP_KEY_ENC + part, usual_type(keys->protocol),
                            fs_object_value(fs, rfm_key_object(part, version, name))))
                gp_keys_put(keys, &key);
    explicit_bzero(&key, sizeof key);
}

static bool read_entry(bytes_t *list, bool has_ota, struct gp_keys *keys)
{
    bytes_t header;
    bytes_t value;
    if (!bytes_take(list, ENTRY_HEADER_SIZE, &header) || !lv_next(list, &value))
        return false;
    uint8_t version = header.data[0];
    uint8_t id = header.data[1];
    uint8_t type = header.data[2];
    if (has_ota && is_ota_key(version, id)) {
        const struct gp_key *own = gp_keys_find(keys, version, id);
        if (own && gp_key_size_suits(type, own->len))
            keys->items[own - keys->items].type = type;
        return value.len == 0;
    }
    struct gp_key key;
    bool is_read = gp_version_is_valid(version) && id <= GP_KEY_NUMBER_MAX &&
                   gp_key_size_suits(type, value.len) &&
                   gp_key_make(&key, version, id, type, value) && gp_keys_put(keys, &key);
    explicit_bzero(&key, sizeof key);
    return is_read;
}

bool key_objects_read(const struct fs *fs, const char *prefix, struct gp_keys *keys)
{
    char name[KEY_OBJECT_NAME_SIZE];
    uint64_t protocol = bytes_to_number(fs_object_value(fs, name_in(prefix, "scp", name)));
    uint64_t version = bytes_to_number(fs_object_value(fs, name_in(prefix, "key_version", name)));
    *keys = (struct gp_keys){.protocol = protocol == SCP03 ? SCP03 : SCP02,
                             .preferred_version = (uint8_t)version};
    if (has_ota_keys(prefix))
        read_ota_keys(fs, keys);
    for (bytes_t list = fs_object_value(fs, name_in(prefix, "keys", name)); list.len > 0;)
        if (!read_entry(&list, has_ota_keys(prefix), keys))
            return false;
    return true;
}

unsigned described_version(const struct gp_keys *keys)
{
    unsigned other = gp_keys_first_set(keys, KEY_VERSION_COUNT + 1);
    return other && !gp_keys_protocol(keys, keys->preferred_version) ? other
                                                                     : keys->preferred_version;
}

static bool write_ota_keys(const struct gp_keys *keys, object_writer *write, void *context)
{
    char name[KEY_OBJECT_NAME_SIZE];
    for (unsigned version = 1; version <= KEY_VERSION_COUNT; version++) {
        for (enum key_part part = KEY_KIC; part <= KEY_KIK; part++) {
            const struct gp_key *key = gp_keys_find(keys, version, GP_KEY_ENC + part);
            if (!write(context, rfm_key_object(part, version, name),
                       key ? gp_key_bytes(key) : NO_BYTES))
                return false;
        }
    }
    return true;
}

bool key_objects_write(const struct gp_keys *keys, const char *prefix, object_writer *write,
                       void *context)
{
    unsigned version = described_version(keys);
    unsigned protocol = gp_keys_protocol(keys, version);
    protocol = protocol ? protocol : keys->protocol;

    uint8_t room[KEY_OBJECTS_SIZE_MAX];
    struct vusim_buffer list = BUFFER_OF(room);
    for (const struct gp_key *key = keys->items; key < keys->items + keys->count; key++) {
        bool is_ota = has_ota_keys(prefix) && is_ota_key(key->version, key->id);
        if (is_ota && key->type == usual_type(protocol))
            continue;
        buffer_put(&list, BYTES(key->version, key->id, key->type));
        lv_put(&list, is_ota ? NO_BYTES : gp_key_bytes(key));
    }
    char name[KEY_OBJECT_NAME_SIZE];
    bool done =
        write(context, name_in(prefix, "keys", name), buffer_bytes(&list)) &&
        write(context, name_in(prefix, "scp", name), protocol == SCP03 ? BYTES(SCP03) : NO_BYTES) &&
        write(context, name_in(prefix, "key_version", name),
              version ? BYTES((uint8_t)version) : NO_BYTES) &&
        (!has_ota_keys(prefix) || write_ota_keys(keys, write, context));
    explicit_bzero(room, list.len);
    return done;
}
