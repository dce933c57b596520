#include "applets/admin/admin.h"

#include <stdlib.h>

#include "apdu/status.h"
#include "apdu/tlv.h"

enum {
    TAG_FCP = 0x62,
    TAG_FILE_SIZE = 0x80,
    TAG_TOTAL_SIZE = 0x81,
    TAG_FILE_ID = 0x83,
    TAG_PROPRIETARY = 0xA5,
    TAG_MAXIMUM_SIZE = 0x86, /* these three within TAG_PROPRIETARY */
    TAG_FILLING_PATTERN = 0xC1,
    TAG_REPEAT_PATTERN = 0xC2,
};

enum {
    ID_SIZE = 2,
    SIZE_SIZE_MAX = 4,
};

struct pattern {
    bytes_t bytes; /* empty for none */
    bool repeats;  /* as a whole; else its last byte does */
};

static vusim_sw read_template(const struct vusim_command *cmd, bytes_t *objects,
                              struct pattern *pattern)
{
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return SW_WRONG_PARAMETERS;
    if (cmd->data.len == 0)
        return SW_WRONG_LENGTH;
    if (!tlv_unwrap(cmd->data, TAG_FCP, objects))
        return SW_INCORRECT_DATA;

    *pattern = (struct pattern){0};
    bool fills = tlv_find_within(*objects, TAG_PROPRIETARY, TAG_FILLING_PATTERN, &pattern->bytes);
    pattern->repeats =
        tlv_find_within(*objects, TAG_PROPRIETARY, TAG_REPEAT_PATTERN, &pattern->bytes);
    return fills + pattern->repeats == (pattern->bytes.len > 0) ? SW_OK : SW_INCORRECT_DATA;
}

/* Table 4a: the pattern starts anew in each record. */
static vusim_sw fill(vusim_channel *channel, vusim_file *file, size_t start, struct pattern pattern)
{
    size_t size = vusim_file_content(file).len;
    if (pattern.bytes.len == 0 || start >= size)
        return SW_OK;
    uint8_t *bytes = malloc(size - start);
    if (!bytes)
        return SW_MEMORY_PROBLEM;
    size_t record_length = vusim_file_info(file)->record_length;
    for (size_t i = 0; i < size - start; i++) {
        size_t index = record_length ? i % record_length : i;
        if (index >= pattern.bytes.len)
            index = pattern.repeats ? index % pattern.bytes.len : pattern.bytes.len - 1;
        bytes[i] = pattern.bytes.data[index];
    }
    vusim_sw sw = vusim_file_write(channel, file, start, (bytes_t){bytes, size - start});
    free(bytes);
    return sw;
}

/* §6.3 */
static vusim_sw create_file(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    bytes_t objects;
    struct pattern pattern;
    vusim_sw sw = read_template(cmd, &objects, &pattern);
    vusim_file *file;
    if (sw == SW_OK)
        sw = vusim_file_create(channel, cmd->data, &file);
    if (sw == SW_OK)
        sw = recreation_restore(channel, file);
    if (sw == SW_OK)
        sw = vusim_file_enter(channel, file);
    vusim_file *ef = vusim_selection(channel)->ef;
    if (sw != SW_OK || !ef)
        return sw;
    if (vusim_file_info(ef)->structure == VUSIM_CYCLIC)
        vusim_select_record(channel, 1);
    return fill(channel, ef, 0, pattern);
}

static vusim_sw find_by_id(const vusim_channel *channel, const struct vusim_command *cmd,
                           bytes_t id, vusim_file **file)
{
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return SW_WRONG_PARAMETERS;
    return id.len == ID_SIZE ? vusim_file_find(channel, VUSIM_BY_ID, id, file) : SW_WRONG_LENGTH;
}

/* §6.4. The right is the file's own, or, as on physical cards, its DF's over its children. */
static vusim_sw delete_file(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    vusim_file *file;
    vusim_sw sw = find_by_id(channel, cmd, cmd->data, &file);
    if (sw != SW_OK)
        return sw;
    const vusim_file *parent = vusim_file_parent(file);
    bool by_parent =
        parent && vusim_file_check(channel, parent, VUSIM_ACCESS_DELETE_CHILD) == SW_OK;
    sw = vusim_file_check(channel, file, VUSIM_ACCESS_DELETE);
    if (sw == SW_OK || (sw == SW_SECURITY_NOT_SATISFIED && by_parent))
        sw = recreation_remember(channel, file);
    return sw == SW_OK ? vusim_file_delete(channel, file) : sw;
}

/* §6.10. A DF takes its memory from the card's, so only EFs have a size to change. */
static vusim_sw resize_file(vusim_channel *channel, const struct vusim_command *cmd,
                            struct vusim_buffer *rsp)
{
    bytes_t objects;
    bytes_t id;
    bytes_t size;
    struct pattern pattern;
    vusim_sw sw = read_template(cmd, &objects, &pattern);
    if (sw != SW_OK)
        return sw;
    if (!tlv_find(objects, TAG_FILE_ID, &id) || id.len != ID_SIZE ||
        !(tlv_find_within(objects, TAG_PROPRIETARY, TAG_MAXIMUM_SIZE, &size) ||
          tlv_find(objects, TAG_FILE_SIZE, &size) || tlv_find(objects, TAG_TOTAL_SIZE, &size)) ||
        size.len == 0 || size.len > SIZE_SIZE_MAX)
        return SW_INCORRECT_DATA;

    vusim_file *file;
    sw = find_by_id(channel, cmd, id, &file);
    if (sw == SW_OK)
        sw = vusim_file_check(channel, file, VUSIM_ACCESS_BY_INSTRUCTION);
    if (sw != SW_OK)
        return sw;
    size_t size_before = vusim_file_content(file).len;
    sw = vusim_file_resize(channel, file, (size_t)bytes_to_number(size));
    return sw == SW_OK ? fill(channel, file, size_before, pattern) : sw;
}

static vusim_sw terminate(vusim_channel *channel, vusim_file *file)
{
    vusim_sw sw = vusim_file_check(channel, file, VUSIM_ACCESS_TERMINATE);
    return sw == SW_OK
               ? vusim_file_set_life_cycle(channel, vusim_file_original(file), VUSIM_TERMINATED)
               : sw;
}

/* The standard's command has no data, and works on `current`. pySim names the file by its id. */
static vusim_sw terminate_file(vusim_channel *channel, const struct vusim_command *cmd,
                               vusim_file *current, bool is_df)
{
    vusim_file *file = current;
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return SW_WRONG_PARAMETERS;
    vusim_sw sw = cmd->data.len > 0 ? find_by_id(channel, cmd, cmd->data, &file) : SW_OK;
    if (sw != SW_OK)
        return sw;
    if (!file)
        return SW_NO_EF_SELECTED;
    if ((vusim_file_info(file)->structure == VUSIM_DF) != is_df)
        return SW_INCOMPATIBLE_STRUCTURE;
    return vusim_file_parent(file) ? terminate(channel, file) : SW_CONDITIONS_NOT_SATISFIED;
}

/* §6.7 */
static vusim_sw terminate_df(vusim_channel *channel, const struct vusim_command *cmd,
                             struct vusim_buffer *rsp)
{
    return terminate_file(channel, cmd, vusim_selection(channel)->df, true);
}

/* §6.8 */
static vusim_sw terminate_ef(vusim_channel *channel, const struct vusim_command *cmd,
                             struct vusim_buffer *rsp)
{
    return terminate_file(channel, cmd, vusim_selection(channel)->ef, false);
}

/* §6.9 */
static vusim_sw terminate_card_usage(vusim_channel *channel, const struct vusim_command *cmd,
                                     struct vusim_buffer *rsp)
{
    vusim_file *mf;
    vusim_sw sw = find_by_id(channel, cmd, BYTES(0x3F, 0x00), &mf);
    if (sw == SW_OK)
        sw = terminate(channel, mf);
    return sw == SW_OK ? vusim_select_file(channel, mf) : sw;
}

static const struct vusim_instruction instructions[] = {
    {VUSIM_CLASS_ISO, 0xE0, VUSIM_CASE_3, VUSIM_NO_SECRET, "CREATE FILE", create_file},
    {VUSIM_CLASS_ISO, 0xE4, VUSIM_CASE_3, VUSIM_NO_SECRET, "DELETE FILE", delete_file},
    {VUSIM_CLASS_UICC, 0xD4, VUSIM_CASE_3, VUSIM_NO_SECRET, "RESIZE FILE", resize_file},
    {VUSIM_CLASS_ISO, 0xE6, VUSIM_CASE_3, VUSIM_NO_SECRET, "TERMINATE DF", terminate_df},
    {VUSIM_CLASS_ISO, 0xE8, VUSIM_CASE_3, VUSIM_NO_SECRET, "TERMINATE EF", terminate_ef},
    {VUSIM_CLASS_ISO, 0xFE, VUSIM_CASE_1, VUSIM_NO_SECRET, "TERMINATE CARD USAGE",
     terminate_card_usage},
    {0},
};

const struct vusim_applet admin_applet = {
    .name = "administration",
    .kind = VUSIM_APPLET_PLATFORM,
    .instructions = instructions,
};
