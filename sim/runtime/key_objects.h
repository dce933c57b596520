/*
 * This module converts between a security domain's keys and the objects that hold them. The names
 * of a domain's objects start with its prefix, and docs/reference/card-file.md gives their layouts.
 *
 * The ISD's keys 1 to 3 of the versions 1 to 15 are the OTA keys KIc, KID and KIK. They have
 * objects of their own, and the domain's list has at most their type.
 */
#ifndef RUNTIME_KEY_OBJECTS_H
#define RUNTIME_KEY_OBJECTS_H

#include "fs/fs.h"
#include "privileged/secure_channel.h"

#define OBJECT_ISD_KEYS ISD_PREFIX ".keys"
#define OBJECT_ISD_PROTOCOL ISD_PREFIX ".scp"
#define OBJECT_ISD_KEY_VERSION ISD_PREFIX ".key_version"

enum {
    KEY_OBJECT_COUNT = 3 + GP_KEY_SET_SIZE * KEY_VERSION_COUNT,
    KEY_OBJECTS_SIZE_MAX = 2 + GP_KEY_COUNT_MAX * sizeof(struct gp_key), /* of all together */
};

static inline bool is_ota_key(unsigned version, unsigned id)
{
    return version >= 1 && version <= KEY_VERSION_COUNT && id >= GP_KEY_ENC && id <= GP_KEY_DEK;
}

/* These name the objects with a key set's sequence counter, and with a value of GET DATA. */
const char *domain_counter_object(const char *prefix, unsigned version,
                                  char name[KEY_OBJECT_NAME_SIZE]);
const char *domain_data_object(const char *prefix, uint32_t tag, char name[KEY_OBJECT_NAME_SIZE]);

/* Returns false if the list is malformed or the keys are too many. `keys` then has only some. */
bool key_objects_read(const struct fs *fs, const char *prefix, struct gp_keys *keys);

/* An empty value deletes the object. */
typedef bool object_writer(void *context, const char *name, bytes_t value);
/* Calls `write` for each of the objects, whether or not it changes, until that fails. */
bool key_objects_write(const struct gp_keys *keys, const char *prefix, object_writer *write,
                       void *context);

/* Returns the version of the key set that the settings describe, or 0 if there is none. That is the
 * preferred one, unless it opens no channel and one that is no OTA key set does. */
unsigned described_version(const struct gp_keys *keys);

#endif
