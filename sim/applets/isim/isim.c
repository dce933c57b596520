#include "applets/isim/isim.h"

#include "apdu/aid.h"
#include "apdu/status.h"

const struct aka_application isim_application = {
    .sqn_object = "isim.sqn",
    .ks_object = "isim.gba_ks",
    .naf_keys_object = "isim.gba_naf_keys",
    .service_table = 0x6F07,
    .gbabp = 0x6FD5,
    .gbanl = 0x6FD7,
    .impi = 0x6F02,
    .gba_service = 2,
};

/* §7.1.2 */
static vusim_sw authenticate(vusim_channel *channel, const struct vusim_command *cmd,
                             struct vusim_buffer *rsp)
{
    if (cmd->p1 != 0)
        return SW_INCORRECT_P1_P2;
    switch (cmd->p2) {
    case CONTEXT_AKA:
        return authenticate_in(aka_context, &isim_application, channel, cmd->data, rsp);
    case CONTEXT_GBA:
        return authenticate_in(gba_context, &isim_application, channel, cmd->data, rsp);
    case CONTEXT_HTTP_DIGEST:
    case CONTEXT_LOCAL_KEY:
        return SW_CONTEXT_NOT_SUPPORTED;
    default:
        return SW_INCORRECT_P1_P2;
    }
}

static const struct vusim_instruction instructions[] = {
    {VUSIM_CLASS_ISO, 0x88, VUSIM_CASE_4, VUSIM_SECRET_RESPONSE, "AUTHENTICATE", authenticate},
    {VUSIM_CLASS_ISO, 0x89, VUSIM_CASE_4, VUSIM_SECRET_RESPONSE, "AUTHENTICATE", authenticate_odd},
    {0},
};

/* TS 101 220 Annex E */
static const uint8_t aid[] = {AID_OF_3GPP, 0x04};

const struct vusim_applet isim_applet = {
    .name = "ISIM",
    .kind = VUSIM_APPLET_OF_ADF,
    .aid = {aid, sizeof aid},
    .instructions = instructions,
};
