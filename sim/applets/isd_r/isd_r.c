#include "applets/isd_r/isd_r.h"

#include "apdu/command.h"
#include "applets/gp/get_data.h"
#include "applets/gp/keys.h"
#include "applets/isd_r/es10.h"

enum {
    TAG_FCI = 0x6F,
    TAG_AID = 0x84,
    TAG_PROPRIETARY = 0xA5,
    TAG_MAXIMUM_LENGTH = 0x9F65,
    TAG_APPLICATION_TEMPLATE = 0xE0,
    TAG_VERSION = 0x82,
};

#define AID_START 0xA0, 0x00, 0x00, 0x05, 0x59, 0x10, 0x10, 0xFF, 0xFF, 0xFF, 0xFF, 0x89, 0x00, 0x00

static bytes_t only_on_euicc(const vusim_card *card, bytes_t aid)
{
    return vusim_card_object(card, OBJECT_EID).len > 0 ? aid : NO_BYTES;
}

static bytes_t isd_r_aid(const vusim_card *card)
{
    static const uint8_t aid[] = {AID_START, 0x01, 0x00};
    return only_on_euicc(card, BYTES_OF(aid));
}

static bytes_t ecasd_aid(const vusim_card *card)
{
    static const uint8_t aid[] = {AID_START, 0x02, 0x00};
    return only_on_euicc(card, BYTES_OF(aid));
}

static void describe(vusim_channel *channel, struct vusim_buffer *rsp)
{
    size_t fci = tlv_begin(rsp, TAG_FCI);
    tlv_put(rsp, TAG_AID, vusim_instance_aid(channel));
    size_t proprietary = tlv_begin(rsp, TAG_PROPRIETARY);
    tlv_put(rsp, TAG_MAXIMUM_LENGTH, BYTES(UINT8_MAX));
    tlv_end(rsp, proprietary);
    if (bytes_equal(vusim_instance_aid(channel), isd_r_aid(vusim_card_of(channel))))
        tlv_put(rsp, TAG_APPLICATION_TEMPLATE, BYTES(TAG_VERSION, 3, SGP_22_VERSION));
    tlv_end(rsp, fci);
}

static const struct vusim_instruction instructions[] = {
    {VUSIM_CLASS_UICC, 0xE2, VUSIM_CASE_4, VUSIM_NO_SECRET, "STORE DATA", es10_store_data},
    {VUSIM_CLASS_ISO, INS_GET_DATA, VUSIM_CASE_4, VUSIM_NO_SECRET, "GET DATA", domain_get_data},
    {VUSIM_CLASS_UICC, INS_GET_DATA, VUSIM_CASE_4, VUSIM_NO_SECRET, "GET DATA", domain_get_data},
    {VUSIM_CLASS_UICC, INS_PUT_KEY, VUSIM_CASE_4, VUSIM_SECRET_COMMAND, "PUT KEY", domain_put_key},
    {VUSIM_CLASS_UICC, 0xE4, VUSIM_CASE_4, VUSIM_NO_SECRET, "DELETE", gp_delete},
    {VUSIM_CLASS_UICC, 0xF2, VUSIM_CASE_4, VUSIM_NO_SECRET, "GET STATUS", gp_get_status},
    {0},
};

const struct security_domain isd_r = {
    .applet =
        {
            .name = "ISD-R",
            .kind = VUSIM_APPLET_PLAIN,
            .instructions = instructions,
            .toolkit = es10_follow_toolkit,
            .fci = describe,
            .uses_secure_channel = true,
            .session_size = sizeof(struct es10_session),
            .response_size = ES10_RESPONSE_SIZE_MAX,
        },
    .aid = isd_r_aid,
    .prefix = ISD_R_PREFIX,
    .forget = content_forget,
    .is_of_chip = true,
};

static const struct vusim_instruction no_instructions[] = {{0}};

const struct security_domain ecasd_domain = {
    .applet = {.name = "ECASD",
               .kind = VUSIM_APPLET_PLAIN,
               .instructions = no_instructions,
               .fci = describe},
    .aid = ecasd_aid,
    .prefix = EUICC_PREFIX "ecasd",
    .is_of_chip = true,
};
