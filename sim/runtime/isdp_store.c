#include "runtime/isdp_store.h"

#include <stdio.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "fs/image.h"
#include "runtime/card.h"
#include "runtime/suspend.h"

enum {
    IMAGE_NAME_SIZE = sizeof OBJECT_IMAGE_PREFIX + 10,
};

bool fs_is_euicc(const struct fs *fs)
{
    return fs_object_value(fs, OBJECT_EID).len > 0;
}

unsigned fs_enabled_isdp(const struct fs *fs)
{
    return (unsigned)bytes_to_number(fs_object_value(fs, OBJECT_ENABLED_ISDP));
}

bool object_is_of_chip(const char *name)
{
    static const char *const prefixes[] = {EUICC_PREFIX, ISD_R_PREFIX "."};
    static const char *const names[] = {OBJECT_ATR,    OBJECT_PROTOCOL, OBJECT_QUIRKS,
                                        OBJECT_FAULTS, OBJECT_GSM_ONLY, OBJECT_SUSPENSION};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        if (strncmp(name, prefixes[i], strlen(prefixes[i])) == 0)
            return true;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return false;
}

static bool is_of_profile(const char *name)
{
    return !object_is_of_chip(name);
}

static const char *image_name(unsigned number, char name[IMAGE_NAME_SIZE])
{
    snprintf(name, IMAGE_NAME_SIZE, OBJECT_IMAGE_PREFIX "%u", number);
    return name;
}

bytes_t isdp_image(const struct fs *fs, unsigned number)
{
    char name[IMAGE_NAME_SIZE];
    return fs_object_value(fs, image_name(number, name));
}

static bool has_its_image(const struct fs *fs, unsigned number)
{
    return (isdp_image(fs, number).len > 0) != (number == fs_enabled_isdp(fs));
}

bool isdps_check(const struct fs *fs, struct vusim_error *error)
{
    bytes_t rest = fs_object_value(fs, OBJECT_ISDPS);
    if (!fs_is_euicc(fs))
        return rest.len == 0 || FAIL(error, "the card has eSIM profiles, but no EID");
    if (fs_object_value(fs, OBJECT_EID).len != EID_SIZE)
        return FAIL(error, "the EID does not have %d bytes", EID_SIZE);
    unsigned enabled = fs_enabled_isdp(fs);
    struct isdp isdp;
    if (enabled != NO_ISDP && !isdp_find_number(rest, enabled, &isdp))
        return FAIL(error, "the enabled eSIM profile is not in the card's list");
    if (!has_its_image(fs, NO_ISDP))
        return FAIL(error, "the eUICC's own files are missing");
    while (rest.len > 0) {
        struct isdp other;
        if (!isdp_next(&rest, &isdp))
            return FAIL(error, "the list of eSIM profiles is malformed");
        if (isdp_find_number(rest, isdp.number, &other) ||
            isdp_find(rest, ISDP_TAG_ICCID, isdp.iccid, &other) ||
            isdp_find(rest, ISDP_TAG_AID, isdp.aid, &other))
            return FAIL(error, "two eSIM profiles have the same number, ICCID or AID");
        if (!has_its_image(fs, isdp.number))
            return FAIL(error, "the files of eSIM profile %u are missing", isdp.number);
    }
    return true;
}

bool isdp_set_info(struct journal *journal, struct fs *fs, unsigned number, bytes_t info)
{
    bytes_t rest = fs_object_value(fs, OBJECT_ISDPS);
    struct vusim_buffer out = {.capacity = rest.len + ISDP_ENTRY_OVERHEAD + info.len};
    if (!(out.data = malloc(out.capacity)))
        return false;
    bool is_new = true;
    for (struct isdp isdp; isdp_next(&rest, &isdp);) {
        is_new &= isdp.number != number;
        if (isdp.number != number || info.len > 0)
            isdp_put(&out, isdp.number, isdp.number == number ? info : isdp.info);
    }
    if (is_new && info.len > 0)
        isdp_put(&out, number, info);
    bool stored = journal_set_object(journal, fs, OBJECT_ISDPS, buffer_bytes(&out));
    free(out.data);
    return stored;
}

bool isdp_set_image(struct journal *journal, struct fs *fs, unsigned number,
                    const struct fs *memory)
{
    char name[IMAGE_NAME_SIZE];
    struct blob image = {0};
    bool stored = (!memory || image_pack(memory, is_of_profile, &image)) &&
                  journal_set_object(journal, fs, image_name(number, name), blob_bytes(image));
    blob_free(&image);
    return stored;
}

/* A suspended session was the former profile's, and so is left behind. */
static bool copy_chip(const struct fs *from, struct fs *to)
{
    for (const struct object *object = from->objects; object; object = object->next)
        if (object->value.len > 0 && object_is_of_chip(object->name) &&
            strcmp(object->name, OBJECT_SUSPENSION) != 0 &&
            !fs_set_object(to, object->name, blob_bytes(object->value)))
            return false;
    return true;
}

bool isdp_switch(const struct fs *fs, unsigned number, struct fs *switched,
                 struct vusim_error *error)
{
    unsigned former = fs_enabled_isdp(fs);
    if (number == former)
        return fs_copy(switched, fs, error);
    if (image_size(fs, is_of_profile) > IMAGE_SIZE_MAX)
        return FAIL(error, "the enabled profile has grown beyond %d MiB, and cannot be stored",
                    IMAGE_SIZE_MAX >> 20);
    if (!image_unpack(isdp_image(fs, number), switched, error))
        return FAIL_IN(error, "eSIM profile %u", number);
    struct journal journal = {0};
    bool done = copy_chip(fs, switched) && isdp_set_image(&journal, switched, former, fs) &&
                isdp_set_image(&journal, switched, number, NULL) &&
                journal_set_object(&journal, switched, OBJECT_ENABLED_ISDP,
                                   number == NO_ISDP ? NO_BYTES : BYTES((uint8_t)number)) &&
                journal_commit(&journal, error);
    journal_close(&journal);
    return done || FAIL_NO_MEMORY(error);
}
