/*
 * This module holds the keys of a security domain in memory (GlobalPlatform Card
 * Specification 2.3.1 §7.5). A key set is the keys of one version. runtime/key_objects.h says how a
 * card stores them.
 */
#ifndef APDU_GP_KEYS_H
#define APDU_GP_KEYS_H

#include "apdu/bytes.h"

/* Table 11-16 */
enum {
    GP_KEY_DES = 0x80,
    GP_KEY_AES = 0x88,
};

/* The identifiers in a key set. Over the air, the first two are called KIc and KID. */
enum {
    GP_KEY_ENC = 1,
    GP_KEY_MAC,
    GP_KEY_DEK,
    GP_KEY_SET_SIZE = GP_KEY_DEK,
};

enum {
    SCP02 = 0x02,
    SCP03 = 0x03,

    GP_KEY_NUMBER_MAX = 0x7F,  /* The highest version, and the highest identifier */
    GP_INITIAL_VERSION = 0xFF, /* The version of a manufacturer's keys */
    GP_KEY_SIZE_MAX = 32,
    GP_KEY_COUNT_MAX = 96,
};

struct gp_key {
    uint8_t version, id, type, len;
    uint8_t value[GP_KEY_SIZE_MAX];
};

/* Wipe this with explicit_bzero after use. */
struct gp_keys {
    uint8_t protocol;          /* The protocol that the domain announces while it has no key set */
    uint8_t preferred_version; /* The key set that the settings describe, or 0 */
    size_t count;
    struct gp_key items[GP_KEY_COUNT_MAX]; /* They are in the order of version and identifier. */
};

static inline bytes_t gp_key_bytes(const struct gp_key *key)
{
    return (bytes_t){key->value, key->len};
}

static inline bool gp_version_is_valid(unsigned version)
{
    return (version >= 1 && version <= GP_KEY_NUMBER_MAX) || version == GP_INITIAL_VERSION;
}

bool gp_key_size_suits(uint8_t type, size_t len);
/* Makes a key of `type`, or of the other type if only that has keys of this size. Returns false if
 * neither has. */
bool gp_key_make(struct gp_key *key, unsigned version, unsigned id, uint8_t type, bytes_t value);

/* Returns NULL if there is no such key. */
const struct gp_key *gp_keys_find(const struct gp_keys *keys, unsigned version, unsigned id);
/* Adds the key, or replaces the one of its version and identifier. Fails if there is no room. */
bool gp_keys_put(struct gp_keys *keys, const struct gp_key *key);
void gp_keys_remove(struct gp_keys *keys, unsigned version, unsigned id);

/* Returns the protocol whose channel this key set can open: SCP02, SCP03, or 0 for neither. */
unsigned gp_keys_protocol(const struct gp_keys *keys, unsigned version);
/* Returns the lowest version from `first` on that can open a channel, or 0. */
unsigned gp_keys_first_set(const struct gp_keys *keys, unsigned first);
/* Returns the version that serves a host that names none, or 0 if no key set can open a channel. */
unsigned gp_keys_default_set(const struct gp_keys *keys);

#endif
