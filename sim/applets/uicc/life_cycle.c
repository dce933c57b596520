/* This file has DEACTIVATE FILE and ACTIVATE FILE (TS 102 221). */
#include "applets/uicc/uicc.h"

#include "apdu/status.h"

/* Table 11.17. TS 102 222 extends both commands to DFs. */
static vusim_sw find_target(vusim_channel *channel, const struct vusim_command *cmd,
                            enum vusim_access access, vusim_file **file)
{
    if (cmd->p2 != 0 ||
        (cmd->p1 != VUSIM_BY_ID && cmd->p1 != VUSIM_PATH_FROM_MF && cmd->p1 != VUSIM_PATH_FROM_DF))
        return SW_INCORRECT_P1_P2;
    if (cmd->p1 == VUSIM_BY_ID && cmd->data.len == 0)
        return vusim_file_open(channel, 0, ~(unsigned)VUSIM_DF, access, file);

    vusim_sw sw = vusim_file_find(channel, cmd->p1, cmd->data, file);
    if (sw == SW_OK)
        sw = vusim_file_check(channel, *file, access);
    if (sw == SW_OK && !vusim_file_parent(*file))
        return SW_CONDITIONS_NOT_SATISFIED;
    return sw == SW_OK ? vusim_select_file(channel, *file) : sw;
}

/* Table 10.16 gives these two commands no 6581. */
static vusim_sw enter(vusim_channel *channel, vusim_file *file, enum vusim_life_cycle life_cycle)
{
    vusim_sw sw = vusim_file_set_life_cycle(channel, file, life_cycle);
    if (sw == SW_OK)
        sw = vusim_commit(channel);
    return sw == SW_MEMORY_PROBLEM ? SW_MEMORY_UNCHANGED : sw;
}

/* §11.1.14 */
vusim_sw uicc_deactivate_file(vusim_channel *channel, const struct vusim_command *cmd,
                              struct vusim_buffer *rsp)
{
    vusim_file *file;
    vusim_sw sw = find_target(channel, cmd, VUSIM_ACCESS_DEACTIVATE, &file);
    if (sw != SW_OK)
        return sw;
    if (vusim_file_info(file)->life_cycle == VUSIM_DEACTIVATED)
        return SW_FILE_DEACTIVATED;
    return enter(channel, file, VUSIM_DEACTIVATED);
}

/* §11.1.15 */
vusim_sw uicc_activate_file(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    vusim_file *file;
    vusim_sw sw = find_target(channel, cmd, VUSIM_ACCESS_ACTIVATE, &file);
    if (sw != SW_OK)
        return sw;
    /* A link cannot be active while its original is not, and that one has a rule of its own. */
    vusim_file *original = vusim_file_original(file);
    if (original != file && vusim_file_info(original)->life_cycle != VUSIM_ACTIVATED) {
        sw = vusim_file_check(channel, original, VUSIM_ACCESS_ACTIVATE);
        if (sw == SW_OK)
            sw = vusim_file_set_life_cycle(channel, original, VUSIM_ACTIVATED);
    }
    return sw == SW_OK ? enter(channel, file, VUSIM_ACTIVATED) : sw;
}
