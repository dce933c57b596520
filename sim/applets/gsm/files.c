/*
 * This file has the SIM's commands on the current EF. Unlike the UICC's, they take no SFI or path.
 */
#include "applets/gsm/gsm.h"

#include "apdu/status.h"
#include "applets/uicc/uicc.h"

enum {
    P1_OFFSET_MAX = 0x7F,
    INCREASE_SIZE = 3,
};

/* §9.2.5 */
enum {
    P2_NEXT = 0x02,
    P2_ABSOLUTE = 0x04,
};

/* §9.2.7 */
enum {
    SEEK_BACKWARD = 0x01,
    SEEK_FROM_POINTER = 0x02,
    SEEK_TYPE_2 = 0x10,
};

/* The file may have been selected in another class. */
static vusim_sw prepare_binary(vusim_channel *channel, const struct vusim_command *cmd)
{
    if (cmd->p1 > P1_OFFSET_MAX)
        return SW_WRONG_PARAMETERS;
    const vusim_file *ef = vusim_selection(channel)->ef;
    return ef ? gsm_fdn_note_selection(channel, ef) : SW_OK;
}

/* §9.2.3 */
vusim_sw gsm_read_binary(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    vusim_sw sw = prepare_binary(channel, cmd);
    if (sw == SW_OK)
        sw = uicc_read_binary(channel, cmd, rsp);
    return sw == SW_END_REACHED ? sw_with(SW_WRONG_LENGTH, rsp->len) : gsm_sw(sw);
}

/* §9.2.4 */
vusim_sw gsm_update_binary(vusim_channel *channel, const struct vusim_command *cmd,
                           struct vusim_buffer *rsp)
{
    vusim_sw sw = prepare_binary(channel, cmd);
    return gsm_sw(sw == SW_OK ? uicc_update_binary(channel, cmd, rsp) : sw);
}

static bool has_record_mode(const struct vusim_command *cmd)
{
    return cmd->p2 >= P2_NEXT && cmd->p2 <= P2_ABSOLUTE;
}

/* §9.2.5 */
vusim_sw gsm_read_record(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    if (!has_record_mode(cmd))
        return SW_WRONG_PARAMETERS;
    return gsm_sw(uicc_read_record(channel, cmd, rsp));
}

/* §9.2.6 */
vusim_sw gsm_update_record(vusim_channel *channel, const struct vusim_command *cmd,
                           struct vusim_buffer *rsp)
{
    if (!has_record_mode(cmd))
        return SW_WRONG_PARAMETERS;
    vusim_sw sw = uicc_update_record(channel, cmd, rsp);
    const struct vusim_selection *current = vusim_selection(channel);
    /* TS 51.017 §6.6.2.6: the mode is what is wrong. */
    if (sw == SW_INCOMPATIBLE_STRUCTURE && vusim_file_info(current->ef)->structure == VUSIM_CYCLIC)
        return SW_WRONG_PARAMETERS;
    return gsm_sw(sw);
}

/* The first record after or before `number` that starts with the pattern; 0 for none. */
static unsigned seek_from(const vusim_file *file, unsigned number, bool backward, bytes_t pattern)
{
    const struct vusim_file_info *info = vusim_file_info(file);
    do
        number = backward ? uicc_previous_record(info, number) : uicc_next_record(info, number);
    while (number != 0 && !bytes_start_with(uicc_record(file, number), pattern));
    return number;
}

/* §9.2.7 */
vusim_sw gsm_seek(vusim_channel *channel, const struct vusim_command *cmd, struct vusim_buffer *rsp)
{
    if (cmd->p1 != 0 || (cmd->p2 & ~(SEEK_BACKWARD | SEEK_FROM_POINTER | SEEK_TYPE_2)))
        return SW_WRONG_PARAMETERS;
    vusim_file *file;
    vusim_sw sw = vusim_file_open(channel, 0, VUSIM_LINEAR, VUSIM_ACCESS_READ, &file);
    if (sw != SW_OK)
        return gsm_sw(sw);
    if (cmd->data.len == 0 || cmd->data.len > vusim_file_info(file)->record_length)
        return SW_WRONG_LENGTH;

    unsigned start = cmd->p2 & SEEK_FROM_POINTER ? vusim_selection(channel)->record : 0;
    uint8_t found = (uint8_t)seek_from(file, start, cmd->p2 & SEEK_BACKWARD, cmd->data);
    if (found == 0)
        return SW_GSM_NOT_FOUND;
    vusim_select_record(channel, found);
    if (cmd->p2 & SEEK_TYPE_2)
        buffer_put(rsp, BYTES(found));
    return SW_OK;
}

/* §9.2.8 */
vusim_sw gsm_increase(vusim_channel *channel, const struct vusim_command *cmd,
                      struct vusim_buffer *rsp)
{
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return SW_WRONG_PARAMETERS;
    if (cmd->data.len != INCREASE_SIZE)
        return SW_WRONG_LENGTH;
    return gsm_sw(uicc_increase(channel, cmd, rsp));
}

/* §9.2.14 */
vusim_sw gsm_invalidate(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return SW_WRONG_PARAMETERS;
    return gsm_sw(uicc_deactivate_file(channel, cmd, rsp));
}

/* §9.2.15 */
vusim_sw gsm_rehabilitate(vusim_channel *channel, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return SW_WRONG_PARAMETERS;
    return gsm_sw(uicc_activate_file(channel, cmd, rsp));
}
