/* This file has SELECT and STATUS (TS 102 221). */
#include "applets/uicc/uicc.h"

#include "apdu/command.h"
#include "apdu/status.h"
#include "apdu/tlv.h"
#include "applets/ara_m/ara_m.h"
#include "applets/gp/isd.h"
#include "privileged/content.h"

/* Tables 11.1 and 11.2 */
enum {
    P2_OCCURRENCE = 0x03,
    P2_TERMINATION = 0x40,
    P2_RETURN_FCP = 0x04,
    P2_RETURN_NOTHING = 0x0C,
    DF_NAME_SIZE_MAX = 16,
};

/* Tables 11.8 and 11.9 */
enum {
    P1_LAST_INDICATION = 0x02,
    P2_STATUS_FCP = 0x00,
    P2_STATUS_DF_NAME = 0x01,
};

enum {
    TAG_FCI = 0x6F,
    TAG_DF_NAME = 0x84,
};

static vusim_sw select_file(vusim_channel *channel, const struct vusim_command *cmd)
{
    if (cmd->p2 & (P2_OCCURRENCE | P2_TERMINATION))
        return SW_INCORRECT_P1_P2;
    vusim_file *file;
    vusim_sw sw = vusim_file_find(channel, cmd->p1, cmd->data, &file);
    return sw == SW_OK ? vusim_select_file(channel, file) : sw;
}

/* An applet without files has only its name to show. The ARA-M of physical cards shows nothing, by
 * which pySim knows to leave it out of an fsdump. */
static void describe_application(vusim_channel *channel, struct vusim_buffer *rsp)
{
    const vusim_file *adf = vusim_selection(channel)->adf;
    if (adf) {
        vusim_file_fcp(channel, adf, rsp);
        return;
    }
    if (vusim_application_fci(channel, rsp) ||
        bytes_equal(vusim_application_aid(channel), ara_m_applet.aid))
        return;
    size_t fci = tlv_begin(rsp, TAG_FCI);
    tlv_put(rsp, TAG_DF_NAME, vusim_application_aid(channel));
    tlv_end(rsp, fci);
}

static vusim_sw life_cycle_warning(const vusim_file *file)
{
    static const vusim_sw warnings[] = {
        [VUSIM_ACTIVATED] = SW_OK,
        [VUSIM_DEACTIVATED] = SW_FILE_DEACTIVATED,
        [VUSIM_TERMINATED] = SW_FILE_TERMINATED,
    };
    return warnings[vusim_file_life_cycle(file)];
}

/* A SELECT without a name is for the issuer's security domain (Card Specification 2.3.1 §11.9.2).
 */
static bytes_t wanted_name(const vusim_channel *channel, const struct vusim_command *cmd)
{
    bool is_default = cmd->data.len == 0 && cmd->le == RESPONSE_DATA_MAX &&
                      !(cmd->p2 & (P2_OCCURRENCE | P2_TERMINATION));
    return is_default ? isd.aid(vusim_card_of(channel)) : cmd->data;
}

/* §8.5.2 and §8.5.3 */
static vusim_sw select_by_name(vusim_channel *channel, const struct vusim_command *cmd,
                               bool describe, struct vusim_buffer *rsp)
{
    bool ends = cmd->p2 & P2_TERMINATION;
    bytes_t name = wanted_name(channel, cmd);
    if (name.len == 0 || name.len > DF_NAME_SIZE_MAX)
        return SW_LC_INCONSISTENT;
    if (ends && !bytes_start_with(vusim_application_aid(channel), cmd->data))
        return SW_CONDITIONS_NOT_SATISFIED;
    vusim_sw sw = ends ? SW_OK : vusim_select_application(channel, name, cmd->p2 & P2_OCCURRENCE);
    if (sw != SW_OK)
        return sw;
    if (describe)
        describe_application(channel, rsp);
    if (ends)
        vusim_end_application(channel);
    if (vusim_chip_keeps_aid(vusim_card_of(channel), name))
        return SW_OK; /* The warnings below are about the enabled profile. */
    if (!vusim_selection(channel)->adf && vusim_card_state(vusim_card_of(channel)) == CARD_LOCKED)
        return SW_FILE_DEACTIVATED; /* Card Specification 2.3.1 table 11-83 */
    return life_cycle_warning(vusim_selection(channel)->df);
}

/* §11.1.1 */
vusim_sw uicc_select(vusim_channel *channel, const struct vusim_command *cmd,
                     struct vusim_buffer *rsp)
{
    unsigned wanted = cmd->p2 & ~(unsigned)(P2_OCCURRENCE | P2_TERMINATION);
    bool by_name = cmd->p1 == P1_BY_AID;
    /* P2 = 00 is how Java Card applets are selected, and how Android looks for them. */
    if (wanted == 0 && (vusim_has_quirk(channel, VUSIM_QUIRK_SELECT_P2_00) ||
                        (by_name && !vusim_names_adf(channel, wanted_name(channel, cmd)))))
        wanted = P2_RETURN_FCP;
    if (wanted != P2_RETURN_FCP && wanted != P2_RETURN_NOTHING)
        return SW_INCORRECT_P1_P2;
    if (by_name)
        return select_by_name(channel, cmd, wanted == P2_RETURN_FCP, rsp);

    vusim_sw sw = select_file(channel, cmd);
    if (sw != SW_OK)
        return sw;
    const struct vusim_selection *selection = vusim_selection(channel);
    const vusim_file *file = selection->ef ? selection->ef : selection->df;
    if (wanted == P2_RETURN_FCP)
        vusim_file_fcp(channel, file, rsp);
    return life_cycle_warning(file);
}

/* §11.1.2 */
vusim_sw uicc_status(vusim_channel *channel, const struct vusim_command *cmd,
                     struct vusim_buffer *rsp)
{
    bytes_t aid = vusim_application_aid(channel);
    if (cmd->p1 > P1_LAST_INDICATION)
        return SW_INCORRECT_P1_P2;
    if (cmd->p2 == P2_STATUS_FCP)
        vusim_file_fcp(channel, vusim_selection(channel)->df, rsp);
    else if (cmd->p2 == P2_STATUS_DF_NAME && aid.len > 0)
        tlv_put(rsp, TAG_DF_NAME, aid);
    else if (cmd->p2 != P2_RETURN_NOTHING)
        return SW_INCORRECT_P1_P2;
    return vusim_toolkit_poll(channel, rsp->len);
}
