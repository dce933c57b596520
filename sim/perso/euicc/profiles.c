#include "perso/euicc/profiles.h"

#include <strings.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "fs/image.h"
#include "perso/build/platform.h"
#include "perso/euicc/metadata.h"
#include "runtime/card.h"
#include "runtime/isdp_memory.h"

enum {
    ID_EF_ICCID = 0x2FE2,
};

bool euicc_check(const struct fs *fs, struct vusim_error *error)
{
    return fs_is_euicc(fs) || FAIL(error, "the card is no eUICC, and so has no eSIM profiles; "
                                          "the built-in profile euicc makes one");
}

static bool has_name(const struct isdp *isdp, uint32_t tag, const char *name)
{
    bytes_t value;
    if (tag != ISDP_TAG_ICCID)
        return tlv_find(isdp->info, tag, &value) && bytes_equal(value, bytes_of_text(name));
    uint8_t storage[AID_SIZE_MAX];
    struct vusim_buffer aid = BUFFER_OF(storage);
    json_t *digits = iccid_describe(isdp->iccid);
    bool has_iccid = digits && strcasecmp(json_string_value(digits), name) == 0;
    json_decref(digits);
    return has_iccid ||
           (hex_decode(bytes_of_text(name), &aid) && bytes_equal(buffer_bytes(&aid), isdp->aid));
}

bool euicc_find(const struct fs *euicc, const char *name, struct isdp *isdp,
                struct vusim_error *error)
{
    static const uint32_t tags[] = {ISDP_TAG_ICCID, ISDP_TAG_NICKNAME, ISDP_TAG_NAME};
    if (!euicc_check(euicc, error))
        return false;
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(tags) && count == 0; i++) {
        struct isdp each;
        for (bytes_t rest = euicc_list(euicc); isdp_next(&rest, &each);)
            if (has_name(&each, tags[i], name) && count++ == 0)
                *isdp = each;
    }
    if (count > 1)
        return FAIL(error, "%zu eSIM profiles are called '%.64s'; give the ICCID of one", count,
                    name);
    return count == 1 || FAIL(error,
                              "no eSIM profile has '%.64s' as its ICCID, AID, nickname or name; "
                              "'vusim show' lists the profiles",
                              name);
}

static const struct {
    const char *object, *name;
} chip_properties[] = {
    {OBJECT_ATR, "ATR"},
    {OBJECT_PROTOCOL, "protocol"},
    {OBJECT_QUIRKS, "quirks"},
    {OBJECT_FAULTS, "faults"},
};

static bytes_t usual_value(const char *object)
{
    static const uint8_t zero[1];
    if (strcmp(object, OBJECT_ATR) == 0)
        return own_atr(false);
    return strcmp(object, OBJECT_FAULTS) == 0 ? NO_BYTES : BYTES_OF(zero);
}

const char *chip_next_difference(const struct fs *plain, const struct fs *euicc, size_t *index)
{
    while (*index < COUNT_OF(chip_properties)) {
        const char *object = chip_properties[(*index)++].object;
        bytes_t value = fs_object_value(plain, object);
        if (!bytes_equal(value, usual_value(object)) &&
            !bytes_equal(value, fs_object_value(euicc, object)))
            return chip_properties[*index - 1].name;
    }
    return NULL;
}

static bool is_of_profile(const char *name)
{
    return !object_is_of_chip(name);
}

bool euicc_extract(const struct fs *euicc, unsigned number, struct fs *plain,
                   struct vusim_error *error)
{
    struct blob own = {0};
    if (number == fs_enabled_isdp(euicc) && !image_pack(euicc, is_of_profile, &own))
        return FAIL_NO_MEMORY(error);
    bool done =
        image_unpack(own.data ? blob_bytes(own) : isdp_image(euicc, number), plain, error) ||
        FAIL_IN(error, "eSIM profile %u", number);
    blob_free(&own);
    for (size_t i = 0; done && i < COUNT_OF(chip_properties); i++) {
        const char *object = chip_properties[i].object;
        done = fs_set_object(plain, object, usual_value(object)) || FAIL_NO_MEMORY(error);
    }
    return done;
}

bool euicc_forget_switches(struct fs *euicc, struct vusim_error *error)
{
    return (fs_set_object(euicc, OBJECT_WAITING_SWITCH, NO_BYTES) &&
            fs_set_object(euicc, OBJECT_DISPLACED_ISDP, NO_BYTES)) ||
           FAIL_NO_MEMORY(error);
}

bool euicc_enable(struct fs *euicc, unsigned number, struct vusim_error *error)
{
    if (number == fs_enabled_isdp(euicc))
        return true;
    struct fs switched = {0};
    bool done = isdp_switch(euicc, number, &switched, error);
    fs_clear(euicc);
    *euicc = switched;
    return done;
}

static bool check_unique(const struct fs *euicc, unsigned number, bytes_t info,
                         struct vusim_error *error)
{
    bytes_t iccid, aid;
    struct isdp other;
    if (!tlv_find(info, ISDP_TAG_ICCID, &iccid) || iccid.len == 0)
        return FAIL(error, "an eSIM profile needs an ICCID in its EF.ICCID; set iccid");
    if (isdp_find(euicc_list(euicc), ISDP_TAG_ICCID, iccid, &other) && other.number != number) {
        json_t *digits = iccid_describe(iccid);
        error_set(error, "the eUICC already has a profile with the ICCID %s; set another iccid",
                  digits ? json_string_value(digits) : "");
        json_decref(digits);
        return false;
    }
    return !tlv_find(info, ISDP_TAG_AID, &aid) ||
           !isdp_find(euicc_list(euicc), ISDP_TAG_AID, aid, &other) || other.number == number ||
           FAIL(error, "aid: the eUICC already has a profile with that AID");
}

static bool commit(struct journal *journal, bool is_whole, struct vusim_error *error)
{
    bool done = is_whole ? journal_commit(journal, error) : FAIL_NO_MEMORY(error);
    journal_close(journal);
    return done;
}

bool euicc_remove(struct fs *euicc, unsigned number, struct vusim_error *error)
{
    struct journal journal = {0};
    return (number != fs_enabled_isdp(euicc) || euicc_enable(euicc, NO_ISDP, error)) &&
           commit(&journal,
                  isdp_set_image(&journal, euicc, number, NULL) &&
                      isdp_set_info(&journal, euicc, number, NO_BYTES),
                  error);
}

/* The profile's former memory does not count, and so is taken out for the while. */
static bool check_room(struct fs *euicc, unsigned number, const struct fs *plain,
                       struct vusim_error *error)
{
    if (image_size(plain, is_of_profile) <= isdp_image(euicc, number).len)
        return true;
    struct journal journal = {0};
    bool is_out = isdp_set_image(&journal, euicc, number, NULL) &&
                  isdp_set_info(&journal, euicc, number, NO_BYTES);
    bool fits = is_out ? isdp_check_room(euicc, plain, error) : FAIL_NO_MEMORY(error);
    journal_close(&journal);
    return fits;
}

bool euicc_store(struct fs *euicc, unsigned number, bytes_t info, const struct fs *plain,
                 struct vusim_error *error)
{
    unsigned enabled = fs_enabled_isdp(euicc);
    struct journal journal = {0};
    if (!check_unique(euicc, number, info, error))
        return false;
    if (plain && !((number != enabled || euicc_enable(euicc, NO_ISDP, error)) &&
                   check_room(euicc, number, plain, error)))
        return false;
    return commit(&journal,
                  isdp_set_info(&journal, euicc, number, info) &&
                      (!plain || isdp_set_image(&journal, euicc, number, plain)),
                  error) &&
           euicc_enable(euicc, enabled, error);
}

bool euicc_check_growth(const struct fs *before, const struct fs *after, struct vusim_error *error)
{
    unsigned number = fs_enabled_isdp(after);
    if (number == NO_ISDP || image_size(after, is_of_profile) <= image_size(before, is_of_profile))
        return true;
    struct fs bare = {0};
    bool fits = isdp_switch(after, NO_ISDP, &bare, error) && euicc_remove(&bare, number, error) &&
                isdp_check_room(&bare, after, error);
    fs_clear(&bare);
    return fits;
}

bytes_t iccid_in_file(const struct fs *fs)
{
    const vusim_file *file = file_child(fs->mf, ID_EF_ICCID);
    bytes_t iccid = file ? bytes_slice(file_content(file), 0, ICCID_SIZE) : NO_BYTES;
    return iccid.len == ICCID_SIZE && !bytes_are_erased(iccid) ? iccid : NO_BYTES;
}
