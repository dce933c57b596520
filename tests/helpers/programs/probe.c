/* This module of ABI 2 lets a test see what the runtime gives each instance. It takes any class. */
#include <vusim/applet.h>

enum {
    GET_PARAMETERS = 0x02,
    GET_AID = 0x04,
    COUNT = 0x06,     /* It raises a counter in each kind of memory, and answers the three. */
    GET_BYTES = 0x08, /* P1 and P2 say how many. Two bytes of data are the status to end with. */
    GET_CLASS = 0x0A,
    READ_FILE = 0x0C, /* The data is an AID of P1 bytes, and a path. */

    PATTERN_PERIOD = 251,
    BAD_PARAMETER = 0xEE,
};

static void put_byte(struct vusim_buffer *rsp, size_t value)
{
    vusim_buffer_put(rsp, (struct vusim_bytes){&(uint8_t){(uint8_t)value}, 1});
}

static vusim_sw count(vusim_channel *channel, struct vusim_buffer *rsp)
{
    struct vusim_bytes old = vusim_object_read(channel, "count");
    uint8_t stored = old.len > 0 ? (uint8_t)(old.data[0] + 1) : 1;
    put_byte(rsp, stored);
    put_byte(rsp, ++*(uint8_t *)vusim_session_memory(channel));
    put_byte(rsp, ++*(uint8_t *)vusim_transient(channel));
    return vusim_object_write(channel, "count", (struct vusim_bytes){&stored, 1});
}

static vusim_sw get_bytes(const struct vusim_command *cmd, struct vusim_buffer *rsp)
{
    for (size_t i = 0; i < ((size_t)cmd->p1 << 8 | cmd->p2); i++)
        put_byte(rsp, i % PATTERN_PERIOD);
    return cmd->data.len == 2 ? (vusim_sw)(cmd->data.data[0] << 8 | cmd->data.data[1])
                              : VUSIM_SW_OK;
}

static vusim_sw read_file(vusim_channel *channel, const struct vusim_command *cmd,
                          struct vusim_buffer *rsp)
{
    if (cmd->p1 >= cmd->data.len)
        return VUSIM_SW_WRONG_LENGTH;
    vusim_file *file;
    struct vusim_bytes aid = {cmd->data.data, cmd->p1};
    struct vusim_bytes path = {cmd->data.data + cmd->p1, cmd->data.len - cmd->p1};
    vusim_sw sw = vusim_file_find_in(channel, aid, path, &file);
    if (sw == VUSIM_SW_OK)
        vusim_buffer_put(rsp, vusim_file_content(file));
    return sw;
}

static vusim_sw process(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    switch (cmd->ins) {
    case GET_PARAMETERS:
        vusim_buffer_put(rsp, vusim_install_parameters(channel));
        return VUSIM_SW_OK;
    case GET_AID:
        vusim_buffer_put(rsp, vusim_instance_aid(channel));
        return VUSIM_SW_OK;
    case COUNT:
        return count(channel, rsp);
    case GET_BYTES:
        return get_bytes(cmd, rsp);
    case GET_CLASS:
        put_byte(rsp, cmd->cla);
        return VUSIM_SW_OK;
    case READ_FILE:
        return read_file(channel, cmd, rsp);
    default:
        return VUSIM_SW_INS_NOT_SUPPORTED;
    }
}

/* It writes before it refuses, so that a test can see the write undone. */
static vusim_sw install(vusim_channel *channel)
{
    struct vusim_bytes parameters = vusim_install_parameters(channel);
    vusim_sw sw = vusim_object_write(channel, "seen", parameters);
    return parameters.len > 0 && parameters.data[0] == BAD_PARAMETER ? VUSIM_SW_INCORRECT_DATA : sw;
}

static void fci(vusim_channel *channel, struct vusim_buffer *rsp)
{
    put_byte(rsp, 0xA5);
    put_byte(rsp, vusim_install_parameters(channel).len);
    vusim_buffer_put(rsp, vusim_install_parameters(channel));
}

static const uint8_t aid[] = {0xF0, 0x00, 0x00, 0x00, 0x01};

static const struct vusim_applet probe = {
    .abi = VUSIM_APPLET_ABI,
    .name = "probe",
    .aid = {aid, sizeof aid},
    .transient_size = 1,
    .install = install,
    .process = process,
    .fci = fci,
    .session_size = 1,
    .response_size = 32 << 10,
};

bool vusim_plugin_init(vusim_card *card, struct vusim_error *error)
{
    return vusim_add_applet(card, &probe, error);
}
