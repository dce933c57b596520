#include "applets/gp/isd.h"

#include "apdu/tlv.h"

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

vusim_sw domain_check_authenticated(vusim_channel *channel)
{
    if (vusim_security_level(channel) & VUSIM_AUTHENTICATED)
        return VUSIM_SW_OK;
    vusim_note(channel, "the command needs a secure channel; open one with INITIALIZE UPDATE and "
                        "EXTERNAL AUTHENTICATE");
    return VUSIM_SW_SECURITY_NOT_SATISFIED;
}

static const struct vusim_instruction instructions[] = {
    {0},
};

const struct security_domain isd = {
    .applet =
        {
            .name = "ISD",
            .kind = VUSIM_APPLET_PLAIN,
            .instructions = instructions,
            .fci = describe,
        },
    .aid = aid_of,
};
