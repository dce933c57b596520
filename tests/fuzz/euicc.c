#include "euicc.h"

#include <stdlib.h>
#include <unistd.h>

#include "../unit/failure/state.h"
#include "apdu/hex.h"
#include "applets/isd_r/ecasd.h"
#include "applets/isd_r/es10.h"
#include "internal.h"
#include "runtime/isdp_store.h"
#include "runtime/session.h"
#include "runtime/suspend.h"

#define EUICC_PROFILE SOURCE_ROOT "/tests/unit/failure/euicc.yaml"

enum {
    KEY_PART_SIZE = 8,
    TAG_PREPARE_DOWNLOAD = 0xBF21,
    TAG_AUTHENTICATE_SERVER = 0xBF38,
    TAG_CANCEL_SESSION = 0xBF41,
};

struct smdp smdp;

/* No seed has these keys, so no input stores them where a command reads. */
static char keys[512] =
    "1B3A597897B6D5F41332517089A8C7E6 4E6D8CABCAE90827466584A3C2E1001F "
    "2C4B6A89A8C7E60524436281A0BFDEFD 5F7E9DBCDBFA1938577695B4D3F21130 " SMALL_PACKAGE_K;

static void add_key(bytes_t key)
{
    char *end = keys + strlen(keys);
    *end = ' ';
    hex_encode(key, end + 1);
}

/* The search is in text, as the fuzzer would learn the bytes of a comparison and send them. */
static void expect_no_key(bytes_t response)
{
    const size_t size = (size_t)2 * KEY_PART_SIZE;
    char text[2 * (RESPONSE_DATA_MAX + SW_SIZE) + 1];
    hex_encode(response, text);
    for (const char *part = keys; *part; part += size + (part[size] == ' '))
        EXPECT_OR_SAY(!memmem(text, 2 * response.len, part, size), text);
}

static void meet_server(struct sample *sample)
{
    smdp_rehearse(&smdp, card_as_new(sample));
    bytes_t ecasd = fs_object_value(&sample->card->fs, OBJECT_ECASD);
    add_key(bytes_from(ecasd, ecasd.len - ECC_SECRET_SIZE)); /* It ends with the private key. */
    add_key(BYTES_OF(smdp.bsp.keys.enc));
    add_key(BYTES_OF(smdp.bsp.keys.mac));
}

struct harness euicc_as_new(bool uses_t0, bool traces)
{
    static char pki[sizeof "euicc_pki=" + sizeof(struct file_name)];
    static struct sample samples[] = {
        {.profile = EUICC_PROFILE, .settings = {pki, "protocol=t1"}},
        {.profile = EUICC_PROFILE, .settings = {pki, "protocol=t0"}},
    };
    static const struct observers nobody;
    if (!*pki) {
        struct file_name folder = folder_path("");
        snprintf(pki, sizeof pki, "euicc_pki=%s", folder.text);
        smdp_start(&smdp, folder.text);
        meet_server(&samples[0]);
    }
    struct harness harness = traced_harness(card_as_new(&samples[uses_t0]));
    if (!traces)
        harness.observers = &nobody;
    select_isd_r(&harness, 0);
    return harness;
}

void select_isd_r(struct harness *harness, uint8_t channel)
{
    uint8_t storage[sizeof SELECT_ISD_R];
    struct vusim_buffer command = BUFFER_OF(storage);
    EXPECT(hex_decode(bytes_of_text(SELECT_ISD_R), &command));
    storage[0] = channel;
    euicc_exchange(harness, buffer_bytes(&command));
}

static bool has_prefix(const char *name, const char *prefix)
{
    return strncmp(name, prefix, strlen(prefix)) == 0;
}

/* The hash is 0 for a profile without an image. The list names every image but the eUICC's own. */
static void hash_images(const struct fs *fs, uint64_t hashes[ISDP_COUNT_MAX + 1])
{
    for (const struct object *object = fs->objects; object; object = object->next) {
        if (object->value.len == 0 || !has_prefix(object->name, OBJECT_IMAGE_PREFIX))
            continue;
        unsigned number = (unsigned)strtoul(object->name + strlen(OBJECT_IMAGE_PREFIX), NULL, 10);
        EXPECT(number == NO_ISDP ||
               isdp_find_number(fs_object_value(fs, OBJECT_ISDPS), number, &(struct isdp){0}));
        hashes[number] = hash(1, blob_bytes(object->value));
    }
}

bytes_t euicc_exchange(struct harness *harness, bytes_t command)
{
    const struct fs *fs = &harness->card->fs;
    uint64_t before[ISDP_COUNT_MAX + 1] = {0}, after[ISDP_COUNT_MAX + 1] = {0};
    struct vusim_error error;
    struct blob copy;
    hash_images(fs, before);
    EXPECT(blob_copy(command, &copy));
    bytes_t response = exchange(harness, blob_bytes(copy));
    blob_free(&copy);
    expect_no_key(response);
    EXPECT_OR_SAY(isdps_check(fs, &error), error.message);
    hash_images(fs, after);
    for (size_t i = 0; i < COUNT_OF(after); i++)
        EXPECT(!before[i] || !after[i] || before[i] == after[i]);
    return response;
}

size_t profile_count(const vusim_card *card)
{
    size_t count = 0;
    for (bytes_t rest = fs_object_value(&card->fs, OBJECT_ISDPS);
         isdp_next(&rest, &(struct isdp){0});)
        count++;
    return count;
}

/* Any command ends a suspension. */
static uintptr_t fingerprint_but_notifications(const struct fs *fs)
{
    return fingerprint(fs) - (uintptr_t)fs_object_value(fs, OBJECT_NOTIFICATIONS).data -
           (uintptr_t)fs_object_value(fs, OBJECT_LAST_NUMBER).data -
           (uintptr_t)fs_object_value(fs, OBJECT_SUSPENSION).data;
}

static bool is_of_download(bytes_t request)
{
    uint32_t tag = 0;
    tlv_take_tag(&(bytes_t){request.data, request.len}, &tag);
    return es10_is_package_segment(request) || tag == TAG_AUTHENTICATE_SERVER ||
           tag == TAG_PREPARE_DOWNLOAD || tag == TAG_CANCEL_SESSION;
}

static bytes_t transmit(void *harness, bytes_t command)
{
    return euicc_exchange(harness, command);
}

static bytes_t send(struct harness *harness, uint8_t channel, bytes_t bytes,
                    bytes_t (*how)(const struct lpa *lpa, bytes_t bytes))
{
    const vusim_card *card = harness->card;
    uintptr_t before = fingerprint_but_notifications(&card->fs);
    size_t count = profile_count(card);
    bytes_t response = how(&(struct lpa){transmit, harness, channel}, bytes);
    if (is_of_download(bytes) && profile_count(card) != count + 1)
        EXPECT(fingerprint_but_notifications(&card->fs) == before);
    return response;
}

bytes_t euicc_call(struct harness *harness, uint8_t channel, bytes_t request)
{
    return send(harness, channel, request, lpa_call);
}

bytes_t euicc_load(struct harness *harness, uint8_t channel, bytes_t package)
{
    return send(harness, channel, package, lpa_load);
}

void expect_sound_images(const vusim_card *card)
{
    struct vusim_error error;
    struct isdp isdp;
    for (bytes_t rest = fs_object_value(&card->fs, OBJECT_ISDPS); isdp_next(&rest, &isdp);) {
        struct fs switched = {0};
        EXPECT_OR_SAY(isdp_switch(&card->fs, isdp.number, &switched, &error) &&
                          isdps_check(&switched, &error),
                      error.message);
        fs_clear(&switched);
    }
}

void expect_euicc_to_open(const vusim_card *card)
{
    struct vusim_error error;
    struct file_name saved = folder_path("saved");
    EXPECT_OR_SAY(vusim_save(card, saved.text, 0, &error), error.message);
    vusim_card *copy = card_read(saved.text, &error);
    EXPECT_OR_SAY(copy, error.message);
    struct waiting_switch waiting;
    if (vusim_waiting_switch(card, &waiting))
        EXPECT(vusim_enabled_isdp(copy) == waiting.number);
    else
        EXPECT(state_of(copy) == state_of(card));
    vusim_close(copy);
    EXPECT(unlink(saved.text) == 0);
}
