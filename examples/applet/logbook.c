/* A logbook: a server adds entries, and anyone may read them. Each entry is stamped with the IMSI
 * that the card had then. Entries come through a secure channel, or by SMS to the instance's TAR.
 * The install parameters are the logbook's title, which is its entry in the phone's menu.
 *
 * docs/guides/applet.md builds, installs and tests it.
 */
#include <stdio.h>
#include <vusim/toolkit.h>

enum {
    INS_ADD = 0x30,
    INS_READ = 0x34,
    TAG_FCI = 0x6F,
    TAG_AID = 0x84,
    TAG_PROPRIETARY = 0x85,
    TAG_IMSI = 0x80,
    TAG_TEXT = 0x81,
    TITLE_SIZE_MAX = 16,
    LOG_SIZE_MAX = 2048,
};

/* Session memory, which all channels and events share until a reset */
struct session {
    unsigned new_entries;
};

static vusim_sw install(vusim_channel *channel)
{
    struct vusim_bytes title = vusim_install_parameters(channel);
    if (title.len == 0 || title.len > TITLE_SIZE_MAX) {
        vusim_note(channel, "the logbook needs a title of 1 to %d bytes in C9", TITLE_SIZE_MAX);
        return VUSIM_SW_INCORRECT_DATA;
    }
    char text[TITLE_SIZE_MAX + 1];
    snprintf(text, sizeof text, "%.*s", (int)title.len, (const char *)title.data);
    return vusim_set_menu_entry(channel, 0, text);
}

static void fci(vusim_channel *channel, struct vusim_buffer *rsp)
{
    uint8_t room[UINT8_MAX];
    struct vusim_buffer content = {.data = room, .capacity = sizeof room};
    vusim_tlv_put(&content, TAG_AID, vusim_instance_aid(channel));
    vusim_tlv_put(&content, TAG_PROPRIETARY, vusim_install_parameters(channel));
    vusim_tlv_put(rsp, TAG_FCI, (struct vusim_bytes){content.data, content.len});
}

/* The USIM's file is found by the AID, so it does not matter what the terminal has selected. */
static vusim_sw find_imsi(const vusim_channel *channel, vusim_file **file)
{
    static const uint8_t usim[] = {0xA0, 0x00, 0x00, 0x00, 0x87, 0x10, 0x02}, path[] = {0x6F, 0x07};
    return vusim_file_find_in(channel, (struct vusim_bytes){usim, sizeof usim},
                              (struct vusim_bytes){path, sizeof path}, file);
}

static vusim_sw add_entry(vusim_channel *channel, struct vusim_bytes text)
{
    if (text.len == 0)
        return VUSIM_SW_WRONG_LENGTH;
    vusim_file *imsi = NULL;
    vusim_sw sw = find_imsi(channel, &imsi);
    if (sw != VUSIM_SW_OK)
        return sw;

    uint8_t room[LOG_SIZE_MAX];
    struct vusim_buffer log = {.data = room, .capacity = sizeof room};
    vusim_buffer_put(&log, vusim_object_read(channel, "log"));
    vusim_tlv_put(&log, TAG_IMSI, vusim_file_content(imsi));
    vusim_tlv_put(&log, TAG_TEXT, text);
    if (log.overflow)
        return VUSIM_SW_NOT_ENOUGH_MEMORY;

    struct session *session = vusim_session_memory(channel);
    sw = vusim_object_write(channel, "log", (struct vusim_bytes){log.data, log.len});
    if (sw == VUSIM_SW_OK) /* Session memory is never undone, so it changes last. */
        session->new_entries++;
    return sw;
}

static vusim_sw process(vusim_channel *channel, const struct vusim_command *cmd,
                        struct vusim_buffer *rsp)
{
    if (cmd->ins != INS_ADD && cmd->ins != INS_READ)
        return VUSIM_SW_INS_NOT_SUPPORTED;
    if (cmd->p1 != 0 || cmd->p2 != 0)
        return VUSIM_SW_INCORRECT_P1_P2;
    if (cmd->ins == INS_READ) {
        vusim_buffer_put(rsp, vusim_object_read(channel, "log"));
        return VUSIM_SW_OK;
    }
    if (!(vusim_security_level(channel) & VUSIM_C_MAC)) {
        vusim_note(channel, "the logbook takes an entry only in a secure channel with a C-MAC");
        return VUSIM_SW_SECURITY_NOT_SATISFIED;
    }
    return add_entry(channel, cmd->data);
}

static unsigned count_entries(const vusim_channel *channel)
{
    struct vusim_bytes rest = vusim_object_read(channel, "log"), value;
    unsigned count = 0;
    for (uint32_t tag = 0; vusim_tlv_next(&rest, &tag, &value);)
        count += tag == TAG_TEXT;
    return count;
}

static vusim_sw show_counts(vusim_channel *channel)
{
    const struct session *session = vusim_session_memory(channel);
    char text[64];
    snprintf(text, sizeof text, "%u in all, %u new", count_entries(channel), session->new_entries);
    return vusim_display_text(channel, text);
}

static vusim_sw toolkit(vusim_channel *channel, const struct vusim_toolkit_event *event,
                        struct vusim_buffer *rsp)
{
    if (event->kind == VUSIM_MENU_SELECTION)
        return show_counts(channel);
    if (event->kind != VUSIM_SMS_PP)
        return VUSIM_SW_FUNCTION_NOT_SUPPORTED;
    /* The card has checked the packet against the instance's minimum security level. The proof of
     * receipt has no status word, so the response says that the entry was taken. */
    vusim_buffer_put(rsp, (struct vusim_bytes){(const uint8_t *)"OK", 2});
    return add_entry(channel, event->data);
}

/* An AID that starts with F needs no registration. */
static const uint8_t aid[] = {0xF0, 'l', 'o', 'g', 's'};

static const struct vusim_applet logbook = {
    .abi = VUSIM_APPLET_ABI,
    .kind = VUSIM_APPLET_MODULE,
    .name = "logbook",
    .aid = {aid, sizeof aid},
    .install = install,
    .fci = fci,
    .process = process,
    .toolkit = toolkit,
    .session_size = sizeof(struct session),
    .response_size = LOG_SIZE_MAX,
    .uses_secure_channel = true,
};

bool vusim_plugin_init(vusim_card *card, struct vusim_error *error)
{
    return vusim_add_applet(card, &logbook, error);
}
