/*
 * This file queues the proactive commands that an expanded script asks for (TS 102 226 §5.2.1.2 and
 * §5.2.1.3).
 */
#include "apdu/cat.h"
#include "apdu/status.h"
#include "applets/ota/script.h"
#include "privileged.h"

enum {
    CAT_PLAY_TONE = 0x20,
};

/* A record of DF.TELECOM/EF.RMA has a length, and then the command's objects. */
static bytes_t referenced_objects(const vusim_channel *channel, size_t number)
{
    vusim_file *rma;
    if (number == 0 || number > INT8_MAX ||
        vusim_file_find(channel, VUSIM_PATH_FROM_MF, BYTES(0x7F, 0x10, 0x6F, 0x53), &rma) != SW_OK)
        return NO_BYTES;
    size_t len = vusim_file_info(rma)->record_length;
    bytes_t record = bytes_slice(vusim_file_content(rma), (number - 1) * len, len);
    bytes_t objects;
    return tlv_take_length(&record, &len) && bytes_take(&record, len, &objects) ? objects
                                                                                : NO_BYTES;
}

/* Tables 5.5 and 5.9 */
static bool is_allowed(uint8_t type, bool after_error)
{
    return type == CAT_DISPLAY_TEXT || type == CAT_PLAY_TONE ||
           (type == CAT_REFRESH && !after_error);
}

void actions_add(struct script *script, bytes_t action, bool after_error)
{
    struct actions *actions = &script->actions;
    struct vusim_buffer room = {.data = actions->bytes + actions->len,
                                .capacity = sizeof actions->bytes - actions->len};
    struct cat_message command;
    tlv_put(&room, CAT_PROACTIVE_COMMAND,
            action.len == 1 ? referenced_objects(script->remote, action.data[0]) : action);
    if (room.overflow || actions->count == ACTION_COUNT_MAX ||
        !cat_read_command(buffer_bytes(&room), &command) ||
        !is_allowed(command.type, after_error) ||
        !vusim_proactive_is_offered(script->remote, buffer_bytes(&room))) {
        vusim_note(script->remote, "ignored an action that is malformed, not allowed, not offered "
                                   "by the terminal, or one too many");
        return;
    }
    actions->count++;
    actions->len += room.len;
    actions->has_refresh |= command.type == CAT_REFRESH;
}

vusim_sw actions_send(vusim_channel *channel, const struct actions *actions)
{
    vusim_sw sw = SW_OK;
    bytes_t rest = {actions->bytes, actions->len};
    for (bytes_t start = rest; sw == SW_OK && tlv_next(&rest, &(struct tlv){0}); start = rest)
        sw = vusim_proactive_send(channel, bytes_slice(start, 0, start.len - rest.len));
    return sw;
}
