#include "apdu/gp_keys.h"

enum {
    SIZE_STEP = 8,
    DOUBLE_DES_SIZE = 16,
};

bool gp_key_size_suits(uint8_t type, size_t len)
{
    size_t steps = len % SIZE_STEP == 0 ? len / SIZE_STEP : 0;
    return type == GP_KEY_DES ? steps >= 1 && steps <= 3
                              : type == GP_KEY_AES && steps >= 2 && steps <= 4;
}

bool gp_key_make(struct gp_key *key, unsigned version, unsigned id, uint8_t type, bytes_t value)
{
    if (!gp_key_size_suits(type, value.len))
        type = type == GP_KEY_DES ? GP_KEY_AES : GP_KEY_DES;
    if (!gp_key_size_suits(type, value.len))
        return false;
    *key = (struct gp_key){(uint8_t)version, (uint8_t)id, type, .len = (uint8_t)value.len};
    memcpy(key->value, value.data, value.len);
    return true;
}

/* Returns the index that the key has, or would have. */
static size_t place_of(const struct gp_keys *keys, unsigned version, unsigned id)
{
    size_t i = 0;
    while (i < keys->count && (keys->items[i].version < version ||
                               (keys->items[i].version == version && keys->items[i].id < id)))
        i++;
    return i;
}

const struct gp_key *gp_keys_find(const struct gp_keys *keys, unsigned version, unsigned id)
{
    size_t i = place_of(keys, version, id);
    return i < keys->count && keys->items[i].version == version && keys->items[i].id == id
               ? &keys->items[i]
               : NULL;
}

bool gp_keys_put(struct gp_keys *keys, const struct gp_key *key)
{
    size_t i = place_of(keys, key->version, key->id);
    if (!gp_keys_find(keys, key->version, key->id)) {
        if (keys->count == GP_KEY_COUNT_MAX)
            return false;
        memmove(keys->items + i + 1, keys->items + i, (keys->count++ - i) * sizeof *key);
    }
    keys->items[i] = *key;
    return true;
}

void gp_keys_remove(struct gp_keys *keys, unsigned version, unsigned id)
{
    size_t i = place_of(keys, version, id);
    if (gp_keys_find(keys, version, id))
        memmove(keys->items + i, keys->items + i + 1, (--keys->count - i) * sizeof keys->items[0]);
}

/* Card Specification §E.2, and Amendment D §6.1 */
unsigned gp_keys_protocol(const struct gp_keys *keys, unsigned version)
{
    const struct gp_key *enc = gp_keys_find(keys, version, GP_KEY_ENC);
    if (!enc)
        return 0;
    for (unsigned id = GP_KEY_MAC; id <= GP_KEY_DEK; id++) {
        const struct gp_key *key = gp_keys_find(keys, version, id);
        if (!key || key->type != enc->type || key->len != enc->len)
            return 0;
    }
    if (enc->type == GP_KEY_AES)
        return SCP03;
    return enc->len == DOUBLE_DES_SIZE ? SCP02 : 0;
}

unsigned gp_keys_first_set(const struct gp_keys *keys, unsigned first)
{
    for (size_t i = place_of(keys, first, 0); i < keys->count; i++)
        if (gp_keys_protocol(keys, keys->items[i].version))
            return keys->items[i].version;
    return 0;
}

unsigned gp_keys_default_set(const struct gp_keys *keys)
{
    return gp_keys_protocol(keys, keys->preferred_version) ? keys->preferred_version
                                                           : gp_keys_first_set(keys, 1);
}
