/* This applet does what an applet should not, or may not, so that tests can see the card's limits.
 * Its install parameters say what `install` does, and the instruction says what `process` does. */
#include <vusim/toolkit.h>

enum {
    COMMIT_AND_FAIL = 0x01,
    POLL = 0x02,

    READ_FILE = 0x02, /* The data is an AID of P1 bytes, and a path. */
    WRITE_FILE = 0x04,
    READ_FROM_MF = 0x06,
    PUT_TAG = 0x08,
    HAS_OBJECT = 0x0A,
    ADD_MENU_ENTRY = 0x0C,
};

static const uint8_t iccid[] = {0x2F, 0xE2};

static vusim_sw install(vusim_channel *channel)
{
    struct vusim_bytes parameters = vusim_install_parameters(channel);
    uint8_t wish = parameters.len > 0 ? parameters.data[0] : 0;
    if (wish != COMMIT_AND_FAIL)
        return wish == POLL ? vusim_set_poll_interval(channel, 30) : VUSIM_SW_OK;
    vusim_object_write(channel, "half", parameters);
    vusim_commit(channel);
    return VUSIM_SW_DATA_INVALIDATED;
}

static vusim_sw use_file(vusim_channel *channel, const struct vusim_command *cmd,
                         struct vusim_buffer *rsp)
{
    vusim_file *file;
    struct vusim_bytes aid = {cmd->data.data, cmd->p1};
    struct vusim_bytes path = {cmd->data.data + cmd->p1, cmd->data.len - cmd->p1};
    vusim_sw sw = cmd->ins == READ_FROM_MF
                      ? vusim_file_find(channel, VUSIM_PATH_FROM_MF, path, &file)
                      : vusim_file_find_in(channel, aid, path, &file);
    if (sw != VUSIM_SW_OK)
        return sw;
    if (cmd->ins == WRITE_FILE)
        return vusim_file_write(channel, file, 0, (struct vusim_bytes){&cmd->p2, 1});
    vusim_buffer_put(rsp, vusim_file_content(file));
    return VUSIM_SW_OK;
}

static vusim_sw process(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    struct vusim_bytes rest = cmd->data;
    switch (cmd->ins) {
    case PUT_TAG:
        vusim_tlv_put(rsp, (uint32_t)cmd->p1 << 24 | cmd->p2, cmd->data);
        return VUSIM_SW_OK;
    case HAS_OBJECT:
        return vusim_tlv_find(rest, cmd->p2, NULL) && vusim_ctlv_find(rest, cmd->p2, NULL) &&
                       vusim_tlv_next(&rest, NULL, NULL)
                   ? VUSIM_SW_OK
                   : VUSIM_SW_DATA_NOT_FOUND;
    case ADD_MENU_ENTRY:
        return vusim_set_menu_entry(channel, 0, "New");
    case READ_FILE:
    case WRITE_FILE:
    case READ_FROM_MF:
        return use_file(channel, cmd, rsp);
    default:
        return VUSIM_SW_INS_NOT_SUPPORTED;
    }
}

/* At each STATUS, it selects a file and then fails. */
static vusim_sw toolkit(vusim_channel *channel, const struct vusim_toolkit_event *event,
                        struct vusim_buffer *rsp)
{
    vusim_file *file;
    if (event->kind != VUSIM_STATUS)
        return VUSIM_SW_FUNCTION_NOT_SUPPORTED;
    if (vusim_file_find(channel, VUSIM_PATH_FROM_MF, (struct vusim_bytes){iccid, sizeof iccid},
                        &file) == VUSIM_SW_OK)
        vusim_select_file(channel, file);
    return VUSIM_SW_INCORRECT_DATA;
}

static const uint8_t aid[] = {0xF0, 0x00, 0x00, 0x00, 0x03};

static const struct vusim_applet careless = {
    .abi = VUSIM_APPLET_ABI,
    .name = "careless",
    .aid = {aid, sizeof aid},
    .install = install,
    .toolkit = toolkit,
    .process = process,
};

bool vusim_plugin_init(vusim_card *card, struct vusim_error *error)
{
    return vusim_add_applet(card, &careless, error);
}
