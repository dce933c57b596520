/* This file has SEARCH RECORD (TS 102 221). */
#include "applets/uicc/uicc.h"

#include "apdu/status.h"

/* Tables 11.12 and 11.13 */
enum {
    MODE_BITS = 0x07,
    FORWARD_FROM_P1 = 4,
    BACKWARD_FROM_P1 = 5,
    FORWARD_FROM_NEXT = 6,
    BACKWARD_FROM_PREVIOUS = 7,
    P2_ENHANCED = 6,
    P2_PROPRIETARY = 7,
    P2_SFI_SHIFT = 3,
    STARTS_AFTER_VALUE = 0x08,
    INDICATION_SIZE = 2,
};

struct search {
    unsigned mode;
    bool after_value;
    uint8_t start; /* an offset, or that value */
    bytes_t pattern;
};

static vusim_sw read_search(const struct vusim_command *cmd, struct search *search)
{
    *search = (struct search){.mode = cmd->p2 & MODE_BITS, .pattern = cmd->data};
    if (search->mode < FORWARD_FROM_P1)
        return SW_INCORRECT_P1_P2;
    if (search->mode == P2_PROPRIETARY)
        return SW_FUNCTION_NOT_SUPPORTED;
    if (search->mode == P2_ENHANCED) {
        bytes_t indication;
        if (!bytes_take(&search->pattern, INDICATION_SIZE, &indication))
            return SW_WRONG_LENGTH;
        search->after_value = indication.data[0] & STARTS_AFTER_VALUE;
        search->mode = indication.data[0] & ~(unsigned)STARTS_AFTER_VALUE;
        search->start = indication.data[1];
        if (search->mode < FORWARD_FROM_P1 || search->mode > BACKWARD_FROM_PREVIOUS)
            return SW_INCORRECT_DATA;
    }
    return search->pattern.len > 0 ? SW_OK : SW_WRONG_LENGTH;
}

static bool matches(const struct search *search, bytes_t record)
{
    size_t offset = search->start;
    if (search->after_value) {
        const uint8_t *value = memchr(record.data, search->start, record.len);
        offset = value ? (size_t)(value - record.data) + 1 : record.len;
    }
    bytes_t rest = bytes_from(record, offset);
    return rest.len > 0 && memmem(rest.data, rest.len, search->pattern.data, search->pattern.len);
}

static unsigned first_record(const struct search *search, unsigned p1, unsigned pointer,
                             const struct vusim_file_info *info)
{
    if (search->mode == FORWARD_FROM_NEXT)
        return uicc_next_record(info, pointer);
    if (search->mode == BACKWARD_FROM_PREVIOUS)
        return uicc_previous_record(info, pointer);
    return p1 ? p1 : pointer;
}

/* §11.1.7 */
vusim_sw uicc_search_record(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    struct search search;
    vusim_file *file;
    vusim_sw sw = read_search(cmd, &search);
    if (sw == SW_OK)
        sw = vusim_file_open(channel, cmd->p2 >> P2_SFI_SHIFT, VUSIM_LINEAR | VUSIM_CYCLIC,
                             VUSIM_ACCESS_READ, &file);
    if (sw != SW_OK)
        return sw;
    const struct vusim_file_info *info = vusim_file_info(file);
    if (!search.after_value && search.start >= info->record_length)
        return SW_INCORRECT_DATA;
    unsigned number = first_record(&search, cmd->p1, vusim_selection(channel)->record, info);
    if (number == 0 || number > info->record_count)
        return SW_RECORD_NOT_FOUND;

    bool forward = search.mode == FORWARD_FROM_P1 || search.mode == FORWARD_FROM_NEXT;
    for (; number >= 1 && number <= info->record_count; number += forward ? 1 : -1U)
        if (rsp->len < cmd->le && matches(&search, uicc_record(file, number)))
            buffer_put_number(rsp, number, 1);
    if (rsp->len == 0)
        return SW_END_REACHED;
    vusim_select_record(channel, rsp->data[0]);
    return SW_OK;
}
