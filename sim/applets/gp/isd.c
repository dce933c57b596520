#include "applets/gp/isd.h"

#include "apdu/command.h"
#include "apdu/tlv.h"
#include "applets/gp/content.h"
#include "applets/gp/get_data.h"
#include "applets/gp/keys.h"
#include "privileged/secure_channel.h"

/* Table 11-82 */
enum {
    TAG_FCI = 0x6F,
    TAG_AID = 0x84,
    TAG_PROPRIETARY = 0xA5,
    TAG_MAXIMUM_LENGTH = 0x9F65,
};

static bytes_t aid_of(const vusim_card *card)
{
    static const uint8_t usual[] = {ISD_DEFAULT_AID};
    bytes_t stored = vusim_card_object(card, OBJECT_ISD_AID);
    return stored.len > 0 ? stored : BYTES_OF(usual);
}

static void describe(vusim_channel *channel, struct vusim_buffer *rsp)
{
    size_t fci = tlv_begin(rsp, TAG_FCI);
    tlv_put(rsp, TAG_AID, vusim_instance_aid(channel));
    size_t proprietary = tlv_begin(rsp, TAG_PROPRIETARY);
    tlv_put(rsp, TAG_MAXIMUM_LENGTH, BYTES(UINT8_MAX));
    tlv_end(rsp, proprietary);
    tlv_end(rsp, fci);
}

static const struct vusim_instruction instructions[] = {
    {VUSIM_CLASS_ISO, INS_GET_DATA, VUSIM_CASE_4, VUSIM_NO_SECRET, "GET DATA", domain_get_data},
    {VUSIM_CLASS_ISO, 0xCB, VUSIM_CASE_4, VUSIM_NO_SECRET, "GET DATA", domain_list_applications},
    {VUSIM_CLASS_UICC, INS_GET_DATA, VUSIM_CASE_4, VUSIM_NO_SECRET, "GET DATA", domain_get_data},
    {VUSIM_CLASS_UICC, INS_PUT_KEY, VUSIM_CASE_4, VUSIM_SECRET_COMMAND, "PUT KEY", domain_put_key},
    {VUSIM_CLASS_UICC, 0xE2, VUSIM_CASE_4, VUSIM_SECRET_COMMAND, "STORE DATA", gp_store_data},
    {VUSIM_CLASS_UICC, 0xE4, VUSIM_CASE_4, VUSIM_NO_SECRET, "DELETE", gp_delete},
    {VUSIM_CLASS_UICC, 0xE6, VUSIM_CASE_4, VUSIM_NO_SECRET, "INSTALL", gp_install},
    {VUSIM_CLASS_UICC, 0xE8, VUSIM_CASE_4, VUSIM_NO_SECRET, "LOAD", gp_load},
    {VUSIM_CLASS_UICC, 0xF0, VUSIM_CASE_3, VUSIM_NO_SECRET, "SET STATUS", gp_set_status},
    {VUSIM_CLASS_UICC, 0xF2, VUSIM_CASE_4, VUSIM_NO_SECRET, "GET STATUS", gp_get_status},
    {0},
};

const struct security_domain isd = {
    .applet =
        {
            .name = "ISD",
            .kind = VUSIM_APPLET_PLAIN,
            .instructions = instructions,
            .fci = describe,
            .response_size = GET_DATA_RESPONSE_SIZE,
            .uses_secure_channel = true,
            .session_size = sizeof(struct content_session),
        },
    .aid = aid_of,
    .prefix = ISD_PREFIX,
    .forget = content_forget,
};
