/* This file has the SIM's SELECT and STATUS (TS 51.011). */
#include "applets/gsm/gsm.h"

#include "apdu/status.h"

enum {
    FILE_ID_SIZE = 2,
};

/* §9.2.1. A BER-TLV file has no header, and so does not exist in this class. */
vusim_sw gsm_select(vusim_channel *channel, const struct vusim_command *cmd,
                    struct vusim_buffer *rsp)
{
    /* TS 23.048 §8.2.1 */
    bool by_path = vusim_is_remote(channel) &&
                   (cmd->p1 == VUSIM_PATH_FROM_MF || cmd->p1 == VUSIM_PATH_FROM_DF);
    if ((cmd->p1 != VUSIM_BY_ID && !by_path) || cmd->p2 != 0)
        return SW_WRONG_PARAMETERS;
    if (!by_path && cmd->data.len != FILE_ID_SIZE)
        return SW_WRONG_LENGTH;
    vusim_file *file;
    if (vusim_file_find(channel, cmd->p1, cmd->data, &file) != SW_OK ||
        vusim_file_info(file)->structure == VUSIM_BER_TLV)
        return SW_GSM_NOT_FOUND;
    if (vusim_select_file(channel, file) != SW_OK || gsm_fdn_note_selection(channel, file) != SW_OK)
        return SW_TECHNICAL_PROBLEM;

    if (vusim_file_info(file)->structure == VUSIM_CYCLIC)
        vusim_select_record(channel, 1); /* §6.4.2.1 */
    gsm_put_header(channel, file, rsp);
    return SW_OK;
}

/* §9.2.2 */
vusim_sw gsm_status(vusim_channel *channel, const struct vusim_command *cmd,
                    struct vusim_buffer *rsp)
{
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return SW_WRONG_PARAMETERS;
    gsm_put_header(channel, vusim_selection(channel)->df, rsp);
    return vusim_toolkit_poll(channel, rsp->len);
}
