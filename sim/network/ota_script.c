#include "network/ota_script.h"

#include <stdlib.h>

#include "apdu/error.h"
#include "apdu/expanded_format.h"
#include "apdu/tlv.h"
#include "applets/ota/script.h"

enum {
    P2_NO_DATA = 0x0C, /* P2 of SELECT */
};

struct ota_command *ota_script_append(struct ota_script *script, bytes_t command,
                                      struct vusim_error *error)
{
    struct ota_command *commands = array_grow(script->commands, script->count, sizeof *commands);
    if (!commands) {
        error_set_no_memory(error);
        return NULL;
    }
    script->commands = commands;
    struct ota_command *added = &commands[script->count];
    *added = (struct ota_command){.tar = script->tar, .starts_packet = script->count++ == 0};
    struct vusim_buffer bytes = BUFFER_OF(added->bytes);
    buffer_put(&bytes, command);
    added->len = bytes.len;
    return added;
}

/* §5.1.1. The card tells by the instruction alone whether data follows P3. */
static bool add_compact(struct ota_script *script, bytes_t apdu, const struct vusim_command *cmd,
                        bool is_last, struct vusim_error *error)
{
    if (cmd->data.len == 0) {
        uint8_t p3 = cmd->has_le ? (uint8_t)cmd->le : 0;
        if (p3 != 0 && !command_is_outgoing(script->kind, apdu.data))
            return FAIL(error, "the command lacks the %u bytes of data that it announces", p3);
        return ota_script_append(script, BYTES(cmd->cla, cmd->ins, cmd->p1, cmd->p2, p3), error);
    }
    bool fetches =
        is_last && cmd->has_le && !(cmd->ins == INS_SELECT && (cmd->p2 & P2_NO_DATA) == P2_NO_DATA);
    uint8_t cla = cmd->cla == VUSIM_CLASS_GSM ? VUSIM_CLASS_GSM : VUSIM_CLASS_ISO;
    return ota_script_append(script, bytes_slice(apdu, 0, apdu.len - cmd->has_le), error) &&
           (!fetches || ota_script_append(script, BYTES(cla, INS_GET_RESPONSE, 0, 0, 0), error));
}

bool ota_script_add_apdu(struct ota_script *script, bytes_t apdu, bool is_last,
                         struct vusim_error *error)
{
    struct vusim_command cmd;
    if (!command_parse(apdu, &cmd))
        return FAIL(error, "expected one command: a header, and as much data as its Lc says");
    return script->is_expanded || script->kind == TARGET_INSTANCE
               ? ota_script_append(script, apdu, error) != NULL
               : add_compact(script, apdu, &cmd, is_last, error);
}

void ota_script_split(struct ota_script *script)
{
    size_t size = 0, count = 0;
    for (size_t i = 0; i < script->count; i++) {
        struct ota_command *command = &script->commands[i];
        size_t needed = command->len + COMMAND_OVERHEAD;
        /* The overhead of the command before it has left room for a GET RESPONSE. */
        if (command->bytes[1] != INS_GET_RESPONSE &&
            (size + needed > SCRIPT_SIZE_MAX || count + 1 >= COMMAND_COUNT_MAX)) {
            command->starts_packet = true;
            size = count = 0;
        }
        size += needed;
        count++;
    }
}

size_t ota_script_encode(const struct ota_script *script, size_t first, struct vusim_buffer *out)
{
    size_t begun = script->is_expanded ? tlv_begin(out, TAG_COMMANDS) : 0;
    size_t i = first;
    for (; i < script->count && (i == first || !script->commands[i].starts_packet); i++) {
        bytes_t command = ota_command_bytes(&script->commands[i]);
        if (script->is_expanded)
            tlv_put(out, TAG_C_APDU, command);
        else
            buffer_put(out, command);
    }
    if (script->is_expanded)
        tlv_end(out, begun);
    return i;
}

void ota_script_clear(struct ota_script *script)
{
    free(script->commands);
    free(script->side_effects.items);
    free(script->unreached.items);
    free(script->forbidden.items);
    *script = (struct ota_script){.is_expanded = script->is_expanded,
                                  .may_leave_files = script->may_leave_files};
}
