/*
 * A byte for the size of the segments, and then the plain texts of a bound profile package:
 * ConfigureISDP, StoreMetadata, ReplaceSessionKeys and the profile elements. The target signs,
 * encrypts and MACs them. A profile that the card installs is then enabled and used.
 */
#include "euicc.h"

#include "apdu/isdp.h"
#include "runtime/isdp_store.h"
#include "runtime/session.h"

enum {
    PART_COUNT = 4,
    SEGMENT_SIZE_STEP = 4,
    PLAIN_SIZE_MAX = 16 << 10,
    BOUND_SIZE_MAX = 8 * PART_COUNT * PLAIN_SIZE_MAX, /* Small segments make it that much larger. */
    LASTING_CHECK_RARITY = 8,
};

/* Every package gets a result. This returns the AID of the profile, if that is a success. */
static bytes_t installed_aid(bytes_t response)
{
    bytes_t result, aid = NO_BYTES;
    EXPECT(response_sw(response) == SW_OK && tlv_find_within(response, 0xBF37, 0xBF27, &result));
    if (tlv_find_within(result, 0xA2, 0xA0, &result))
        EXPECT(tlv_find(result, ISDP_TAG_AID, &aid));
    return aid;
}

static void enable(struct harness *harness, bytes_t aid)
{
    uint8_t storage[UINT8_MAX];
    struct vusim_buffer request = BUFFER_OF(storage);
    size_t begun = tlv_begin(&request, 0xBF31);
    tlv_put(&request, ISDP_TAG_AID, aid);
    tlv_end(&request, begun);
    EXPECT(bytes_equal(euicc_call(harness, 0, buffer_bytes(&request)),
                       BYTES(0xBF, 0x31, 3, 0x80, 1, 0, 0x90, 0)));
}

static bytes_t bound_package(bytes_t input)
{
    static uint8_t storage[BOUND_SIZE_MAX];
    struct vusim_buffer package = BUFFER_OF(storage);
    uint8_t steps = take_byte(&input);
    struct plain_package plain = {.segment_size = (size_t)SEGMENT_SIZE_STEP * (steps ? steps : 1)};
    bytes_t *const texts[PART_COUNT] = {&plain.configuration, &plain.metadata, &plain.new_keys,
                                        &plain.elements};
    struct blob parts[PART_COUNT] = {0};
    for (size_t i = 0; i < PART_COUNT && take_part(&input, &parts[i]); i++)
        *texts[i] = bytes_slice(blob_bytes(parts[i]), 0, PLAIN_SIZE_MAX);
    smdp_bind(&smdp, &plain, &package);
    for (size_t i = 0; i < PART_COUNT; i++)
        blob_free(&parts[i]);
    return buffer_bytes(&package);
}

/* Returns the AID of the new profile, which is empty if the card has refused it. */
static bytes_t download(struct harness *harness, bytes_t package)
{
    size_t count = profile_count(harness->card);
    for (enum message message = GET_CHALLENGE; message <= PREPARE_DOWNLOAD; message++)
        euicc_call(harness, 0, smdp.messages[message]);
    bytes_t aid = installed_aid(euicc_load(harness, 0, package));
    EXPECT(profile_count(harness->card) == count + (aid.len > 0));
    return aid;
}

void fuzz(bytes_t input)
{
    static bool has_started;
    struct harness harness = euicc_as_new(false, false);
    if (!has_started) { /* This shows that the target's cryptography lets it reach the parsers. */
        has_started = true;
        EXPECT(download(&harness, smdp.messages[SMALL_PACKAGE]).len > 0);
        harness = euicc_as_new(false, false);
    }
    bytes_t aid = download(&harness, bound_package(input));
    if (aid.len == 0)
        return;
    enable(&harness, aid);
    EXPECT(response_sw(euicc_call(&harness, 0, BYTES(0xBF, 0x2D, 0))) == SW_OK);
    EXPECT(response_sw(euicc_call(&harness, 0, BYTES(0xBF, 0x2B, 0))) == SW_OK);
    if (is_one_in(LASTING_CHECK_RARITY, input))
        expect_card_to_last(harness.card);
    use_card(harness.card);
    expect_sound_images(harness.card);
    expect_euicc_to_open(harness.card);
}
