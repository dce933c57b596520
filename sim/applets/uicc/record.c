/* This file has READ RECORD, UPDATE RECORD and INCREASE (TS 102 221). */
#include "applets/uicc/uicc.h"

#include "apdu/command.h"
#include "apdu/status.h"

/* Table 11.11 */
enum record_mode {
    MODE_NEXT = 2,
    MODE_PREVIOUS = 3,
    MODE_ABSOLUTE = 4, /* or, with P1 = 00, the current record */
};

enum {
    P2_MODE = 0x07,
    P2_SFI_SHIFT = 3,
    P1_HAS_SFI = 0x80, /* table 11.14 */
    INCREASE_SIZE_MAX = 127,
};

bytes_t uicc_record(const vusim_file *file, unsigned number)
{
    size_t length = vusim_file_info(file)->record_length;
    return bytes_slice(vusim_file_content(file), (number - 1) * length, length);
}

unsigned uicc_next_record(const struct vusim_file_info *info, unsigned pointer)
{
    if (pointer < info->record_count)
        return pointer + 1;
    return info->structure == VUSIM_CYCLIC ? 1 : 0;
}

unsigned uicc_previous_record(const struct vusim_file_info *info, unsigned pointer)
{
    bool wraps = pointer == 0 || (pointer == 1 && info->structure == VUSIM_CYCLIC);
    return wraps ? info->record_count : pointer - 1;
}

static vusim_sw open_file(vusim_channel *channel, const struct vusim_command *cmd,
                          enum vusim_access access, vusim_file **file)
{
    unsigned mode = cmd->p2 & P2_MODE;
    if (mode < MODE_NEXT || mode > MODE_ABSOLUTE)
        return SW_INCORRECT_P1_P2;
    return vusim_file_open(channel, cmd->p2 >> P2_SFI_SHIFT, VUSIM_LINEAR | VUSIM_CYCLIC, access,
                           file);
}

/* Finds the record that the command addresses, and moves the record pointer as its mode asks. */
static vusim_sw locate(vusim_channel *channel, const struct vusim_command *cmd,
                       const struct vusim_file_info *info, size_t *offset)
{
    unsigned mode = cmd->p2 & P2_MODE;
    unsigned pointer = vusim_selection(channel)->record;
    unsigned record;
    if (mode == MODE_NEXT)
        record = uicc_next_record(info, pointer);
    else if (mode == MODE_PREVIOUS)
        record = uicc_previous_record(info, pointer);
    else
        record = cmd->p1 ? cmd->p1 : pointer;

    if (record == 0 || record > info->record_count)
        return SW_RECORD_NOT_FOUND;
    if (mode != MODE_ABSOLUTE)
        vusim_select_record(channel, (uint8_t)record);
    *offset = (size_t)(record - 1) * info->record_length;
    return SW_OK;
}

/* §11.1.5 */
vusim_sw uicc_read_record(vusim_channel *channel, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    vusim_file *file;
    vusim_sw sw = open_file(channel, cmd, VUSIM_ACCESS_READ, &file);
    if (sw != SW_OK)
        return sw;
    const struct vusim_file_info *info = vusim_file_info(file);
    size_t offset;
    sw = locate(channel, cmd, info, &offset);
    if (sw != SW_OK)
        return sw;
    if (cmd->le != info->record_length && cmd->le != RESPONSE_DATA_MAX)
        return sw_with(SW_WRONG_LE, info->record_length);
    buffer_put(rsp, bytes_slice(vusim_file_content(file), offset, info->record_length));
    return SW_OK;
}

/* §11.1.6 */
vusim_sw uicc_update_record(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    vusim_file *file;
    vusim_sw sw = open_file(channel, cmd, VUSIM_ACCESS_UPDATE, &file);
    if (sw != SW_OK)
        return sw;
    const struct vusim_file_info *info = vusim_file_info(file);
    if (info->structure == VUSIM_CYCLIC) {
        if ((cmd->p2 & P2_MODE) != MODE_PREVIOUS)
            return SW_INCOMPATIBLE_STRUCTURE;
        vusim_select_record(channel, 1);
        return vusim_file_push(channel, file, cmd->data);
    }

    size_t offset;
    sw = locate(channel, cmd, info, &offset);
    if (sw != SW_OK)
        return sw;
    if (cmd->data.len != info->record_length)
        return SW_WRONG_LENGTH;
    sw = vusim_file_write(channel, file, offset, cmd->data);
    unsigned number = (unsigned)(offset / info->record_length) + 1;
    return sw == SW_OK ? uicc_phonebook_note_update(channel, file, number) : sw;
}

/* False if the sum does not fit. */
static bool add_to(uint8_t *sum, size_t size, bytes_t value)
{
    unsigned carry = 0;
    while (size > 0 || value.len > 0) {
        carry += value.len > 0 ? value.data[--value.len] : 0;
        if (size > 0) {
            carry += sum[--size];
            sum[size] = (uint8_t)carry;
            carry >>= 8;
        }
    }
    return carry == 0;
}

/* §11.1.8 */
vusim_sw uicc_increase(vusim_channel *channel, const struct vusim_command *cmd,
                       struct vusim_buffer *rsp)
{
    if ((cmd->p1 != 0 && cmd->p1 <= P1_HAS_SFI) || cmd->p2 != 0)
        return SW_INCORRECT_P1_P2;
    if (cmd->data.len == 0 || cmd->data.len > INCREASE_SIZE_MAX)
        return SW_WRONG_LENGTH;
    vusim_file *file;
    vusim_sw sw = vusim_file_open(channel, cmd->p1 & (uint8_t)~P1_HAS_SFI, VUSIM_CYCLIC,
                                  VUSIM_ACCESS_BY_INSTRUCTION, &file);
    if (sw != SW_OK)
        return sw;
    bytes_t newest = uicc_record(file, 1);
    if (newest.len > INCREASE_SIZE_MAX)
        return SW_INCOMPATIBLE_STRUCTURE;

    buffer_put(rsp, newest);
    bytes_t sum = buffer_bytes(rsp);
    if (!add_to(rsp->data, sum.len, cmd->data))
        return SW_MAX_VALUE_REACHED;
    buffer_put(rsp, cmd->data);
    vusim_select_record(channel, 1);
    return vusim_file_push(channel, file, sum);
}
