#include "applets/ota/ram.h"

#include "apdu/status.h"
#include "privileged/remote.h"

/* Card Specification 2.3.1 §11 */
enum {
    DELETE = 0xE4,
    GET_STATUS = 0xF2,
    INSTALL = 0xE6,
    LOAD = 0xE8,
    PUT_KEY = 0xD8,
    SET_STATUS = 0xF0,
    STORE_DATA = 0xE2,

    P2_NEXT_OCCURRENCE = 0x01, /* of GET STATUS */
    MORE_ENTRIES = 0x6310,
    LIST_ROOM_MIN = 64, /* A usual entry of GET STATUS fits into this. */
};

bool ram_has_instruction(uint8_t ins)
{
    static const uint8_t listed[] = {DELETE,  SET_STATUS, INSTALL,      LOAD,
                                     PUT_KEY, GET_STATUS, INS_GET_DATA, STORE_DATA};
    return memchr(listed, ins, sizeof listed);
}

/* A command that is not listed ends the script, whatever follows it. */
bool ram_is_outgoing(const uint8_t header[HEADER_SIZE])
{
    return header[1] == INS_GET_DATA || !ram_has_instruction(header[1]);
}

/* GET STATUS fills the room that it is given, and the sender may ask for what is left. */
static vusim_sw list_entries(vusim_channel *remote, const struct vusim_command *cmd,
                             struct vusim_buffer *rsp)
{
    for (struct vusim_command next = *cmd;; next.p2 |= P2_NEXT_OCCURRENCE) {
        struct vusim_buffer part = {.data = rsp->data + rsp->len, .capacity = buffer_room(rsp)};
        vusim_sw sw = vusim_remote_run(remote, &next, &part);
        rsp->len += part.len;
        if (sw != MORE_ENTRIES || cmd->le != RESPONSE_DATA_MAX ||
            buffer_room(rsp) < RESPONSE_DATA_MAX)
            return sw;
    }
}

vusim_sw ram_run(vusim_channel *remote, const struct vusim_command *cmd, struct vusim_buffer *rsp)
{
    if (!ram_has_instruction(cmd->ins)) {
        vusim_note(remote, "the instruction %02X is no command of remote applet management",
                   cmd->ins);
        return SW_INS_NOT_SUPPORTED;
    }
    return cmd->ins == GET_STATUS && buffer_room(rsp) >= LIST_ROOM_MIN
               ? list_entries(remote, cmd, rsp)
               : vusim_remote_run_in_domain(remote, cmd, rsp);
}
