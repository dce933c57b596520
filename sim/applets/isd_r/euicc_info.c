/* This file has GetEUICCInfo, whose two forms tell a server what the card can do. */
#include <stdlib.h>

#include "applets/isd_r/ecasd.h"
#include "applets/isd_r/es8.h"
#include "applets/isd_r/policy.h"
#include "applets/isd_r/services.h"

enum {
    TAG_PROFILE_VERSION = 0x81,
    TAG_SVN = 0x82,
    TAG_FIRMWARE_VERSION = 0x83,
    TAG_RESOURCES = 0x84,
    TAG_UICC_CAPABILITY = 0x85,
    TAG_TS_102_241_VERSION = 0x86,
    TAG_GLOBALPLATFORM_VERSION = 0x87,
    TAG_RSP_CAPABILITY = 0x88,
    TAG_VERIFYING_CIS = 0xA9,
    TAG_SIGNING_CIS = 0xAA,
    TAG_FORBIDDEN_RULES = 0x99,
    TAG_PROTECTION_PROFILE = 0x04,
    TAG_ACCREDITATION = 0x0C,

    /* TS 102 226 §8.2.1.7.2 */
    TAG_APPLICATION_COUNT = 0x81,
    TAG_FREE_MEMORY = 0x82,
    TAG_FREE_VOLATILE_MEMORY = 0x83,

    VERSION_SIZE = 3,
};

/* These are bits of an RspCapability. */
enum {
    ADDITIONAL_PROFILE = 1 << 0,
    TEST_PROFILES = 1 << 3,
    EXTENSIBLE_DEVICE_INFO = 1 << 4,
};

/* Writes a BIT STRING whose bit N is 1 << N of `bits`. DER leaves out the zeros at its end. */
static void put_bits(struct vusim_buffer *out, uint32_t tag, uint32_t bits)
{
    uint8_t value[1 + sizeof bits] = {0};
    size_t count = 0;
    for (; bits > 0; bits >>= 1, count++)
        value[1 + count / 8] |= (uint8_t)((bits & 1) << (7 - count % 8));
    value[0] = (uint8_t)(-count % 8);
    tlv_put(out, tag, (bytes_t){value, 1 + (count + 7) / 8});
}

static void put_cis(const vusim_card *card, struct vusim_buffer *rsp)
{
    static const uint8_t tags[] = {TAG_VERIFYING_CIS, TAG_SIGNING_CIS};
    for (size_t i = 0; i < COUNT_OF(tags); i++) {
        size_t list = tlv_begin(rsp, tags[i]);
        struct ecasd_ci ci;
        for (size_t index = 0; ecasd_ci_at(card, index, &ci); index++)
            if (tags[i] == TAG_VERIFYING_CIS || ci.certificate.len > 0)
                tlv_put(rsp, DER_OCTET_STRING, ci.issuer.key_id);
        tlv_end(rsp, list);
    }
}

vusim_sw es10_get_info1(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    tlv_put(rsp, TAG_SVN, BYTES(SGP_22_VERSION));
    put_cis(vusim_card_of(channel), rsp);
    if (ecasd_is_provisional(vusim_card_of(channel)))
        vusim_note(channel, ECASD_ADVICE);
    return SW_OK;
}

static void put_firmware_version(struct vusim_buffer *rsp)
{
    uint8_t version[VERSION_SIZE];
    const char *text = VUSIM_VERSION;
    for (size_t i = 0; i < sizeof version; i++) {
        char *end;
        version[i] = (uint8_t)strtoul(text, &end, 10);
        text = end + (*end == '.');
    }
    tlv_put(rsp, TAG_FIRMWARE_VERSION, BYTES_OF(version));
}

/* The applications belong to the profiles, so the eUICC counts none. Its volatile memory is what a
 * package may take. */
static void put_resources(const vusim_card *card, struct vusim_buffer *rsp)
{
    size_t resources = tlv_begin(rsp, TAG_RESOURCES);
    tlv_put_number(rsp, TAG_APPLICATION_COUNT, 0, 1);
    tlv_put_number(rsp, TAG_FREE_MEMORY, vusim_euicc_free_memory(card), sizeof(uint32_t));
    tlv_put_number(rsp, TAG_FREE_VOLATILE_MEMORY, PACKAGE_SIZE_MAX, sizeof(uint32_t));
    tlv_end(rsp, resources);
}

vusim_sw es10_get_info2(vusim_channel *channel, bytes_t request, struct vusim_buffer *rsp)
{
    const vusim_card *card = vusim_card_of(channel);
    bool has_room = vusim_euicc_free_memory(card) > 0 &&
                    vusim_isdp_check_room(card, NULL, &(struct vusim_error){0});
    unsigned forbidden = policy_forbidden_rules(card);
    tlv_put(rsp, TAG_PROFILE_VERSION, BYTES(2, 3, 1));
    tlv_put(rsp, TAG_SVN, BYTES(SGP_22_VERSION));
    put_firmware_version(rsp);
    put_resources(card, rsp);
    put_bits(rsp, TAG_UICC_CAPABILITY, services_capability());
    tlv_put(rsp, TAG_TS_102_241_VERSION, BYTES(17, 5, 0));
    tlv_put(rsp, TAG_GLOBALPLATFORM_VERSION, BYTES(2, 3, 1));
    put_bits(rsp, TAG_RSP_CAPABILITY,
             (has_room ? ADDITIONAL_PROFILE : 0) | TEST_PROFILES | EXTENSIBLE_DEVICE_INFO);
    put_cis(card, rsp);
    if (forbidden)
        tlv_put(rsp, TAG_FORBIDDEN_RULES,
                BYTES((uint8_t)__builtin_ctz(forbidden), (uint8_t)forbidden));
    /* The card is certified under no protection profile, and comes from no accredited site. */
    tlv_put(rsp, TAG_PROTECTION_PROFILE, BYTES(0, 0, 0));
    tlv_put(rsp, TAG_ACCREDITATION, bytes_of_text("NOT-ACCREDITED"));
    return SW_OK;
}
