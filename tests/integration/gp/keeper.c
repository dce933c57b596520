/* This module keeps what it is given, so that tests can see what the card has passed to it. */
#include <vusim/applet.h>

static vusim_sw install(vusim_channel *channel)
{
    struct vusim_bytes parameters = vusim_install_parameters(channel);
    if (vusim_object_read(channel, "kept").len > 0)
        return VUSIM_SW_OK;
    vusim_sw sw = vusim_object_write(channel, "kept", parameters);
    return parameters.len == 1 && parameters.data[0] == 0xFF ? VUSIM_SW_DATA_INVALIDATED : sw;
}

static vusim_sw store(vusim_channel *channel, const struct vusim_command *cmd,
                      struct vusim_buffer *rsp)
{
    uint8_t level = (uint8_t)vusim_security_level(channel);
    if (cmd->p1 & 0x01)
        vusim_buffer_put(rsp, (struct vusim_bytes){&level, 1});
    return vusim_object_write(channel, "kept", cmd->data);
}

static vusim_sw fetch(vusim_channel *channel, const struct vusim_command *cmd,
                      struct vusim_buffer *rsp)
{
    vusim_buffer_put(rsp, vusim_object_read(channel, "kept"));
    return VUSIM_SW_OK;
}

static const struct vusim_instruction instructions[] = {
    {VUSIM_CLASS_UICC, 0xE2, VUSIM_CASE_4, VUSIM_NO_SECRET, "STORE", store},
    {VUSIM_CLASS_UICC, 0x02, VUSIM_CASE_2, VUSIM_NO_SECRET, "FETCH KEPT", fetch},
    {0},
};

static const uint8_t aid[] = {0xF0, 0x01, 0x02, 0x03, 0x04, 0x01};

static const struct vusim_applet keeper = {
    .abi = VUSIM_APPLET_ABI,
    .kind = VUSIM_APPLET_MODULE,
    .name = "keeper",
    .aid = {aid, sizeof aid},
    .instructions = instructions,
    .transient_size = 32,
    .install = install,
};

bool vusim_plugin_init(vusim_card *card, struct vusim_error *error)
{
    return vusim_add_applet(card, &keeper, error);
}
