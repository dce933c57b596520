/* This file passes one command of a script to remote file or applet management. */
#include "applets/rfm/commands.h"
#include "apdu/status.h"
#include "applets/ota/ram.h"
#include "applets/ota/script.h"
#include "privileged.h"

bool command_is_outgoing(enum target_kind kind, const uint8_t header[HEADER_SIZE])
{
    return kind == TARGET_APPLETS ? ram_is_outgoing(header) : rfm_is_outgoing(header);
}

vusim_sw command_run(struct script *script, const struct vusim_command *cmd,
                     struct vusim_buffer *rsp)
{
    /* If a full queue undid the packet after this, a guess of a PIN would have cost no try. */
    if (script->kind == TARGET_FILES && rfm_is_on_pin(cmd->ins) &&
        vusim_proactive_room(script->remote) < SEQUEL_COUNT_MAX)
        return SW_TOOLKIT_BUSY;
    return script->kind == TARGET_APPLETS ? ram_run(script->remote, cmd, rsp)
                                          : rfm_run(script->remote, &script->changes, cmd, rsp);
}
