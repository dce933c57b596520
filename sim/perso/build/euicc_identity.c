/* This file writes an eUICC's EID and its ECASD, so that the two always agree. */
#include <limits.h>
#include <stdlib.h>

#include "apdu/error.h"
#include "apdu/hex.h"
#include "applets/isd_r/ecasd.h"
#include "perso/build/build.h"
#include "perso/build/enrol.h"
#include "perso/profile/eid.h"

enum {
    /* Each CI has two certificates, and less than a third one's size besides. */
    ECASD_SIZE_MAX = ECASD_CI_COUNT_MAX * 3 * CERTIFICATE_SIZE_MAX,
};

struct identity {
    char eid[EID_DIGITS + 1];
    char path[PATH_MAX]; /* The folder of the PKI. It is empty for a provisional identity. */
    struct pki_folder folder;
    uint8_t entries[ECASD_SIZE_MAX], object[ECASD_SIZE_MAX];
};

static bool is_given(const struct profile *profile, enum setting setting, const char *object)
{
    return setting_layer(&profile->settings, setting) &&
           settings_prevail(profile, setting, setting, object);
}

static bool fail_in(const struct profile *profile, enum setting setting, struct vusim_error *error)
{
    if (!setting_layer(&profile->settings, setting))
        return false;
    error_prefix(error, "setting %s", setting_key(setting));
    return settings_fail(profile, setting, setting, error);
}

/* A folder's name counts from the folder of the file that it stands in. */
static bool find_path(const struct profile *profile, char path[PATH_MAX], struct vusim_error *error)
{
    struct node node = setting_node(profile, SETTING_EUICC_PKI);
    const char *name = profile->assigned_pki;
    if (node.json && !node_text(node, &name, error))
        return false;
    const char *source = node.json && *name && *name != '/' ? node.document->source : NULL;
    const char *end = source ? strrchr(source, '/') : NULL;
    return snprintf(path, PATH_MAX, "%.*s%s", end ? (int)(end + 1 - source) : 0, end ? source : "",
                    name) < PATH_MAX ||
           FAIL(error, "the folder's path is too long");
}

/* The default EID gives way to one that the folder dictates, unless the user has asked for it. */
static bool enrol_in_folder(struct profile *profile, struct identity *identity,
                            struct vusim_buffer *entries, struct vusim_error *error)
{
    const struct settings *settings = &profile->settings;
    if (!pki_folder_read(identity->path, &identity->folder, error))
        return false;
    if (strcmp(identity->eid, DEFAULT_EID) == 0 &&
        setting_layer(settings, SETTING_EID) < setting_layer(settings, SETTING_EUICC_PKI)) {
        enrol_choose_eid(&identity->folder, identity->eid);
        struct vusim_error note;
        error_set(&note, "euicc_pki: the card has the EID %s, to suit the folder's certificates",
                  identity->eid);
        if (strcmp(identity->eid, DEFAULT_EID) != 0)
            profile_note(profile, note.message);
    }
    return enrol(profile, &identity->folder, identity->eid, entries, error);
}

static bool store(struct profile *profile, struct identity *identity, struct fs *fs,
                  struct vusim_error *error)
{
    struct vusim_buffer entries = BUFFER_OF(identity->entries);
    if (is_given(profile, SETTING_EUICC_PKI, OBJECT_ECASD) &&
        !find_path(profile, identity->path, error))
        return false;
    if (*identity->path ? !enrol_in_folder(profile, identity, &entries, error)
                        : !enrol_provisionally(identity->eid, &entries, error))
        return *identity->path && FAIL_IN(error, "%s", identity->path);

    uint8_t eid[EID_SIZE];
    struct vusim_buffer object = BUFFER_OF(identity->object);
    hex_decode(bytes_of_text(identity->eid), &BUFFER_OF(eid));
    ecasd_put_header(&object, &(struct ecasd_header){BYTES_OF(eid), !*identity->path});
    buffer_put(&object, buffer_bytes(&entries));
    return (fs_set_object(fs, OBJECT_EID, BYTES_OF(eid)) &&
            fs_set_object(fs, OBJECT_ECASD, buffer_bytes(&object))) ||
           FAIL_NO_MEMORY(error);
}

static bool make_identity(struct profile *profile, bytes_t eid, struct fs *fs,
                          struct vusim_error *error)
{
    struct identity *identity = calloc(1, sizeof *identity);
    if (!identity)
        return FAIL_NO_MEMORY(error);
    hex_encode(eid, identity->eid);
    bool made = store(profile, identity, fs, error);
    explicit_bzero(identity, sizeof *identity);
    free(identity);
    return made || fail_in(profile, SETTING_EUICC_PKI, error);
}

/* A test may want an EID that is wrong, so that is no error. */
static void note_check_digits(struct profile *profile, bytes_t eid)
{
    char given[EID_DIGITS + 1], right[EID_DIGITS + 1];
    hex_encode(eid, given);
    eid_complete(memcpy(right, given, sizeof right));
    struct vusim_error note;
    error_set(&note,
              "eid: its check digits should be %s, so a server may refuse it; give the first 30 "
              "digits to have them added",
              right + EID_DIGITS - EID_CHECK_DIGITS);
    if (strcmp(given, right) != 0)
        profile_note(profile, note.message);
}

static bool check_is_plain_card(const struct profile *profile, struct vusim_error *error)
{
    for (enum setting setting = SETTING_EID; setting <= SETTING_EUICC_MEMORY; setting++)
        if (setting_layer(&profile->settings, setting))
            return FAIL(error, "the card is no eUICC; make one with --profile euicc, or with "
                               "'extends: euicc'") ||
                   fail_in(profile, setting, error);
    return true;
}

bool build_euicc_identity(struct profile *profile, struct fs *fs, struct vusim_error *error)
{
    bytes_t eid = fs_object_value(fs, OBJECT_EID);
    if (eid.len == 0)
        return check_is_plain_card(profile, error);
    if (!build_euicc_settings(profile, fs, error))
        return false;
    if (is_given(profile, SETTING_EID, OBJECT_EID)) {
        eid = setting_bytes(&profile->settings, SETTING_EID);
        note_check_digits(profile, eid);
    }
    if (eid.len != EID_SIZE)
        return FAIL(error, "the object " OBJECT_EID " must have %d bytes", EID_SIZE);

    bytes_t object = fs_object_value(fs, OBJECT_ECASD);
    struct ecasd_header header;
    if (object.len == 0 || is_given(profile, SETTING_EUICC_PKI, OBJECT_ECASD))
        return make_identity(profile, eid, fs, error);
    if (!ecasd_read_header(object, &header))
        return FAIL(error, "the object " OBJECT_ECASD " is malformed; set euicc_pki to replace it");
    if (bytes_equal(header.eid, eid))
        return fs_set_object(fs, OBJECT_EID, header.eid) || FAIL_NO_MEMORY(error);
    if (header.is_provisional)
        return make_identity(profile, eid, fs, error);
    return FAIL(error, "the card's certificate is for another EID; set euicc_pki along with eid, "
                       "so that it gets a new one") ||
           fail_in(profile, SETTING_EID, error);
}
