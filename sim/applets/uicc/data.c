/* This file has RETRIEVE DATA and SET DATA (TS 102 221). */
#include "applets/uicc/uicc.h"

#include "apdu/status.h"

/* Table 11.35 */
enum {
    P2_SFI = 0x1F,
};

static vusim_sw open_file(vusim_channel *channel, const struct vusim_command *cmd,
                          enum vusim_access access)
{
    bool is_first = (cmd->p2 & ~P2_SFI) == VUSIM_BLOCK_FIRST;
    if (cmd->p1 != 0 || (!is_first && cmd->p2 != VUSIM_BLOCK_NEXT && cmd->p2 != VUSIM_BLOCK_AGAIN))
        return SW_INCORRECT_P1_P2;
    vusim_file *file;
    return vusim_file_open(channel, cmd->p2 & P2_SFI, VUSIM_BER_TLV, access, &file);
}

static enum vusim_block block_of(const struct vusim_command *cmd)
{
    return (enum vusim_block)(cmd->p2 & ~P2_SFI);
}

/* §11.3.1 */
vusim_sw uicc_retrieve_data(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    vusim_sw sw = open_file(channel, cmd, VUSIM_ACCESS_READ);
    return sw == SW_OK ? vusim_data_retrieve(channel, block_of(cmd), cmd->data, rsp) : sw;
}

/* §11.3.2 */
vusim_sw uicc_set_data(vusim_channel *channel, const struct vusim_command *cmd,
                       struct vusim_buffer *rsp)
{
    vusim_sw sw = open_file(channel, cmd, VUSIM_ACCESS_UPDATE);
    return sw == SW_OK ? vusim_data_set(channel, block_of(cmd), cmd->data) : sw;
}
